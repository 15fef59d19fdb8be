//! Checked expressions.

use abccheck_source::Span;

use super::Symbol;

#[derive(Clone, Debug)]
pub struct Expr {
    pub term: Term,
    pub span: Span,
}

/// Wherever they are written.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.term == other.term
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    None,
    Bool(bool),
    Int(i32),
    Real(f64),
    /// A member of an enumeration, or a state.
    Symbol(Symbol),
    Constant(usize),
    Local(usize),
    Attribute(Role, usize),
    Global(usize),
    Now,
    Aggregate(usize),
    Area(Symbol),
    Binary(Operator, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    /// A record's field, a location's coordinate or membership of an area, or an edge's value.
    Field(Box<Expr>, Symbol),
    Index(Box<[Expr; 2]>),
    Builtin(Builtin, Vec<Expr>),
    Call(usize, Vec<Expr>),
    Measure(usize, Vec<Expr>),
    Record(usize, Vec<Expr>),
    Node(Option<Symbol>, Vec<Expr>),
    /// The local that holds `@`, then the collection and the body.
    Iterate(Iteration, usize, Box<[Expr; 2]>),
}

/// Whose attribute is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The component that acts, or that an aggregate examines.
    Own,
    Sender,
    Receiver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    pub fn sign(self) -> &'static str {
        ["||", "&&", "==", "!=", "<", "<=", ">", ">=", "in", "+", "-", "*", "/", "%"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Not,
    Negate,
    /// Makes an integer real, and leaves `none` as it is.
    Widen,
    Real,
    Int,
    Abs,
    Min,
    Max,
    Floor,
    Ceil,
    Sqrt,
    Cbrt,
    Exp,
    Log,
    Log10,
    Pow,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    List,
    Set,
    Size,
    Head,
    Tail,
    Locations,
    Pre,
    Post,
    Incoming,
    Outgoing,
    Source,
    Target,
    EdgeValues(Symbol),
    /// One of the arguments.
    Uniform,
    /// An element of a collection.
    UniformElement,
    /// An integer from a first, to a last, by a step.
    UniformRange,
    /// Values and weights alternate.
    SelectFrom,
    Rnd,
    Normal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Iteration {
    Map,
    Filter,
    Exist,
    Forall,
    Select,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    Count,
    Minimum,
    Maximum,
    Average,
}

/// `#{..}`, `min{..}`, `max{..}` or `avg{..}`. It shares the locals of the expression that it stands in.
#[derive(Debug)]
pub struct Aggregate {
    pub statistic: Statistic,
    pub prototype: Option<usize>,
    /// Sorted. Each needs a process of its own.
    pub states: Vec<Symbol>,
    pub predicate: Expr,
    pub value: Expr,
    pub span: Span,
}

impl Expr {
    /// The expressions directly inside, other than those of an aggregate.
    pub fn parts(&self) -> &[Self] {
        match &self.term {
            Term::Binary(_, parts) | Term::Index(parts) | Term::Iterate(_, _, parts) => &parts[..],
            Term::Conditional(parts) => &parts[..],
            Term::Field(part, _) => std::slice::from_ref(part),
            Term::Builtin(_, parts)
            | Term::Call(_, parts)
            | Term::Measure(_, parts)
            | Term::Record(_, parts)
            | Term::Node(_, parts) => parts,
            _ => &[],
        }
    }

    /// Calls `action` on this expression and on all inside it.
    pub fn visit<'a>(&'a self, action: &mut impl FnMut(&'a Self)) {
        action(self);
        self.parts().iter().for_each(|part| part.visit(action));
    }

    /// The variable or attribute that `a[i].f` is a part of.
    pub fn root(&self) -> &Self {
        match &self.term {
            Term::Field(..) | Term::Index(_) => self.parts()[0].root(),
            _ => self,
        }
    }

    /// The operands of a chain of `&&`, other than `true`.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            match &next.term {
                Term::Binary(Operator::And, parts) => pending.extend(parts.iter().rev()),
                Term::Bool(true) => {}
                _ => conjuncts.push(next),
            }
        }
        conjuncts
    }
}
