//! The model interface, the state store and the explorer. Nothing here knows a modelling language or a logic.

mod bisimulation;
mod components;
mod explorer;
mod graph;
mod interner;
mod label;
mod limits;
mod model;
mod run;
mod steps;
mod store;
mod story;
mod trace;
mod transitions;
mod value;
mod vocabulary;

pub use bisimulation::{Equivalence, Quotient, minimise};
pub use components::strong_components;
pub use explorer::{Explorer, Outcome, Probe};
pub use graph::{Graph, Keep, StateId};
pub use interner::Interner;
pub use label::{Label, LabelSet};
pub use limits::{Limit, Limits, Progress, reserve};
pub use model::{Cursor, InputIndex, Model, Translation};
pub use run::{Halt, MeanField, Random, Run, random_stream};
pub use steps::{Change, Step, Steps};
pub use store::{KeyTable, hash_key};
pub use story::{Part, PendingAction, Process, Role, Snapshot, StepKind, Story};
pub use trace::{Difference, Trace, TraceStep};
pub use transitions::{Edge, Transitions};
pub use value::Value;
pub use vocabulary::{EventName, Group, Measure, Observable, Query, StateLabel, Vocabulary};
