//! UCTL verdicts and their evidence, over any doubly labelled transition system.
//!
//! A sub-formula is evaluated only where it is asked for, and each answer is remembered, so checking is linear in the
//! graph unless fixpoints alternate. On a partial graph the logic is Kleene's: what lies past the frontier is unknown,
//! and a verdict that is given holds however the graph goes on.

mod checker;
mod evaluate;
mod evidence;
mod game;
mod hunt;
mod precedents;
mod program;
mod sampling;
mod space;
mod table;
mod vacuity;
mod verdict;

pub use checker::Checker;
pub use sampling::{Sampled, Sampling, Stumble};
pub use vacuity::Vacuity;
pub use verdict::Verdict;
