//! Calls. An argument that a function assigns into is moved in, and moved back to its place at the end.

use abccheck_frontend::carma::tree::{Expr, Function};
use abccheck_source::{Span, limits};

use super::{Evaluator, Outcome, fault};
use crate::carma::value::Value;

#[derive(Default)]
pub struct Calls {
    depth: usize,
    /// The address of the outermost call on the stack.
    stack_start: usize,
    /// Arguments of calls that have not begun.
    arguments: Vec<Value>,
    /// Parameters that were given a whole new value, with the value that the caller gets back.
    pub(super) detached: Vec<(usize, Value)>,
    pub(super) open_choices: u64,
}

impl Evaluator<'_> {
    pub fn apply(&mut self, function: &Function, arguments: &[Value]) -> Outcome {
        self.locals = arguments.to_vec();
        self.body(function)
    }

    fn body(&mut self, function: &Function) -> Outcome {
        let missing = || fault(function.span, format!("`{}` ends without a `return`", function.name));
        Ok(self.run(&function.body)?.ok_or_else(missing)?.0)
    }

    pub(super) fn call(&mut self, function: &Function, arguments: &[Expr], span: Span) -> Outcome {
        let (first, mut lent) = (self.calls.arguments.len(), Vec::new());
        for (position, argument) in arguments.iter().enumerate() {
            let value = match if function.changes[position] { self.place(argument)? } else { None } {
                Some(place) => {
                    let value = self.at(&place)?.clone();
                    lent.push((position, place));
                    value
                }
                None => self.value(argument)?,
            };
            self.calls.arguments.push(value);
        }
        // With no second holder, the function changes a list without copying it.
        for (_, place) in lent.iter().filter(|(_, place)| place.is_hidden_from_functions()) {
            if let Ok(value) = self.at(place) {
                *value = Value::None;
            }
        }
        let mut returned = Vec::new();
        let result = self.framed(first, span, |callee| {
            let result = callee.body(function);
            for &(position, _) in &lent {
                let slot = callee.base + position;
                let detached = callee.calls.detached.iter().rfind(|(parameter, _)| *parameter == slot);
                returned.push(detached.map_or(&callee.locals[slot], |(_, value)| value).clone());
            }
            result
        })?;
        for ((_, place), value) in lent.iter().zip(returned) {
            *self.at(place)? = value;
        }
        Ok(result)
    }

    pub(super) fn measure(&mut self, measure: usize, arguments: &[Expr], span: Span) -> Outcome {
        let (first, value) = (self.calls.arguments.len(), &self.program.model.measures[measure].value);
        for argument in arguments {
            let argument = self.value(argument)?;
            self.calls.arguments.push(argument);
        }
        self.framed(first, span, |callee| callee.value(value))
    }

    /// Runs `body` with these values as its first locals.
    pub(super) fn with_locals<T>(
        &mut self,
        values: Vec<Value>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let first = self.calls.arguments.len();
        self.calls.arguments.extend(values);
        self.framed(first, span, body)
    }

    fn framed<T>(
        &mut self,
        first_argument: usize,
        span: Span,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.spend(1, span)?;
        // Deep expressions inside deep calls could fill the stack before either reaches its own limit.
        let here = (&raw const first_argument).addr();
        if self.calls.depth == 0 {
            self.calls.stack_start = here;
        }
        if self.calls.depth >= limits::RECURSION || here.abs_diff(self.calls.stack_start) > limits::STACK_SIZE / 2 {
            let error = limits::exceeded(span, "the nesting of calls", self.calls.depth);
            return Err(error.help("this recursion may never end").into());
        }
        let caller = std::mem::replace(&mut self.base, self.locals.len());
        self.locals.extend(self.calls.arguments.drain(first_argument..));
        self.calls.depth += 1;
        let result = body(self);
        self.calls.depth -= 1;
        self.locals.truncate(self.base);
        while self.calls.detached.pop_if(|(parameter, _)| *parameter >= self.base).is_some() {}
        self.base = caller;
        result
    }
}
