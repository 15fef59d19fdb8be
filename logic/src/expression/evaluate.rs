//! The value of an expression in one state.

use std::sync::Arc;

use abccheck_lts::{Query, Value};
use abccheck_source::{Diagnostic, Fault, limits};

use super::{Expression, Operation, Scope, operators};

impl Expression {
    pub fn value(&self, scope: &mut Scope<'_>) -> Result<Value, Fault> {
        self.evaluate(scope, &mut 0)
    }

    pub fn holds(&self, scope: &mut Scope<'_>) -> Result<bool, Fault> {
        self.truth(scope, &mut 0)
    }

    pub fn number(&self, scope: &mut Scope<'_>) -> Result<f64, Fault> {
        self.placed(operators::number(&self.value(scope)?))
    }

    /// The values of a quantifier's domain.
    pub fn elements(&self, scope: &mut Scope<'_>) -> Result<Arc<[Value]>, Fault> {
        self.elements_of(&self.value(scope)?)
    }

    pub(crate) fn elements_of(&self, value: &Value) -> Result<Arc<[Value]>, Fault> {
        match value {
            Value::Vector(items) => Ok(items.clone()),
            _ => self.placed(operators::elements(value).map(Arc::from)),
        }
    }

    fn placed<T>(&self, outcome: Result<T, String>) -> Result<T, Fault> {
        outcome.map_err(|message| self.place(Diagnostic::error(message)))
    }

    fn place(&self, fault: Diagnostic) -> Fault {
        fault.at(self.span, "in this part of the formula").into()
    }

    fn truth(&self, scope: &mut Scope<'_>, work: &mut u64) -> Result<bool, Fault> {
        self.placed(operators::truth(&self.evaluate(scope, work)?))
    }

    fn operand_values(&self, scope: &mut Scope<'_>, work: &mut u64) -> Result<Vec<Value>, Fault> {
        self.operands.iter().map(|operand| operand.evaluate(scope, work)).collect()
    }

    fn ask(&self, query: Query<'_>, scope: &mut Scope<'_>) -> Result<Value, Fault> {
        (scope.observe)(scope.model.observable(query).map_err(|fault| self.place(*fault))?)
    }

    fn evaluate(&self, scope: &mut Scope<'_>, work: &mut u64) -> Result<Value, Fault> {
        let operands = &self.operands[..];
        *work += 1;
        match &self.operation {
            Operation::Constant(value) => Ok(value.clone()),
            Operation::Invalid => self.placed(Err("this expression has an error".into())),
            Operation::Variable(slot) => Ok(scope.variables[*slot].clone()),
            Operation::Observe(what) | Operation::Measure(_, Some(what)) => (scope.observe)(*what),
            Operation::Measure(name, None) => {
                self.ask(Query::Measure { name, arguments: &self.operand_values(scope, work)? }, scope)
            }
            Operation::Input(name) => {
                self.ask(Query::Input { name, index: self.operand_values(scope, work)?.first() }, scope)
            }
            Operation::Attribute { name, owners, on_vector } => match (operands[0].evaluate(scope, work)?, on_vector) {
                (Value::Atom(owner), _) if owners.contains_key(&owner) => (scope.observe)(owners[&owner]),
                (vector @ Value::Vector(_), Some(selector)) => self.placed(selector.apply(&vector)),
                (other, _) => self.placed(Err(format!("{other} has no attribute `{name}`"))),
            },
            Operation::Instance(family, instances) => {
                let name = format!("{family}{}", operands[0].evaluate(scope, work)?);
                let instance = instances.get(name.as_str()).cloned().map(Value::Atom);
                self.placed(instance.ok_or_else(|| format!("the model has no instance `{name}`")))
            }
            Operation::Call(name) => {
                scope.model.call(name, &self.operand_values(scope, work)?).map_err(|fault| self.place(*fault))
            }
            Operation::Vector => Ok(Value::Vector(self.operand_values(scope, work)?.into())),
            Operation::Set => Ok(operators::set(self.operand_values(scope, work)?)),
            Operation::Unary(unary) => self.placed(unary.apply(&operands[0].evaluate(scope, work)?)),
            Operation::Binary(binary) => {
                self.placed(binary.apply(&operands[0].evaluate(scope, work)?, &operands[1].evaluate(scope, work)?))
            }
            Operation::And => Ok(Value::Bool(operands[0].truth(scope, work)? && operands[1].truth(scope, work)?)),
            Operation::Or => Ok(Value::Bool(operands[0].truth(scope, work)? || operands[1].truth(scope, work)?)),
            Operation::If => operands[if operands[0].truth(scope, work)? { 1 } else { 2 }].evaluate(scope, work),
            &Operation::Quantifier { all, slot } => {
                let mut variables = scope.variables.to_vec();
                variables.resize(slot + 1, Value::Int(0));
                let domain = operands[0].elements_of(&operands[0].evaluate(scope, work)?)?;
                *work += domain.len() as u64;
                for value in domain.iter() {
                    if *work > limits::EVALUATION_STEPS {
                        return Err(limits::exceeded(
                            self.span,
                            "the work of this expression",
                            limits::EVALUATION_STEPS,
                        )
                        .into());
                    }
                    variables[slot] = value.clone();
                    if operands[1].truth(&mut scope.with(&variables), work)? != all {
                        return Ok(Value::Bool(!all));
                    }
                }
                Ok(Value::Bool(all))
            }
        }
    }
}
