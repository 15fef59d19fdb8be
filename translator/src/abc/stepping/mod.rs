//! The system's steps. Each component's moves are interpreted once and remembered, so that a step is table look-ups.

mod audience;
mod cursor;
mod labels;
mod memo;
mod plan;
mod run;
mod story;

pub(super) use cursor::AbcCursor;
pub(super) use run::{AbcRun, Scheduler};
