//! For each output and each input that could take it, the index that finds the receivers.

use abccheck_frontend::carma::Reads;
use abccheck_frontend::carma::tree::{Expr, Term};
use hashbrown::HashMap;

use crate::carma::join::{Half, Join, Side};
use crate::carma::program::Program;

pub struct Route {
    /// What the sender looks up.
    pub sender: Half,
    pub input: usize,
    pub index: usize,
    /// Every receiver found accepts the message.
    pub is_exact: bool,
    pub receivers_can_fail: bool,
}

pub struct Routes {
    /// By class of output.
    pub from: Vec<Vec<Route>>,
    /// By class of input: its indexes, each with what a receiver is listed under.
    pub indexes: Vec<Vec<Half>>,
    /// By class of output: whether who receives it can change with time alone.
    pub is_timed: Vec<bool>,
}

impl Routes {
    pub fn new(program: &Program) -> Self {
        let (branches, facts) = (&program.model.branches, &program.branches);
        let mut routes = Self {
            from: branches.iter().map(|_| Vec::new()).collect(),
            indexes: branches.iter().map(|_| Vec::new()).collect(),
            is_timed: vec![false; branches.len()],
        };
        let mut shared_indexes = HashMap::new();
        let classes = branches.iter().enumerate().filter(|(index, _)| facts[*index].class == *index);
        for (output, sending) in classes.filter(|(_, branch)| branch.payload().is_some()) {
            let is_timed = |reads: &Reads| {
                reads.now.is_some() || (!reads.locals.is_empty() && facts[output].payload.now.is_some())
            };
            let side = |reads: &Reads| match reads.receiver.is_empty() {
                _ if is_timed(reads) => Side::Both,
                true => Side::Asker,
                false if reads.sender.is_empty() && reads.locals.is_empty() => Side::Member,
                false => Side::Both,
            };
            for (input, receiving) in program.hearers(sending) {
                let conjuncts = [sending, receiving].map(|branch| branch.predicate.conjuncts()).concat();
                let Join { asker, member, is_exact } = Join::new(&program.model, conjuncts, side);
                let (receivers_can_fail, has_timed_guard) = (member.can_fail(), facts[input].guards.now.is_some());
                // Outputs that test the same attributes share an index.
                let attributes: Option<Vec<_>> = member.key.iter().map(attribute).collect();
                let signature = attributes.filter(|_| member.tests.is_empty()).ok_or(output);
                let index = *shared_indexes.entry((input, signature)).or_insert_with(|| {
                    routes.indexes[input].push(member);
                    routes.indexes[input].len() - 1
                });
                routes.is_timed[output] |= has_timed_guard
                    || is_timed(&facts[output].predicate)
                    || is_timed(&facts[input].predicate)
                    || program.actions[sending.action].reception.now.is_some();
                let is_exact = is_exact && !has_timed_guard;
                routes.from[output].push(Route { sender: asker, input, index, is_exact, receivers_can_fail });
            }
        }
        routes
    }
}

fn attribute(expression: &Expr) -> Option<usize> {
    if let Term::Attribute(_, attribute) = expression.term { Some(attribute) } else { None }
}
