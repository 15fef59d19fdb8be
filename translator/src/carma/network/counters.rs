//! The global attributes that can be populations of their own: those that events only add to.

use std::collections::BTreeSet;

use abccheck_frontend::carma::tree::{Command, Expr, Operator, Term, visit};
use abccheck_source::Fault;

use super::obstacle;
use crate::carma::cursor::reachable_branches;
use crate::carma::model::Shared;

pub const REASON: &str = "the environment's update does more than create components and add fixed amounts to globals";

pub fn find(shared: &Shared) -> Result<Vec<usize>, Fault> {
    let (program, model) = (&shared.program, &shared.program.model);
    let outputs = reachable_branches(shared)
        .into_iter()
        .map(|branch| &model.branches[branch])
        .filter(|it| it.payload().is_some());
    let mut statements = Vec::new();
    for action in outputs.map(|output| output.action).collect::<BTreeSet<_>>() {
        visit(&program.rules(action).update, &mut |statement| statements.push(statement));
    }
    let counters: BTreeSet<_> = statements.iter().filter_map(|statement| global(statement.target()?.root())).collect();
    for statement in statements {
        let others = match (&statement.command, statement.target().and_then(|place| global(place.root()))) {
            (Command::Assign(place, value), Some(counter)) if place.parts().is_empty() => amounts(value, counter),
            (_, Some(_)) => None,
            _ => Some(statement.expressions()),
        };
        if others
            .map(|others| model.reads(others))
            .is_none_or(|it| !it.aggregates.is_empty() || !it.globals.is_disjoint(&counters))
        {
            return Err(obstacle(statement.span, REASON));
        }
    }
    Ok(counters.into_iter().collect())
}

fn global(expression: &Expr) -> Option<usize> {
    if let Term::Global(global) = expression.term { Some(global) } else { None }
}

/// What an expression adds to a counter and takes from it, if it does nothing else with it.
fn amounts(expression: &Expr, counter: usize) -> Option<Vec<&Expr>> {
    let Term::Binary(operator @ (Operator::Add | Operator::Subtract), operands) = &expression.term else {
        return (global(expression) == Some(counter)).then(Vec::new);
    };
    let with = |counted: usize| Some([amounts(&operands[counted], counter)?, vec![&operands[1 - counted]]].concat());
    with(0).or_else(|| if *operator == Operator::Add { with(1) } else { None })
}
