//! A checked model, in which every name is a number.

mod expression;
mod statement;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use abccheck_source::Span;

pub use expression::{Aggregate, Builtin, Expr, Iteration, Operator, Role, Statistic, Term};
pub use statement::{Argument, Command, Statement, visit};

use super::Type;

/// The name of a state, a field, a member of an enumeration, a node, an area or an edge's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

/// The attribute `loc`, which every component has.
pub const LOC: usize = 0;

#[derive(Debug, Default)]
pub struct Specification {
    pub symbols: Vec<Arc<str>>,
    /// The attributes of all components. Those of one name have one number.
    pub attributes: Vec<Arc<str>>,
    /// The same for the global stores of all systems.
    pub globals: Vec<Arc<str>>,
    /// The members of all enumerations.
    pub members: Vec<Symbol>,
    pub records: Vec<Record>,
    pub constants: Vec<Constant>,
    pub functions: Vec<Function>,
    pub actions: Vec<Action>,
    pub branches: Vec<Branch>,
    pub prototypes: Vec<Prototype>,
    pub aggregates: Vec<Aggregate>,
    pub measures: Vec<Measure>,
    pub spaces: Vec<Space>,
    pub systems: Vec<System>,
}

impl Specification {
    pub fn name(&self, symbol: Symbol) -> &Arc<str> {
        &self.symbols[symbol.0 as usize]
    }
}

#[derive(Debug)]
pub struct Record {
    pub name: Arc<str>,
    pub fields: Vec<(Symbol, Type)>,
}

#[derive(Debug)]
pub struct Constant {
    pub name: Arc<str>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Function {
    pub name: Arc<str>,
    pub span: Span,
    pub parameters: Vec<Type>,
    /// For each parameter, whether the function assigns into it, which changes what the caller passed.
    pub changes: Vec<bool>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub name: Arc<str>,
    pub is_broadcast: bool,
}

impl std::fmt::Display for Action {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.name, if self.is_broadcast { "*" } else { "" })
    }
}

/// One summand of a state.
#[derive(Debug)]
pub struct Branch {
    pub state: Symbol,
    pub guards: Vec<Arc<Expr>>,
    pub action: usize,
    /// It speaks of [`Role::Sender`] and [`Role::Receiver`].
    pub predicate: Expr,
    pub direction: Direction,
    pub update: Vec<Statement>,
    pub next: Next,
    pub span: Span,
}

#[derive(Debug)]
pub enum Direction {
    Output(Vec<Expr>),
    /// With its number of variables, which are the first locals.
    Input(usize),
}

impl Branch {
    pub fn payload(&self) -> Option<&[Expr]> {
        if let Direction::Output(payload) = &self.direction { Some(payload) } else { None }
    }

    /// How many values it sends or takes.
    pub fn arity(&self) -> usize {
        match &self.direction {
            Direction::Output(payload) => payload.len(),
            Direction::Input(variables) => *variables,
        }
    }

    /// Whether this is an output that is addressed to nobody.
    pub fn is_private(&self) -> bool {
        self.payload().is_some() && matches!(self.predicate.term, Term::Bool(false))
    }

    /// Whether this is an input that could take that output, as far as their forms show.
    pub fn hears(&self, output: &Self) -> bool {
        self.action == output.action
            && !output.is_private()
            && matches!((&self.direction, output.payload()), (Direction::Input(n), Some(sent)) if *n == sent.len())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Nil,
    Kill,
    State(Symbol),
}

#[derive(Debug, Default)]
pub struct Prototype {
    pub name: Arc<str>,
    /// The attributes in its store: the declared ones, then `loc` and those that abstract processes assign.
    pub attributes: Vec<usize>,
    /// One assignment for each declared attribute. The parameters are the first locals.
    pub store: Vec<Statement>,
    /// The branches of each state, the abstract ones included.
    pub states: BTreeMap<Symbol, Range<usize>>,
    /// Each gives a state, or `none` for `nil`.
    pub init: Vec<Expr>,
    /// Its `init` has `kill`.
    pub is_stillborn: bool,
}

#[derive(Debug)]
pub struct Measure {
    pub name: Arc<str>,
    pub parameters: Vec<(Arc<str>, Type)>,
    /// The values of each parameter, or nothing if they are not given.
    pub ranges: Vec<Argument>,
    pub value: Expr,
}

/// The parameters are the first locals of each part.
#[derive(Debug)]
pub struct Space {
    pub universe: Vec<Symbol>,
    pub nodes: Vec<Statement>,
    pub connections: Vec<Statement>,
    pub areas: Vec<(Symbol, Vec<Statement>)>,
}

#[derive(Debug, Default)]
pub struct System {
    pub name: Arc<str>,
    pub span: Span,
    pub space: Option<(usize, Vec<Expr>)>,
    pub globals: Vec<usize>,
    pub store: Vec<Statement>,
    pub collective: Vec<Statement>,
    /// By action.
    pub rules: Vec<Rules>,
}

/// What the environment says about one action. A number that its statements do not return is 1.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub rate: Vec<Statement>,
    /// A broadcast's probability or a unicast's weight.
    pub reception: Vec<Statement>,
    pub update: Vec<Statement>,
}
