//! Compiles inputs and outputs.

use abccheck_frontend::abc::tree::{self, Component, Direction, ExprKind, Operator};
use abccheck_source::Fault;

use super::{Action, ActionKind, Output, Update};
use crate::abc::definitions::Definitions;
use crate::abc::expression::{Code, Compiler, Op};

pub(super) fn compile(
    action: &tree::Action,
    component: &Component,
    definitions: &Definitions,
) -> Result<Action, Fault> {
    let (mut plain, mut lenient) = (Compiler::new(definitions), Compiler::for_predicate(definitions));
    let kind = match &action.direction {
        Direction::Input(variables) => ActionKind::Input {
            variables: variables.iter().filter_map(|name| component.variable(&name.text)).collect(),
            predicate: lenient.compile(&action.predicate)?,
        },
        Direction::Output(message) => {
            let (mut conjuncts, mut captures) = (Vec::new(), Vec::new());
            for conjunct in action.predicate.conjuncts() {
                let mut code = lenient.compile(conjunct)?;
                close(&mut code, conjuncts.is_empty(), &mut captures);
                conjuncts.push(code);
            }
            let is_private = matches!(action.predicate.kind, ExprKind::Bool(false));
            let is_silent = is_private && message.is_empty();
            ActionKind::Output(Output { message: plain.all(message)?, captures, conjuncts, is_silent, is_private })
        }
    };
    let mut updates = Vec::new();
    for tree::Update { attribute, indices, value, span } in &action.updates {
        let attribute = component.attribute(&attribute.text).unwrap_or(0);
        updates.push(Update { attribute, indices: plain.all(indices)?, value: plain.compile(value)?, span: *span });
    }
    Ok(Action { kind, updates, span: action.span })
}

/// Moves the largest parts of a sending predicate that need only the sender into `captures`.
fn close(code: &mut Code, is_always_read: bool, captures: &mut Vec<(Code, bool)>) {
    if code.value().is_some() {
        return;
    }
    if !code.any(&|op| matches!(op, Op::Partner(_) | Op::Local(_))) {
        let captured = Code { op: Op::Captured(captures.len()), operands: Vec::new(), span: code.span };
        captures.push((std::mem::replace(code, captured), is_always_read));
        return;
    }
    let stops_early = matches!(code.op, Op::Apply(Operator::And | Operator::Or | Operator::If) | Op::Quantified { .. });
    for (position, operand) in code.operands.iter_mut().enumerate() {
        close(operand, is_always_read && (position == 0 || !stops_early), captures);
    }
}
