//! A component type as a program-counter machine.

mod actions;
mod build;
mod interpret;
mod liveness;

use std::sync::Arc;

use abccheck_source::Span;

use super::expression::Code;
pub(super) use build::build;
pub(super) use interpret::{Interpreter, Local};

#[derive(Debug)]
pub(super) struct Machine {
    pub variables: usize,
    pub points: Vec<Point>,
    /// In the order of the source.
    pub actions: Vec<Action>,
    pub start: Launch,
}

/// A place where a process can wait: a prefix, a guard or a choice.
#[derive(Debug, Default)]
pub(super) struct Point {
    /// The definition that it lies in.
    pub name: Arc<str>,
    pub moves: Vec<Move>,
    /// The variables that some later action reads; a process keeps no others.
    pub live: Vec<usize>,
}

/// One action that a process can take from a point.
#[derive(Debug)]
pub(super) struct Move {
    /// What lies between the point and the action, in order.
    pub approach: Vec<Arc<Passage>>,
    pub action: usize,
    pub next: Launch,
}

#[derive(Debug)]
pub(super) enum Passage {
    Guard(Code),
    Bind(Binding),
    /// The other branches of a parallel composition, which the action sets free.
    Leave(Launch),
}

/// The parameters of a call, and their values.
pub(super) type Binding = Vec<(usize, Code)>;

/// The processes that a term starts.
#[derive(Debug)]
pub(super) enum Launch {
    Point(usize),
    All(Vec<Launch>),
    Copies(usize, Box<Launch>),
    Bind(Binding, Box<Launch>),
}

#[derive(Debug)]
pub(super) struct Action {
    pub kind: ActionKind,
    pub updates: Vec<Update>,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum ActionKind {
    Output(Output),
    Input { variables: Vec<usize>, predicate: Code },
}

#[derive(Debug)]
pub(super) struct Output {
    pub message: Vec<Code>,
    /// The parts of the predicate that need only the sender, each with whether every evaluation reads it.
    pub captures: Vec<(Code, bool)>,
    /// The predicate, over the captured values and the receiver's attributes.
    pub conjuncts: Vec<Code>,
    /// `()@(false)`, which has no label.
    pub is_silent: bool,
    /// Its predicate is `false`, so it is meant to have no receiver.
    pub is_private: bool,
}

#[derive(Debug)]
pub(super) struct Update {
    pub attribute: usize,
    pub indices: Vec<Code>,
    pub value: Code,
    pub span: Span,
}

impl Action {
    pub fn output(&self) -> Option<&Output> {
        if let ActionKind::Output(output) = &self.kind { Some(output) } else { None }
    }

    /// The variables and the predicate of an input that takes a message of this length.
    pub fn input_of(&self, length: usize) -> Option<(&[usize], &Code)> {
        match &self.kind {
            ActionKind::Input { variables, predicate } if variables.len() == length => Some((variables, predicate)),
            _ => None,
        }
    }
}
