//! Expressions over attributes, measures, inputs and variables.

mod evaluate;
mod names;
mod operators;
mod parse;
mod substitute;

use std::sync::Arc;

use abccheck_lts::{Model, Observable, Value};
use abccheck_source::{Fault, Span};
use hashbrown::{HashMap, HashSet};

use operators::{Binary, Unary};

/// A variable's place among those in scope, outermost first.
pub type Slot = usize;

/// Everything that an expression is evaluated against.
pub struct Scope<'a> {
    pub model: &'a dyn Model,
    /// By slot.
    pub variables: &'a [Value],
    /// Asks the current state of a cursor or a run.
    pub observe: &'a mut dyn FnMut(Observable) -> Result<Value, Fault>,
}

impl Scope<'_> {
    /// The same state with other variables.
    pub fn with<'b>(&'b mut self, variables: &'b [Value]) -> Scope<'b> {
        Scope { model: self.model, variables, observe: self.observe }
    }
}

/// The most changeable thing that a value depends on, its variables aside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reads {
    #[default]
    Nothing,
    Input,
    State,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub span: Span,
    pub reads: Reads,
    operation: Operation,
    operands: Vec<Expression>,
    height: usize,
}

#[derive(Clone, Debug)]
enum Operation {
    Constant(Value),
    /// In place of what has been reported as an error.
    Invalid,
    Variable(Slot),
    Observe(Observable),
    /// The operands are the arguments. They are resolved in advance if they are constants.
    Measure(Arc<str>, Option<Observable>),
    /// The operand is the index.
    Input(Arc<str>),
    /// An attribute of whichever instance the operand is. On a vector, `min` and the like keep their own meaning.
    Attribute {
        name: Arc<str>,
        owners: Arc<HashMap<Arc<str>, Observable>>,
        on_vector: Option<Unary>,
    },
    /// `C[%i]`, among these instances.
    Instance(Arc<str>, Arc<HashSet<Arc<str>>>),
    Call(Arc<str>),
    Vector,
    Set,
    Unary(Unary),
    Binary(Binary),
    And,
    Or,
    If,
    /// The operands are the domain and the body.
    Quantifier {
        all: bool,
        slot: Slot,
    },
}

impl Expression {
    pub(crate) fn literal(value: Value, span: Span) -> Self {
        Self::new(Operation::Constant(value), Vec::new(), span)
    }

    pub(crate) fn invalid(span: Span) -> Self {
        Self::new(Operation::Invalid, Vec::new(), span)
    }

    fn new(operation: Operation, operands: Vec<Self>, span: Span) -> Self {
        let own = match operation {
            Operation::Observe(_) | Operation::Measure(..) | Operation::Attribute { .. } => Reads::State,
            Operation::Input(_) => Reads::Input,
            _ => Reads::Nothing,
        };
        let reads = operands.iter().map(|operand| operand.reads).fold(own, Reads::max);
        let height = operands.iter().map(|operand| operand.height + 1).max().unwrap_or(0);
        Self { span, reads, operation, operands, height }
    }

    /// The value, if it is known without a state, an input or a variable.
    pub fn constant(&self) -> Option<&Value> {
        match &self.operation {
            Operation::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Calls `used` for each use of a variable, also of one that the expression binds itself.
    pub fn each_variable(&self, used: &mut impl FnMut(Slot)) {
        if let Operation::Variable(slot) = self.operation {
            used(slot);
        }
        self.operands.iter().for_each(|operand| operand.each_variable(used));
    }

    /// The parts whose values show a reader why this condition is true or false.
    pub fn compared(&self) -> Vec<&Self> {
        match self.operation {
            Operation::Binary(_) | Operation::Call(_) if self.is_condition() != Some(false) => {
                self.operands.iter().filter(|operand| operand.constant().is_none()).collect()
            }
            Operation::And | Operation::Or | Operation::Unary(Unary::Not) => {
                self.operands.iter().flat_map(Self::compared).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether the value is a truth value, if its form tells.
    pub(crate) fn is_condition(&self) -> Option<bool> {
        match &self.operation {
            Operation::Constant(value) => Some(matches!(value, Value::Bool(_))),
            Operation::Binary(Binary::Index) | Operation::Unary(Unary::Head) => None,
            Operation::Binary(binary) => Some(binary.is_comparison()),
            Operation::Unary(unary) => Some(*unary == Unary::Not),
            Operation::And | Operation::Or | Operation::Quantifier { .. } => Some(true),
            Operation::Vector | Operation::Set | Operation::Instance(..) => Some(false),
            _ => None,
        }
    }

    /// The operands whose numbers flow into this one's.
    fn arithmetic_operands(&self) -> std::ops::Range<usize> {
        match self.operation {
            Operation::Binary(binary) if binary.is_arithmetic() || binary.is_comparison() => 0..2,
            Operation::Unary(Unary::Negate | Unary::Absolute | Unary::Least | Unary::Greatest) | Operation::Vector => {
                0..self.operands.len()
            }
            Operation::If => 1..3,
            _ => 0..0,
        }
    }

    fn has_real(&self) -> bool {
        matches!(self.operation, Operation::Constant(Value::Real(_)) | Operation::Measure(..))
            || self.operands[self.arithmetic_operands()].iter().any(Self::has_real)
    }

    /// Makes `/` exact, other than in indices and arguments.
    fn make_real(&mut self) {
        let operands = self.arithmetic_operands();
        self.operands[operands].iter_mut().for_each(Self::make_real);
        if let Operation::Binary(binary @ Binary::Divide) = &mut self.operation {
            *binary = Binary::Ratio;
        }
    }
}
