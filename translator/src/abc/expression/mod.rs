//! Compiled expressions: every name is an index, and whatever is constant is folded.

mod compile;
mod evaluate;
mod operators;

use std::sync::Arc;

use abccheck_frontend::abc::tree::{Operator, Relation};
use abccheck_lts::Value;
use abccheck_source::Span;

pub(super) use compile::Compiler;
pub(super) use evaluate::{Captured, Evaluator, Partner};
pub(super) use operators::assign;

#[derive(Clone, Debug)]
pub(super) struct Code {
    pub op: Op,
    pub operands: Vec<Code>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Op {
    Value(Value),
    Own(usize),
    /// By position among the attribute names of all types.
    Partner(usize),
    Variable(usize),
    Local(usize),
    /// A part of a sending predicate that the sender evaluated.
    Captured(usize),
    /// Only in functions, which are compiled before the constants have values.
    Constant(usize),
    Input(usize),
    Attribute {
        slot: usize,
        index: usize,
    },
    /// An attribute of an instance that is not known until evaluation.
    Field(usize),
    /// The instance of a family that the operands index.
    Instance(Arc<str>),
    Call(usize),
    /// `and` and `or` take any number of operands.
    Apply(Operator),
    /// A comparison in a sending or receiving predicate, which is false where it has no meaning.
    Lenient(Relation),
    Quantified {
        all: bool,
    },
}

impl Code {
    pub fn constant(value: Value, span: Span) -> Self {
        Self { op: Op::Value(value), operands: Vec::new(), span }
    }

    pub fn value(&self) -> Option<&Value> {
        if let Op::Value(value) = &self.op { Some(value) } else { None }
    }

    pub fn walk(&self, visit: &mut impl FnMut(&Op)) {
        visit(&self.op);
        self.operands.iter().for_each(|operand| operand.walk(visit));
    }

    pub fn any(&self, test: &impl Fn(&Op) -> bool) -> bool {
        test(&self.op) || self.operands.iter().any(|operand| operand.any(test))
    }
}
