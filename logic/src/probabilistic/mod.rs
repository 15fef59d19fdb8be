//! The probabilistic logic: PRISM's `P`, `S` and `R` over nested, time-bounded path formulas.
//!
//! Quantifiers are written out while a formula is parsed, so a resolved formula has none.

mod atoms;
mod lookahead;
mod operators;
mod parse;

use abccheck_lts::{Observable, Value};
use abccheck_source::{Source, Span};

pub(crate) use atoms::Past;
pub(crate) use lookahead::is_probabilistic;
pub(crate) use parse::parse;

use crate::{Event, Expression, Proposition};

pub type NodeId = usize;

#[derive(Clone, Debug)]
pub struct Formula {
    /// Operands come before what they belong to, and the whole formula is last.
    pub nodes: Vec<Node>,
    /// The times that expressions ask about; see [`Formula::recalled`].
    pub recalls: Vec<Instant>,
    source: Source,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
    /// It speaks of a path, and not of one state.
    pub is_path: bool,
    /// It is or contains an [`Operator`].
    pub has_operator: bool,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Truth(bool),
    /// With the values of the variables in scope.
    Holds(Proposition, Vec<Value>),
    Happens(Instant),
    Not(NodeId),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    Next(NodeId),
    Until(NodeId, Window, NodeId),
    Operator(Operator),
}

/// Something that is true only at the moment of a step. Each has the values of the variables in scope.
#[derive(Clone, Debug)]
pub enum Instant {
    Event(Event, Vec<Value>),
    Change(Expression, Vec<Value>),
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub quantity: Quantity,
    /// None for `=?`, which is always a whole formula.
    pub bound: Option<Bound>,
}

#[derive(Clone, Debug)]
pub enum Quantity {
    Probability(NodeId),
    LongRun(NodeId),
    /// With the values of the variables in scope.
    Mean(Expression, Vec<Value>, Period),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Period {
    At(f64),
    UpTo(f64),
    LongRun,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    pub threshold: f64,
    /// `>` or `>=`.
    pub is_lower: bool,
    pub is_strict: bool,
}

/// An interval of delays. Its end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub from: f64,
    pub to: f64,
    pub excludes_from: bool,
    pub excludes_to: bool,
}

impl Formula {
    pub fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

    pub fn quote(&self, span: Span) -> String {
        crate::quote(&self.source, span)
    }

    /// Whether it asks for a number, and not for a verdict.
    pub fn is_query(&self) -> bool {
        matches!(self.nodes[self.root()].kind, Kind::Operator(Operator { bound: None, .. }))
    }

    /// An expression reads the last time of an instant as an observable from the end of the range, where no model's
    /// are. This gives its place in [`Self::recalls`].
    #[inline]
    pub fn recalled(&self, what: Observable) -> Option<usize> {
        Some(!what.0 as usize).filter(|&place| place < self.recalls.len())
    }

    /// A node and all that it depends on, operands first, without looking inside an [`Operator`].
    pub fn beneath(&self, top: NodeId) -> Vec<NodeId> {
        let mut found = std::collections::BTreeSet::new();
        let mut pending = vec![top];
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(self.nodes[id].kind.operands());
            }
        }
        found.into_iter().collect()
    }
}

impl Kind {
    /// Those of a connective or a temporal operator.
    fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Not(operand) | Self::Next(operand) => vec![*operand],
            Self::And(operands) | Self::Or(operands) => operands.clone(),
            Self::Until(left, _, right) => vec![*left, *right],
            _ => Vec::new(),
        }
    }
}

impl Bound {
    /// The verdict on a value that lies between `low` and `high`, if all such values agree.
    pub fn judge(self, low: f64, high: f64) -> Option<bool> {
        let admits = |value: f64| {
            if value == self.threshold { !self.is_strict } else { (value > self.threshold) == self.is_lower }
        };
        (low <= high && admits(low) == admits(high)).then(|| admits(low))
    }
}

impl Window {
    pub fn closed(from: f64, to: f64) -> Self {
        Self { from, to, excludes_from: false, excludes_to: false }
    }

    pub fn is_empty(self) -> bool {
        self.from > self.to || (self.from == self.to && (self.excludes_from || self.excludes_to))
    }
}
