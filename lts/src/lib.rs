//! The model interface, the state store and the explorer. Nothing here knows a modelling language or a logic.

mod interner;
mod label;
mod limits;
mod model;
mod run;
mod steps;
mod story;
mod value;
mod vocabulary;

pub use interner::Interner;
pub use label::{Label, LabelSet};
pub use limits::{Limit, Limits, Progress};
pub use model::{Cursor, InputIndex, Model, Translation};
pub use run::{Halt, MeanField, Random, Run, random_stream};
pub use steps::{Change, Step, Steps};
pub use story::{Part, PendingAction, Process, Role, Snapshot, StepKind, Story};
pub use value::Value;
pub use vocabulary::{EventName, Group, Measure, Observable, Query, StateLabel, Vocabulary};
