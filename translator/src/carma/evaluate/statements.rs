//! Statements.

use std::sync::Arc;

use abccheck_frontend::carma::tree::{Command, Expr, Statement, Term};
use abccheck_source::Span;

use super::{Evaluator, Outcome, Writable, unfit, within_length};
use crate::carma::value::Value;

/// What a `return` gave, and where.
type Returned = Option<(Value, Span)>;

impl Evaluator<'_> {
    pub(super) fn run(&mut self, statements: &[Statement]) -> Outcome<Returned> {
        for statement in statements {
            let returned = match &statement.command {
                Command::Return(value) => Some((self.value(value)?, value.span)),
                Command::If(condition, then, otherwise) => {
                    let chosen = if self.truth(condition)? { then } else { otherwise };
                    self.run(chosen)?
                }
                Command::While { local, start, condition, step, body } => {
                    self.count(*local, [start, condition, step], body, statement.span)?
                }
                Command::Each { local, collection, body } => self.each(*local, collection, body)?,
                _ => self.change(statement).map(|()| None)?,
            };
            if returned.is_some() {
                return Ok(returned);
            }
        }
        Ok(None)
    }

    fn count(
        &mut self,
        local: usize,
        [start, condition, step]: [&Expr; 3],
        body: &[Statement],
        span: Span,
    ) -> Outcome<Returned> {
        let start = self.value(start)?;
        self.set_local(local, start);
        while self.truth(condition)? {
            self.spend(1, span)?;
            if let returned @ Some(_) = self.run(body)? {
                return Ok(returned);
            }
            let next = match (self.value(step)?, &self.locals[self.base + local]) {
                (Value::Int(step), Value::Int(counter)) => Value::Int(counter.wrapping_add(step)),
                (by, counter) => match (by.bounds(), counter.bounds()) {
                    (Some(by), Some(counter)) => Value::between(counter.0 + by.0, counter.1 + by.1),
                    _ => return Err(unfit(step, &by, "a number that can be added to the counter")),
                },
            };
            self.set_local(local, next);
        }
        Ok(None)
    }

    fn each(&mut self, local: usize, collection: &Expr, body: &[Statement]) -> Outcome<Returned> {
        for element in self.collection(collection)?.0.iter() {
            self.spend(1, collection.span)?;
            self.set_local(local, element.clone());
            if let returned @ Some(_) = self.run(body)? {
                return Ok(returned);
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn change(&mut self, statement: &Statement) -> Outcome<()> {
        match &statement.command {
            Command::Assign(place, value) => {
                let value = if place.parts().is_empty() { self.value(value)? } else { self.part(value)? };
                match place.term {
                    Term::Local(local) => self.set_local(local, value),
                    Term::Global(global) if self.writable == Writable::GlobalsAtTheEnd => {
                        self.assigned.retain(|(earlier, _)| *earlier != global);
                        self.assigned.push((global, value));
                    }
                    _ => *self.target(place)? = value,
                }
            }
            Command::Rebind(local, value) => {
                let (slot, value) = (self.base + local, self.value(value)?);
                let passed = std::mem::replace(&mut self.locals[slot], value);
                if !self.calls.detached.iter().any(|(parameter, _)| *parameter == slot) {
                    self.calls.detached.push((slot, passed));
                }
            }
            Command::Add(place, element) | Command::Remove(place, element) => {
                let (element, adds) = (self.steady_part(element)?, matches!(statement.command, Command::Add(..)));
                let (position, elements) = match self.target(place)? {
                    Value::Set(elements) => (elements.binary_search(&element), elements),
                    Value::List(elements) if adds => (Err(elements.len()), elements),
                    Value::List(elements) => (elements.iter().position(|other| *other == element).ok_or(0), elements),
                    other => return Err(unfit(place, other, "a list or a set")),
                };
                match position {
                    Err(position) if adds => Arc::make_mut(elements).insert(position, element),
                    Ok(position) if !adds => _ = Arc::make_mut(elements).remove(position),
                    _ => {}
                }
                within_length(elements.len(), place.span)?;
            }
            Command::Evaluate(call) => _ = self.value(call)?,
            Command::New { prototype, arguments, location, copies } => {
                self.create(*prototype, arguments, location.as_ref(), copies, statement.span)?;
            }
            _ => self.extend_space(statement)?,
        }
        Ok(())
    }
}
