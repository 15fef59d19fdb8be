//! States and steps as a person reads them.

use abccheck_source::Span;

use crate::{Label, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub parts: Vec<Part>,
}

/// A component, or a group of identical ones, or the system's own counts and globals.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    /// Empty for the system's own values.
    pub name: String,
    pub values: Vec<(String, Value)>,
    /// The names among `values` that the model declares to be observable.
    pub observables: Vec<String>,
    pub processes: Vec<Process>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Process {
    pub name: String,
    pub copies: usize,
    pub variables: Vec<(String, Value)>,
    pub actions: Vec<PendingAction>,
}

/// An action that a process could take next.
#[derive(Clone, Debug, PartialEq)]
pub struct PendingAction {
    pub span: Span,
    pub is_input: bool,
    /// The guard that is false, if one is.
    pub blocked_by: Option<Span>,
}

impl Snapshot {
    /// Every value under its full name, such as `C1.partner`.
    pub fn values(&self) -> impl Iterator<Item = (String, &Value)> {
        self.parts.iter().flat_map(|part| {
            let dot = if part.name.is_empty() { "" } else { "." };
            part.values.iter().map(move |(name, value)| (format!("{}{dot}{name}", part.name), value))
        })
    }
}

/// Who did what in one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Story {
    pub labels: Vec<Label>,
    pub kind: StepKind,
    pub actor: Role,
    /// What was sent or done, as the model spells it: `('propose', 1)` or `get(3)`.
    pub message: String,
    pub receivers: Vec<Role>,
    pub rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StepKind {
    /// An action that nobody else can hear.
    #[default]
    Private,
    /// A message, with the receptions that it caused.
    Message,
    /// A message whose receptions are the next step.
    Dispatch,
    /// The receptions of the message that the step before dispatched.
    Delivery,
    /// An action that the actor and the receivers take together.
    Joint,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Role {
    pub name: String,
    /// The action that it took.
    pub span: Span,
}
