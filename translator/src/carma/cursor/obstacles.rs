//! What keeps a system from being a Markov chain whose steps can be listed.

use std::collections::BTreeSet;

use abccheck_frontend::carma::Reads;
use abccheck_frontend::carma::tree::{Command, Next, Statement, Term, visit};
use abccheck_source::{Fault, Span};

use crate::carma::model::Shared;

/// The branches that the system could take, going by the text. Those of another system's components do not count.
pub fn reachable_branches(shared: &Shared) -> BTreeSet<usize> {
    let (program, model) = (&shared.program, &shared.program.model);
    let mut pending = Vec::new();
    let created = |statements: &[Statement], pending: &mut Vec<_>| {
        visit(statements, &mut |statement| {
            if let Command::New { prototype, .. } = statement.command {
                for expression in statement.expressions().into_iter().chain(&model.prototypes[prototype].init) {
                    expression.visit(&mut |part| {
                        if let Term::Symbol(state) = part.term {
                            pending.push((prototype, state));
                        }
                    });
                }
            }
        });
    };
    created(&program.system().collective, &mut pending);
    let (mut seen, mut branches) = (BTreeSet::new(), BTreeSet::new());
    while let Some((prototype, state)) = pending.pop() {
        let states = &model.prototypes[prototype].states;
        for index in states.get(&state).filter(|_| seen.insert((prototype, state))).cloned().unwrap_or_default() {
            let branch = &model.branches[index];
            if let Next::State(next) = branch.next {
                pending.push((prototype, next));
            }
            if branches.insert(index) && branch.payload().is_some() {
                created(&program.rules(branch.action).update, &mut pending);
            }
        }
    }
    branches
}

/// With `timed_rules`, rates, probabilities and weights may depend on `now`.
pub fn refuse_obstacles(shared: &Shared, timed_rules: bool, error: fn(Span, &str) -> Fault) -> Result<(), Fault> {
    let obstacle = |span: Option<Span>, reason: &str| span.map_or(Ok(()), |span| Err(error(span, reason)));
    let now = if timed_rules { "something other than a rate depends on `now`" } else { "it depends on `now`" };
    let discrete = |reads: &Reads| {
        obstacle(reads.now, now)?;
        obstacle(reads.continuous, "it draws a continuous random value")
    };
    let program = &shared.program;
    for index in reachable_branches(shared) {
        let (facts, branch) = (&program.branches[index], &program.model.branches[index]);
        [&facts.guards, &facts.predicate, &facts.payload, &facts.update].into_iter().try_for_each(discrete)?;
        if branch.payload().is_some() {
            let action = &program.actions[branch.action];
            discrete(&action.update)?;
            obstacle(action.rate.now.or(action.reception.now).filter(|_| !timed_rules), now)?;
            obstacle(action.rate.random.or(action.reception.random), "a rate, a probability or a weight is random")?;
        }
    }
    obstacle(shared.random_start, "its initial state is random")
}
