//! A network as a PRISM model with a variable for each species, where that is exact.

use std::sync::Arc;

use abccheck_frontend::carma::tree::Statistic;
use abccheck_frontend::population::Name;

use super::Network;
use super::formulas::Formulas;
use crate::carma::cursor::{Fate, refuse_obstacles};
use crate::carma::evaluate::{Auxiliary, Question};
use crate::carma::model::Shared;
use crate::population::{Actions, Census, Command, Move, Place, Term};

const COMMANDS: usize = 20_000;

/// None if the environment changes anything, if a broadcast can move a listener (how many it moves is binomial, which no
/// fixed list of commands can say), or if a rate or a measure is no formula in PRISM's language.
pub fn prism(shared: &Arc<Shared>, measures: &[(String, Question)]) -> Option<String> {
    let model = &shared.program.model;
    refuse_obstacles(shared, false, super::obstacle).ok()?;
    let network = Network::new(shared).ok().filter(|it| it.counters.is_empty() && !it.species.is_empty())?;
    if model.aggregates.iter().any(|aggregate| aggregate.statistic != Statistic::Count) {
        return None;
    }
    let (mut census, mut actions, mut commands) = (Census::default(), Actions::default(), Vec::new());
    for (agent, initial) in network.species.iter().zip(network.initial_counts()) {
        census.add_counted(Place { name: shared.program.describe(agent), initial, ..Place::default() });
    }
    let mut fates = network
        .outputs
        .iter()
        .map(|it| &it.fates)
        .chain(network.audiences.iter().flat_map(|it| &it.listeners).map(|it| &it.1));
    let kills = fates.any(|fates| fates.iter().any(|(to, _)| to.is_none()));
    let killed = kills.then(|| census.add_counted(Place { name: "killed".into(), ..Place::default() }));
    let mut formulas = Formulas::new(&network, usize::from(kills));
    for output in &network.outputs {
        let (audience, branch) = (&network.audiences[output.audience], &model.branches[output.branch]);
        let (action, span) = (&model.actions[branch.action], branch.span);
        let moved = |from: u32, (to, _): &Fate| Some(Move { from, to: to.or(killed)?, copies: 1, span });
        let moves_listeners =
            audience.listeners.iter().any(|(from, fates)| fates.iter().any(|(to, _)| *to != Some(*from)));
        if !output.born.is_empty() || (action.is_broadcast && moves_listeners) || commands.len() > COMMANDS {
            return None;
        }
        let mut receptions = Vec::from_iter(action.is_broadcast.then_some((None, Term::Constant(1.0))));
        if !action.is_broadcast {
            let (shares, _) = formulas.reach(audience, Some(output.sender)).ok()?;
            for ((from, fates), share) in audience.listeners.iter().zip(shares) {
                receptions.extend(
                    fates
                        .iter()
                        .map(|fate| (moved(*from, fate), Term::product([share.clone(), Term::Constant(fate.1)]))),
                );
            }
        }
        let (action, frequency) =
            (actions.id(&Name { text: action.name.to_string(), span }), formulas.frequency(output).ok()?);
        for (fate, (reception, chance)) in
            output.fates.iter().flat_map(|fate| receptions.iter().map(move |it| (fate, it)))
        {
            let rate = Term::product([frequency.clone(), Term::Constant(fate.1), chance.clone()]);
            commands.push(Command {
                action,
                moves: moved(output.sender, fate).into_iter().chain(*reception).collect(),
                rate,
            });
        }
    }
    let measures = measures.iter().map(|(name, question)| Some((name.clone(), formulas.answer(question).ok()?)));
    let measures = measures.collect::<Option<Vec<_>>>()?;
    let terms = formulas
        .symbols
        .auxiliaries
        .into_iter()
        .map(|it| if let Auxiliary::Term(term) = it { Some(term) } else { None });
    let (initial, terms) = (census.initial_state().ok()?, terms.collect::<Option<Vec<_>>>()?);
    Some(crate::prism::counted(&census, &initial, &actions, commands, &terms, &measures))
}
