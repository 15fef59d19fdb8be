//! The interpreter of expressions and statements.

mod actions;
mod aggregates;
mod builtins;
mod calls;
mod creation;
mod expression;
mod interval;
mod operators;
mod places;
mod statements;
mod symbolic;

use std::borrow::Cow;

use abccheck_frontend::carma::tree::{Expr, Term};
use abccheck_source::{Diagnostic, Fault, Span, limits};

pub use actions::Question;
pub use aggregates::{Census, average};
pub use builtins::real_function;
pub use interval::{Bounds, arithmetic, comparison, function_bounds};
pub use symbolic::{Auxiliary, Symbols};

use super::agent::Agent;
use super::dice::Dice;
use super::program::Program;
use super::space::Space;
use super::value::Value;

/// Why an evaluation gave no value.
#[derive(Debug)]
pub enum Stop {
    /// `none` was used as if it were a value. That makes a predicate false, and is a fault elsewhere.
    Absent(Span, Lack),
    Fault(Fault),
    /// A definite value is needed, where there are only bounds or a formula.
    TooWide(Span),
    Unloaded(Needed, Span),
}

#[derive(Clone, Copy, Debug)]
pub enum Lack {
    Element,
    Attribute,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needed {
    Constant(usize),
    Space,
}

pub type Outcome<T = Value> = Result<T, Stop>;

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Fault(error.into())
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        let (message, span, note) = match stop {
            Stop::Fault(fault) => return fault,
            Stop::Absent(span, Lack::Element) => {
                ("this is `none`: the index is out of range, or the element is `none`", span, "here")
            }
            Stop::Absent(span, Lack::Attribute) => {
                ("this is `none`: the attribute is missing, or holds `none`", span, "here")
            }
            Stop::Absent(span, Lack::Other) => ("this is `none`, and a value is needed", span, "here"),
            Stop::TooWide(span) => {
                ("this changes too quickly with `now` to be simulated", span, "it cannot be bounded")
            }
            Stop::Unloaded(_, span) => ("this has no value yet", span, "here"),
        };
        Diagnostic::error(message).at(span, note).into()
    }
}

#[cold]
fn fault(span: Span, message: impl Into<String>) -> Stop {
    Diagnostic::error(message).at(span, "here").into()
}

/// For an expression whose value is not of the kind that its place needs.
#[cold]
fn unfit(expression: &Expr, value: &Value, wanted: &str) -> Stop {
    match (value, &expression.term) {
        (Value::None, Term::Index(_)) => Stop::Absent(expression.span, Lack::Element),
        (Value::None, Term::Attribute(..)) => Stop::Absent(expression.span, Lack::Attribute),
        (Value::None, _) => Stop::Absent(expression.span, Lack::Other),
        (Value::Between(_) | Value::Formula(_), _) => Stop::TooWide(expression.span),
        _ => fault(expression.span, format!("this is not {wanted}")),
    }
}

/// Which store an assignment, or a function that assigns into its argument, may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Writable {
    Nothing,
    Constants,
    Own,
    Globals,
    /// As in an environment's update: a whole new value is not seen until the end.
    GlobalsAtTheEnd,
}

/// Everything that one evaluation can read, and what it has changed.
pub struct Evaluator<'a> {
    program: &'a Program,
    constants: Cow<'a, [Option<Value>]>,
    globals: Cow<'a, [Value]>,
    /// The prototype and the store of the component that `my` means.
    own: (usize, Cow<'a, [Value]>),
    sender: Option<&'a Agent>,
    receiver: Option<&'a Agent>,
    census: Option<&'a dyn Census>,
    /// A moment, or the ends of a stretch of time over which values are to be bounded.
    now: (f64, f64),
    dice: Option<&'a mut Dice>,
    symbols: Option<&'a mut Symbols>,
    writable: Writable,
    locals: Vec<Value>,
    /// Where the locals of the current call start.
    base: usize,
    calls: calls::Calls,
    steps: u64,
    /// Draws and changes to stores so far. While there are none, evaluating again gives the same.
    surprises: u64,
    assigned: Vec<(usize, Value)>,
    born: Vec<(Agent, u64)>,
    building: Option<Box<creation::Building>>,
}

impl<'a> Evaluator<'a> {
    /// One that sees components only.
    #[inline]
    pub fn local(program: &'a Program, now: f64) -> Self {
        Self {
            program,
            constants: Cow::Borrowed(&program.constants),
            globals: Cow::Borrowed(&[]),
            own: (0, Cow::Borrowed(&[])),
            sender: None,
            receiver: None,
            census: None,
            now: (now, now),
            dice: None,
            symbols: None,
            writable: Writable::Nothing,
            locals: Vec::new(),
            base: 0,
            calls: calls::Calls::default(),
            steps: 0,
            surprises: 0,
            assigned: Vec::new(),
            born: Vec::new(),
            building: None,
        }
    }

    #[inline]
    pub fn new(program: &'a Program, globals: &'a [Value], census: &'a dyn Census, now: f64) -> Self {
        let mut evaluator = Self::local(program, now);
        (evaluator.globals, evaluator.census) = (Cow::Borrowed(globals), Some(census));
        evaluator
    }

    pub fn loading(program: &'a Program, dice: &'a mut Dice) -> Self {
        Self { writable: Writable::Constants, ..Self::local(program, 0.0).with(dice) }
    }

    #[inline]
    pub fn with(mut self, dice: &'a mut Dice) -> Self {
        self.dice = Some(dice);
        self
    }

    /// Makes `now` stand for every time from the present one to `end`. The dice decide what that leaves open.
    pub fn until(mut self, end: f64) -> Self {
        self.now.1 = end;
        self
    }

    /// Makes the counts and the time unknowns. The dice decide what that leaves open.
    pub fn symbolic(mut self, symbols: &'a mut Symbols) -> Self {
        self.symbols = Some(symbols);
        self
    }

    pub fn changed_constants(self) -> Option<Vec<Option<Value>>> {
        if let Cow::Owned(constants) = self.constants { Some(constants) } else { None }
    }

    fn dice(&mut self, span: Span) -> Outcome<&mut Dice> {
        self.surprises += 1;
        self.dice.as_deref_mut().ok_or_else(|| fault(span, "a random value cannot be used here"))
    }

    fn space(&self, span: Span) -> Outcome<&Space> {
        let building = self.building.as_ref().map(|building| &building.space);
        building.or(self.program.space.as_ref()).ok_or(Stop::Unloaded(Needed::Space, span))
    }

    #[inline]
    fn spend(&mut self, steps: usize, span: Span) -> Outcome<()> {
        self.steps += steps as u64;
        if self.steps <= limits::EVALUATION_STEPS {
            return Ok(());
        }
        let error = limits::exceeded(span, "the number of steps in one evaluation", limits::EVALUATION_STEPS);
        Err(error.help("this loop or function may never end").into())
    }

    fn set_local(&mut self, local: usize, value: Value) {
        if self.locals.len() <= self.base + local {
            self.locals.resize(self.base + local + 1, Value::None);
        }
        self.locals[self.base + local] = value;
    }

    /// Checks a value that is to go inside another.
    fn nestable(&mut self, value: Value, span: Span) -> Outcome {
        if !value.parts().is_empty() {
            let (size, depth) = value.extent();
            self.spend(size, span)?;
            if depth >= limits::VALUE_NESTING {
                return Err(limits::exceeded(span, "the nesting of this value", limits::VALUE_NESTING).into());
            }
        }
        Ok(value)
    }
}

fn within_length(length: usize, span: Span) -> Outcome<()> {
    if length > limits::VECTOR_LENGTH {
        return Err(limits::exceeded(span, "the size of this collection", limits::VECTOR_LENGTH).into());
    }
    Ok(())
}
