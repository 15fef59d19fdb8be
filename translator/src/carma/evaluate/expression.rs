//! Expressions.

use abccheck_frontend::carma::tree::{Expr, Iteration, Role, Symbol, Term};

use super::{Evaluator, Needed, Outcome, Stop, unfit};
use crate::carma::value::{Items, Value};

impl Evaluator<'_> {
    pub fn value(&mut self, expression: &Expr) -> Outcome {
        self.steps += 1;
        let program = self.program;
        Ok(match &expression.term {
            Term::None => Value::None,
            Term::Bool(truth) => Value::Bool(*truth),
            Term::Int(integer) => Value::Int(*integer),
            Term::Real(real) => Value::real(*real),
            Term::Symbol(symbol) => Value::Symbol(*symbol),
            Term::Constant(constant) => match &self.constants[*constant] {
                Some(value) => value.clone(),
                None => return Err(Stop::Unloaded(Needed::Constant(*constant), expression.span)),
            },
            Term::Local(local) => self.locals[self.base + local].clone(),
            Term::Attribute(Role::Own, attribute) => {
                program.slot(self.own.0, *attribute).map_or(Value::None, |slot| self.own.1[slot].clone())
            }
            Term::Attribute(role, attribute) => {
                let agent = if *role == Role::Sender { self.sender } else { self.receiver };
                agent.map_or(Value::None, |agent| program.attribute(agent, *attribute))
            }
            Term::Global(global) => self.globals[*global].clone(),
            Term::Now if self.symbols.is_some() => Value::Formula(0),
            Term::Now => Value::between(self.now.0, self.now.1),
            Term::Binary(operator, operands) => return self.binary(*operator, operands, expression.span),
            Term::Conditional(parts) => {
                let chosen = if self.truth(&parts[0])? { 1 } else { 2 };
                return self.value(&parts[chosen]);
            }
            Term::Builtin(builtin, arguments) => return self.builtin(*builtin, arguments, expression.span),
            Term::Call(function, arguments) => {
                return self.call(&program.model.functions[*function], arguments, expression.span);
            }
            Term::Measure(measure, arguments) => return self.measure(*measure, arguments, expression.span),
            Term::Aggregate(aggregate) => return self.aggregate(*aggregate),
            Term::Field(head, field) => return self.field(head, *field),
            Term::Index(parts) => return self.element(parts),
            Term::Iterate(iteration, local, parts) => return self.iterate(*iteration, *local, parts),
            Term::Record(record, fields) => Value::Record(*record as u32, self.parts(fields)?.into()),
            Term::Area(area) => self.space(expression.span)?.areas.get(area).cloned().unwrap_or_else(|| Value::set([])),
            Term::Node(name, coordinates) => {
                let coordinates = self.steady_parts(coordinates)?;
                self.space(expression.span)?.find(&(*name, coordinates))
            }
        })
    }

    pub(super) fn truth(&mut self, expression: &Expr) -> Outcome<bool> {
        match self.value(expression)? {
            Value::Bool(truth) => Ok(truth),
            other => Err(unfit(expression, &other, "true or false")),
        }
    }

    /// As [`Self::truth`], but false where `none` is used as a value.
    pub(super) fn predicate(&mut self, expression: &Expr) -> Outcome<bool> {
        match self.truth(expression) {
            Err(Stop::Absent(..)) => Ok(false),
            other => other,
        }
    }

    pub(super) fn integer(&mut self, expression: &Expr) -> Outcome<i32> {
        match self.value(expression)? {
            Value::Int(integer) => Ok(integer),
            other => Err(unfit(expression, &other, "an integer")),
        }
    }

    pub(super) fn number(&mut self, expression: &Expr) -> Outcome<f64> {
        let value = self.value(expression)?;
        value.number().ok_or_else(|| unfit(expression, &value, "a number"))
    }

    pub(super) fn location(&mut self, expression: &Expr) -> Outcome<u32> {
        match self.value(expression)? {
            Value::Location(node) => Ok(node),
            other => Err(unfit(expression, &other, "a location")),
        }
    }

    /// The elements of a list or a set, and whether it is a set.
    pub(super) fn collection(&mut self, expression: &Expr) -> Outcome<(Items, bool)> {
        match self.value(expression)? {
            Value::List(elements) => Ok((elements, false)),
            Value::Set(elements) => Ok((elements, true)),
            other => Err(unfit(expression, &other, "a list or a set")),
        }
    }

    pub(super) fn part(&mut self, expression: &Expr) -> Outcome {
        let value = self.value(expression)?;
        self.nestable(value, expression.span)
    }

    pub(super) fn parts(&mut self, expressions: &[Expr]) -> Outcome<Vec<Value>> {
        expressions.iter().map(|expression| self.part(expression)).collect()
    }

    /// A value that is to be ordered or looked up, which bounds will not do for.
    pub(super) fn steady_part(&mut self, expression: &Expr) -> Outcome {
        let value = self.part(expression)?;
        if self.varies(&value) { Err(Stop::TooWide(expression.span)) } else { Ok(value) }
    }

    pub(super) fn steady_parts(&mut self, expressions: &[Expr]) -> Outcome<Vec<Value>> {
        expressions.iter().map(|expression| self.steady_part(expression)).collect()
    }

    pub(super) fn varies(&self, value: &Value) -> bool {
        (self.now.0 < self.now.1 || self.symbols.is_some()) && value.varies()
    }

    pub(super) fn field_position(&self, record: u32, field: Symbol) -> Option<usize> {
        self.program.model.records[record as usize].fields.iter().position(|(name, _)| *name == field)
    }

    fn field(&mut self, head: &Expr, field: Symbol) -> Outcome {
        Ok(match self.value(head)? {
            Value::Record(record, fields) => {
                self.field_position(record, field).map_or(Value::None, |at| fields[at].clone())
            }
            Value::Location(node) => self.space(head.span)?.node_field(node, field),
            Value::Edge(edge) => self.space(head.span)?.edge_value(edge, field).cloned().unwrap_or_default(),
            other => return Err(unfit(head, &other, "a record, a location or an edge")),
        })
    }

    fn element(&mut self, [list, index]: &[Expr; 2]) -> Outcome {
        let (elements, index) = (self.collection(list)?.0, self.integer(index)?);
        Ok(usize::try_from(index).ok().and_then(|index| elements.get(index)).cloned().unwrap_or_default())
    }

    fn iterate(&mut self, iteration: Iteration, local: usize, [collection, body]: &[Expr; 2]) -> Outcome {
        let (elements, is_set) = self.collection(collection)?;
        let (mut kept, mut weights) = (Vec::new(), Vec::new());
        for element in elements.iter() {
            self.spend(1, body.span)?;
            self.set_local(local, element.clone());
            match iteration {
                Iteration::Map => kept.push(if is_set { self.steady_part(body)? } else { self.part(body)? }),
                Iteration::Filter => kept.extend(self.truth(body)?.then(|| element.clone())),
                Iteration::Select => weights.push(self.weight(body)?),
                Iteration::Exist | Iteration::Forall => {
                    if self.truth(body)? == (iteration == Iteration::Exist) {
                        return Ok(Value::Bool(iteration == Iteration::Exist));
                    }
                }
            }
        }
        Ok(match iteration {
            Iteration::Map | Iteration::Filter if is_set => Value::set(kept),
            Iteration::Map | Iteration::Filter => Value::List(kept.into()),
            Iteration::Exist | Iteration::Forall => Value::Bool(iteration == Iteration::Forall),
            Iteration::Select => {
                self.dice(body.span)?.weighted(&weights).map_or(Value::None, |at| elements[at].clone())
            }
        })
    }
}
