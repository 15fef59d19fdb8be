//! The binary operators. Integers have 32 bits and wrap, as in the plug-in.

use abccheck_frontend::carma::tree::{Expr, Operator};
use abccheck_source::Span;

use super::{Evaluator, Outcome, Stop, fault, unfit, within_length};
use crate::carma::value::Value;

impl Evaluator<'_> {
    pub(super) fn binary(&mut self, operator: Operator, operands: &[Expr; 2], span: Span) -> Outcome {
        let a = self.value(&operands[0])?;
        match (operator, &a) {
            (Operator::And, Value::Bool(false)) | (Operator::Or, Value::Bool(true)) => return Ok(a),
            (Operator::And | Operator::Or, Value::Bool(_)) => return self.truth(&operands[1]).map(Value::Bool),
            (Operator::And | Operator::Or, Value::None) => return Err(unfit(&operands[0], &a, "true or false")),
            _ => {}
        }
        let b = self.value(&operands[1])?;
        match (&a, &b) {
            (&Value::Int(a), &Value::Int(b)) => integers(operator, a, b, span),
            _ => self.combine(operator, [a, b], operands, span),
        }
    }

    #[inline(never)]
    fn combine(&mut self, operator: Operator, [a, b]: [Value; 2], operands: &[Expr; 2], span: Span) -> Outcome {
        let is_equality = matches!(operator, Operator::Equal | Operator::Unequal);
        if let (Some(a), Some(b), false) = (a.number(), b.number(), is_equality) {
            return reals(operator, a, b, span);
        }
        if let Some(formulas) = self.formulas(&a, &b) {
            return self.formula_binary(operator, formulas, span);
        }
        let is_open = self.varies(&a) || self.varies(&b);
        if let (Some(a), Some(b), true) = (a.bounds(), b.bounds(), is_open) {
            return self.bound_binary(operator, a, b, span);
        }
        if let (Value::List(_) | Value::Set(_), _) | (_, Value::List(_)) = (&a, &b) {
            self.spend(a.parts().len() + b.parts().len(), span)?;
        }
        let is_in_b = |element: &&Value| b.parts().binary_search(element).is_ok();
        Ok(match (operator, &a, &b) {
            (Operator::Add, Value::List(a), Value::List(b)) => {
                within_length(a.len() + b.len(), span)?;
                Value::List([&a[..], &b[..]].concat().into())
            }
            _ if is_open => return Err(Stop::TooWide(span)),
            _ if is_equality => Value::Bool((a == b) == (operator == Operator::Equal)),
            (Operator::In, _, Value::List(elements)) => Value::Bool(elements.contains(&a)),
            (Operator::In, _, Value::Set(_)) => Value::Bool(is_in_b(&&a)),
            (Operator::In, ..) => return Err(unfit(&operands[1], &b, "a list or a set")),
            (Operator::And, Value::Set(a), Value::Set(_)) => Value::set(a.iter().filter(is_in_b).cloned()),
            (Operator::Subtract, Value::Set(a), Value::Set(_)) => {
                Value::set(a.iter().filter(|it| !is_in_b(it)).cloned())
            }
            (Operator::Or, Value::Set(a), Value::Set(b)) => {
                let union = Value::set(a.iter().chain(b.iter()).cloned());
                within_length(union.parts().len(), span)?;
                union
            }
            (_, Value::None, _) => return Err(unfit(&operands[0], &a, "a value")),
            (_, _, Value::None) => return Err(unfit(&operands[1], &b, "a value")),
            _ => return Err(misapplied(operator, span)),
        })
    }
}

#[cold]
pub(super) fn misapplied(operator: Operator, span: Span) -> Stop {
    fault(span, format!("`{}` does not apply to these values", operator.sign()))
}

#[inline]
fn integers(operator: Operator, a: i32, b: i32, span: Span) -> Outcome {
    Ok(Value::Int(match operator {
        Operator::Add => a.wrapping_add(b),
        Operator::Subtract => a.wrapping_sub(b),
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide | Operator::Remainder if b == 0 => return Err(fault(span, "division by zero")),
        Operator::Divide => a.wrapping_div(b),
        Operator::Remainder => a.wrapping_rem(b),
        _ => return reals(operator, a.into(), b.into(), span),
    }))
}

#[inline]
fn reals(operator: Operator, a: f64, b: f64, span: Span) -> Outcome {
    Ok(match operator {
        Operator::Add => Value::real(a + b),
        Operator::Subtract => Value::real(a - b),
        Operator::Multiply => Value::real(a * b),
        Operator::Divide => Value::real(a / b),
        Operator::Remainder => Value::real(a % b),
        Operator::Equal => Value::Bool(a == b),
        Operator::Unequal => Value::Bool(a != b),
        Operator::Less => Value::Bool(a < b),
        Operator::AtMost => Value::Bool(a <= b),
        Operator::Greater => Value::Bool(a > b),
        Operator::AtLeast => Value::Bool(a >= b),
        Operator::And | Operator::Or | Operator::In => return Err(misapplied(operator, span)),
    })
}
