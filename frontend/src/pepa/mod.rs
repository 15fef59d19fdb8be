//! PEPA's syntax, as its Eclipse plug-in reads it.

use abccheck_source::{Diagnostics, Source, Span};

use crate::population::{self, Definition, Dialect, Entry, Expression, Name, Parsed};

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Model> {
    match population::parse(source, Dialect::Pepa, Entry::Model, diagnostics)? {
        Parsed::Pepa(model) => Some(model),
        _ => None,
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    pub rates: Vec<Definition>,
    pub processes: Vec<Constant>,
    pub measures: Vec<Definition>,
    pub system: Process,
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub name: Name,
    pub body: Process,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Constant(String),
    /// One or more activities in a row, and what follows the last.
    Prefix(Vec<Activity>, Box<Process>),
    Choice(Vec<Process>),
    /// A chain with no brackets, which groups to the left.
    Cooperation(Box<Process>, Vec<(Shared, Process)>),
    Hiding(Box<Process>, Vec<Name>),
    /// `P[n]`, or `P[n][a, b]`, whose copies cooperate on those actions.
    Array(Box<Process>, Expression, Vec<Name>),
}

#[derive(Clone, Debug)]
pub struct Activity {
    pub action: Name,
    pub rate: Expression,
    pub span: Span,
}

/// A cooperation set.
#[derive(Clone, Debug)]
pub struct Shared {
    /// `None` for `<*>`.
    pub actions: Option<Vec<Name>>,
    pub span: Span,
}

impl Process {
    pub(crate) fn new(start: usize, shape: Shape, end: usize) -> Self {
        Self { shape, span: Span::new(start, end) }
    }
}
