//! UCTL, the branching-time logic of states and events.

mod parse;
mod variables;

use abccheck_source::{Source, Span};

pub(crate) use parse::parse;

use crate::{Event, Expression, Proposition, Slot};

/// A sub-formula's place in [`Formula::nodes`].
pub type NodeId = usize;

/// A formula whose names are resolved and whose variables are all bound.
#[derive(Clone, Debug)]
pub struct Formula {
    /// A node's operands come before it, and the whole formula is the last.
    pub nodes: Vec<Node>,
    /// The `min` or `max` node of each fixpoint variable.
    pub fixpoints: Vec<NodeId>,
    source: Source,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    /// The default span for an operand that was left out.
    pub span: Span,
    /// The variables that its truth depends on, with their names, in order.
    pub free: Vec<(Slot, Box<str>)>,
    /// Whether it mentions the variable of a fixpoint around it.
    pub is_open: bool,
    /// How many steps ahead it looks, which for `FINAL` is one; `None` if there is no bound.
    pub horizon: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Truth(bool),
    Final,
    Proposition(Proposition),
    Not(NodeId),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    Implies(NodeId, NodeId),
    Quantifier {
        all: bool,
        slot: Slot,
        domain: Expression,
        body: NodeId,
    },
    Next {
        modality: Modality,
        event: Event,
        then: NodeId,
    },
    Until(Until),
    Fixpoint {
        least: bool,
        body: NodeId,
    },
    /// A fixpoint variable, as an index into [`Formula::fixpoints`].
    Recur(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    /// `<e> f` and `EX {e} f`
    Diamond,
    /// `[e] f`
    Box,
    /// `AX {e} f`
    All,
}

/// Every operator over paths: `AG f` is `A[f W false]`, `AF f` is `A[true U f]`, and so on.
#[derive(Clone, Debug)]
pub struct Until {
    /// On every path, or on some.
    pub all: bool,
    /// Whether a path may go on for ever, or end, without the goal.
    pub weak: bool,
    pub hold: NodeId,
    pub via: Event,
    /// Whether a path that leaves `via` is of no concern, as in `[[e]] f`. Otherwise it fails.
    pub only_via: bool,
    /// The step that leads to the goal, if the goal is not simply a state on the path.
    pub last: Option<Event>,
    pub goal: NodeId,
}

impl Formula {
    pub fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

    /// A part of the formula as it was written, on one line.
    pub fn quote(&self, span: Span) -> String {
        crate::quote(&self.source, span)
    }
}

impl Kind {
    pub fn operands(&self) -> Vec<NodeId> {
        match *self {
            Self::Truth(_) | Self::Final | Self::Proposition(_) | Self::Recur(_) => Vec::new(),
            Self::Not(body) | Self::Quantifier { body, .. } | Self::Fixpoint { body, .. } => vec![body],
            Self::Next { then, .. } => vec![then],
            Self::And(ref operands) | Self::Or(ref operands) => operands.clone(),
            Self::Implies(first, second) | Self::Until(Until { hold: first, goal: second, .. }) => vec![first, second],
        }
    }

    pub fn events(&self) -> impl Iterator<Item = &Event> {
        let events = match self {
            Self::Next { event, .. } => [Some(event), None],
            Self::Until(until) => [Some(&until.via), until.last.as_ref()],
            _ => [None, None],
        };
        events.into_iter().flatten()
    }
}
