//! Evaluation with unknown counts, which turns a rate or a measure into a formula in them.
//!
//! A comparison of unknowns takes both values, one in each pass, and the passes are joined into nested conditions.

use abccheck_frontend::carma::tree::{Builtin, Operator};
use abccheck_source::Span;

use super::operators::misapplied;
use super::{Evaluator, Outcome, Stop};
use crate::carma::value::Value;
use crate::population::{Function, Term};

/// A value that formulas refer to by its number, which comes after those of the unknowns.
#[derive(Clone, Debug, PartialEq)]
pub enum Auxiliary {
    Term(Term),
    /// A function that terms lack.
    Function(Builtin, [Term; 2]),
}

#[derive(Clone, Debug)]
pub struct Symbols {
    /// What each [`Value::Formula`] stands for, with whether it is an integer. The first is the time.
    formulas: Vec<(Term, bool)>,
    /// The comparisons that this pass has decided.
    pub path: Vec<(Term, bool)>,
    pub auxiliaries: Vec<Auxiliary>,
    unknowns: usize,
}

impl Symbols {
    pub fn new(unknowns: usize, time: Term) -> Self {
        Self { formulas: vec![(time, false)], path: Vec::new(), auxiliaries: Vec::new(), unknowns }
    }

    pub fn value(&mut self, term: Term, is_integer: bool) -> Value {
        match term.constant() {
            Some(constant) if is_integer => return Value::Int(constant as i32),
            Some(constant) => return Value::real(constant),
            None => {}
        }
        let term = if term.size() > 64 { self.share(term) } else { term };
        self.formulas.push((term, is_integer));
        Value::Formula(self.formulas.len() as u32 - 1)
    }

    pub fn term(&self, value: &Value) -> Option<(Term, bool)> {
        match value {
            Value::Formula(formula) => Some(self.formulas[*formula as usize].clone()),
            _ => Some((Term::Constant(value.number()?), matches!(value, Value::Int(_)))),
        }
    }

    /// Something short that stands for a term, which is then worked out once.
    pub fn share(&mut self, term: Term) -> Term {
        if term.size() <= 4 { term } else { self.name(Auxiliary::Term(term)) }
    }

    fn name(&mut self, auxiliary: Auxiliary) -> Term {
        let known = self.auxiliaries.iter().rev().take(256).position(|other| *other == auxiliary);
        if known.is_none() {
            self.auxiliaries.push(auxiliary);
        }
        Term::Count((self.unknowns + self.auxiliaries.len() - 1 - known.unwrap_or(0)) as u32)
    }
}

fn truncated(term: Term) -> Term {
    let is_negative = Term::apply(Function::Less, [term.clone(), Term::Constant(0.0)]);
    Term::apply(
        Function::If,
        [is_negative, Term::apply(Function::Ceil, [term.clone()]), Term::apply(Function::Floor, [term])],
    )
}

impl Evaluator<'_> {
    /// Both operands as terms, if they are numbers and one is a formula.
    pub(super) fn formulas(&self, a: &Value, b: &Value) -> Option<[(Term, bool); 2]> {
        let symbols =
            self.symbols.as_ref().filter(|_| matches!(a, Value::Formula(_)) || matches!(b, Value::Formula(_)))?;
        Some([symbols.term(a)?, symbols.term(b)?])
    }

    pub(super) fn symbols(&mut self, span: Span) -> Outcome<&mut Symbols> {
        self.symbols.as_deref_mut().ok_or(Stop::TooWide(span))
    }

    pub(super) fn formula_binary(
        &mut self,
        operator: Operator,
        [(a, is_a_whole), (b, is_b_whole)]: [(Term, bool); 2],
        span: Span,
    ) -> Outcome {
        let is_whole = is_a_whole && is_b_whole;
        let comparison = match operator {
            Operator::Equal | Operator::Unequal if is_a_whole != is_b_whole => {
                return Ok(Value::Bool(operator == Operator::Unequal));
            }
            Operator::Equal => Term::apply(Function::Equal, [a, b]),
            Operator::Unequal => Term::apply(Function::Unequal, [a, b]),
            Operator::Less => Term::apply(Function::Less, [a, b]),
            Operator::AtMost => Term::apply(Function::AtMost, [a, b]),
            Operator::Greater => Term::apply(Function::Less, [b, a]),
            Operator::AtLeast => Term::apply(Function::AtMost, [b, a]),
            _ => {
                let quotient = || Term::apply(Function::Divide, [a.clone(), b.clone()]);
                let term = match operator {
                    Operator::Add => Term::sum([a, b]),
                    Operator::Subtract => Term::apply(Function::Subtract, [a, b]),
                    Operator::Multiply => Term::product([a, b]),
                    Operator::Divide if is_whole => truncated(quotient()),
                    Operator::Divide => quotient(),
                    Operator::Remainder => {
                        Term::apply(Function::Subtract, [a.clone(), Term::product([b.clone(), truncated(quotient())])])
                    }
                    _ => return Err(misapplied(operator, span)),
                };
                return Ok(self.symbols(span)?.value(term, is_whole));
            }
        };
        let holds = self.open(2, span)? == 0;
        self.symbols(span)?.path.push((comparison, holds));
        Ok(Value::Bool(holds))
    }

    /// A function of one argument ignores `b`, which is then the integer 0.
    pub(super) fn formula_function(
        &mut self,
        builtin: Builtin,
        [(a, is_a_whole), (b, is_b_whole)]: [(Term, bool); 2],
        span: Span,
    ) -> Outcome {
        use Builtin as B;
        let symbols = self.symbols(span)?;
        let term = match builtin {
            B::Real | B::Widen => a,
            B::Int if is_a_whole => a,
            B::Int => truncated(a),
            B::Negate => Term::product([Term::Constant(-1.0), a]),
            B::Abs => Term::apply(Function::Abs, [a]),
            B::Floor => Term::apply(Function::Floor, [a]),
            B::Ceil => Term::apply(Function::Ceil, [a]),
            B::Sqrt => Term::apply(Function::Sqrt, [a]),
            B::Exp => Term::apply(Function::Exp, [a]),
            B::Log => Term::apply(Function::Log, [a]),
            B::Min => Term::apply(Function::Min, [a, b]),
            B::Max => Term::apply(Function::Max, [a, b]),
            B::Pow => Term::apply(Function::Power, [a, b]),
            _ => symbols.name(Auxiliary::Function(builtin, [a, b])),
        };
        let keeps_integers = matches!(builtin, B::Negate | B::Abs | B::Min | B::Max);
        Ok(symbols.value(term, builtin == B::Int || (keeps_integers && is_a_whole && is_b_whole)))
    }
}
