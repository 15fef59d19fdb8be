//! Putting values for variables, so that a measure's arguments are looked up once and not in every state.

use abccheck_lts::{Model, Query, Value};
use abccheck_source::{Diagnostic, Fault};

use super::{Expression, Operation, Reads, Scope};

impl Expression {
    /// Replaces the outermost variables. An argument that the model refuses is an error.
    pub(crate) fn substitute(&mut self, values: &[Value], model: &dyn Model) -> Result<(), Fault> {
        self.operands.iter_mut().try_for_each(|operand| operand.substitute(values, model))?;
        let arguments: Option<Vec<Value>> = self.operands.iter().map(|operand| operand.constant().cloned()).collect();
        match (&mut self.operation, arguments) {
            (&mut Operation::Variable(slot), _) if slot < values.len() => {
                *self = Self::literal(values[slot].clone(), self.span);
            }
            (Operation::Measure(name, known @ None), Some(arguments)) => {
                let query = Query::Measure { name, arguments: &arguments };
                *known = Some(model.observable(query).map_err(|fault| fault.at(self.span, "here"))?);
            }
            (Operation::Unary(_) | Operation::Binary(_), Some(_)) if self.reads == Reads::Nothing => {
                let observe = &mut |_| Err(Diagnostic::error("there is no state").into());
                if let Ok(value) = self.value(&mut Scope { model, variables: values, observe }) {
                    *self = Self::literal(value, self.span);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether a part of it has been reported as an error.
    pub(crate) fn has_error(&self) -> bool {
        matches!(self.operation, Operation::Invalid) || self.operands.iter().any(Self::has_error)
    }
}
