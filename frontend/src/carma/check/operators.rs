//! The types of the binary operators.

use abccheck_source::{Diagnostic, Span};

use super::{Checker, Scope, Typed, expr};
use crate::carma::Type;
use crate::carma::syntax::{self, Form};
use crate::carma::tree::{Operator, Term};

impl<'a> Checker<'a> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        parts: &'a [syntax::Expr; 2],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Typed {
        let (left, a) = self.expression(&parts[0], scope);
        let (right, b) = self.expression(&parts[1], scope);
        self.operator_traps(operator, parts, (&a, &b), span);
        match result(operator, &a, &b) {
            Some(found) => (expr(Term::Binary(operator, Box::new([left, right])), span), found),
            None => {
                let error =
                    Diagnostic::error(format!("`{}` does not apply to the types `{a}` and `{b}`", operator.sign()));
                self.refuse(
                    error.at(left.span, format!("this has type `{a}`")).at(right.span, format!("this has type `{b}`")),
                )
            }
        }
    }

    fn operator_traps(&mut self, operator: Operator, parts: &[syntax::Expr; 2], types: (&Type, &Type), span: Span) {
        use Operator::{Divide, Equal, Multiply, Remainder, Unequal};
        match (operator, &parts[0].kind, &parts[1].kind) {
            (Equal | Unequal, ..) if matches!(types, (Type::Int, Type::Real) | (Type::Real, Type::Int)) => {
                let warning =
                    Diagnostic::warning("an `int` never equals a `real`").at(span, "their values do not matter");
                self.diagnostics.push(warning.help("convert one side with `real(..)` or `int(..)`"));
            }
            (Multiply | Divide, _, Form::Binary(Remainder, _)) => {
                let message = format!("`%` binds tighter than `{}`", operator.sign());
                self.trap(parts[1].span, message, "this is computed first");
            }
            (Divide, Form::Integer(a), Form::Integer(b)) if *b != 0 && a % b != 0 => {
                self.trap(
                    span,
                    format!("this division of integers gives {}", a / b),
                    format!("write `{a}.0` for a fraction"),
                );
            }
            _ => {}
        }
    }
}

fn result(operator: Operator, a: &Type, b: &Type) -> Option<Type> {
    use Operator::{
        Add, And, AtLeast, AtMost, Divide, Equal, Greater, In, Less, Multiply, Or, Remainder, Subtract, Unequal,
    };
    if operator == In {
        return b.element().filter(|element| a.fits(element)).map(|_| Type::Bool);
    }
    let common = a.join(b)?;
    match (operator, &common) {
        (Equal | Unequal, _) => Some(Type::Bool),
        (Less | AtMost | Greater | AtLeast, _) => common.is_number().then_some(Type::Bool),
        (And | Or, Type::Bool | Type::Unknown) => Some(common),
        (And | Or | Subtract, Type::Set(_)) | (Add, Type::List(_)) => a.fits(b).then_some(common),
        (Add | Subtract | Multiply | Divide | Remainder, Type::Int) if a != b => Some(Type::Unknown),
        (Add | Subtract | Multiply | Divide | Remainder, _) => common.is_number().then_some(common),
        _ => None,
    }
}
