//! Real expressions over parameters and the counts of agents.

use abccheck_source::{Fault, Span, limits};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A parameter, a rate or a measure.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub value: Expression,
}

/// `S`, `S(1)` or `S(0, 2)`.
#[derive(Clone, Debug)]
pub struct StateName {
    pub name: Name,
    pub location: Vec<Expression>,
    pub span: Span,
}

/// `j in 1..n where j != i`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub variable: Name,
    pub domain: Domain,
    pub condition: Option<Expression>,
}

#[derive(Clone, Debug)]
pub enum Domain {
    /// Both ends are included.
    Range(Expression, Expression),
    Elements(Expression),
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum Form {
    Number(f64),
    Name(String),
    /// `[1, 2]`, or the location `(1, 2)`.
    Vector(Vec<Expression>),
    /// `|S(1)|`.
    Count(StateName),
    Call(StateName),
    Index(Box<[Expression; 2]>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Sum(Box<Binder>, Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
}

impl Form {
    fn operands(&self) -> Vec<&Expression> {
        match self {
            Self::Number(_) | Self::Name(_) => Vec::new(),
            Self::Vector(items) => items.iter().collect(),
            Self::Count(state) | Self::Call(state) => state.location.iter().collect(),
            Self::Index(pair) | Self::Binary(_, pair) => pair.iter().collect(),
            Self::Negate(operand) | Self::Not(operand) => vec![operand],
            Self::Sum(binder, body) => {
                let domain = match &binder.domain {
                    Domain::Range(first, last) => vec![first, last],
                    Domain::Elements(vector) => vec![vector],
                };
                domain.into_iter().chain(&binder.condition).chain([&**body]).collect()
            }
        }
    }
}

impl Expression {
    pub(crate) fn new(start: usize, form: Form, end: usize) -> Result<Self, Fault> {
        let span = Span::new(start, end);
        let depth = 1 + form.operands().iter().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > limits::TREE_NESTING {
            return Err(limits::exceeded(span, "the nesting of this expression", limits::TREE_NESTING).into());
        }
        Ok(Self { form, span, depth })
    }

    fn forms(&self) -> impl Iterator<Item = &Form> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let form = &pending.pop()?.form;
            pending.extend(form.operands());
            Some(form)
        })
    }

    /// The names of the values that it reads.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.forms().filter_map(|form| if let Form::Name(name) = form { Some(name.as_str()) } else { None })
    }

    pub fn calls(&self, function: &str) -> bool {
        self.forms().any(|form| matches!(form, Form::Call(call) if call.name.text == function))
    }
}
