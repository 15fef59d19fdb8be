//! Every event that a state allows: a sender, its receivers, and the environment's reaction.

use abccheck_lts::Story;
use abccheck_source::{Diagnostic, Fault, limits};

use super::broadcast::{Delivery, hear};
use super::memory::{OUTCOMES, Offer, too_many_outcomes};
use super::successors::normalise;
use super::{Explorer, Population, Present};
use crate::carma::agent::POPULATION;
use crate::carma::program::Program;
use crate::carma::value::Value;

impl Explorer {
    /// Fills `successors`, and if asked gives a story for each.
    pub(super) fn find_successors(&mut self, state: &[u32], tells: bool) -> Result<Vec<Story>, Fault> {
        self.memory.forget_if_full();
        self.successors.clear();
        let (shared, mut present) = (self.shared.clone(), self.present(state));
        let program = &shared.program;
        // Ids depend on the order in which threads met agents, and the order of steps must not.
        present.agents.sort_unstable_by(|a, b| a.agent.cmp(&b.agent));
        let population: i64 = present.agents.iter().map(|it| i64::from(it.count)).sum();
        let (mut moves, mut stories) = (Vec::new(), Vec::new());
        for sender in &present.agents {
            for offer in self.memory.offers(sender)?.iter() {
                let branch = &program.model.branches[offer.branch];
                let rate =
                    offer.rate.map_or_else(|| present.evaluator(program).rate(branch.action, &sender.agent), Ok)?;
                if rate == 0.0 {
                    continue;
                }
                let rate = rate * f64::from(offer.copies) * f64::from(sender.count);
                if rate.is_infinite() {
                    return Err(Diagnostic::error("the total rate of this action is not finite")
                        .at(branch.span, "")
                        .into());
                }
                let message = offer.message.as_ref().map_err(Fault::clone)?;
                let deliveries = self.deliveries(program, &present, sender, offer, &message.payload)?;
                if deliveries.is_empty() {
                    continue;
                }
                shared.note_taken(offer.branch);
                let (fates, effects) =
                    (self.memory.fates(sender, offer.branch)?, self.memory.effects(&present, sender, offer.branch)?);
                if deliveries.len().saturating_mul(fates.len() * effects.len()) > OUTCOMES {
                    return Err(too_many_outcomes(branch.span));
                }
                for effect in effects.iter() {
                    if population + effect.born.iter().map(|(_, count)| count).sum::<i64>() > POPULATION as i64 {
                        return Err(limits::exceeded(branch.span, "the population", POPULATION).into());
                    }
                    for (delivery, &(to, chance)) in
                        deliveries.iter().flat_map(|it| fates.iter().map(move |fate| (it, fate)))
                    {
                        moves.clear();
                        moves.extend(delivery.moves.iter().chain(&effect.born).chain(&[(sender.id, -1)]));
                        moves.extend(to.map(|to| (to, 1)));
                        normalise(&mut moves);
                        let rate = rate * delivery.probability * chance * effect.probability;
                        if self.successors.add(state, effect.globals, &moves, message.labels, rate) && tells {
                            let agent = |id: u32| present.agents.iter().find(|it| it.id == id).map(|it| &*it.agent);
                            let receivers: Vec<_> = delivery
                                .receivers
                                .iter()
                                .filter_map(|&(id, input)| Some((agent(id)?, input)))
                                .collect();
                            stories.push(program.story(
                                (&sender.agent, offer.branch),
                                &message.payload,
                                &receivers,
                                None,
                            ));
                        }
                    }
                }
            }
        }
        Ok(stories)
    }

    /// None for a unicast that is blocked.
    fn deliveries(
        &mut self,
        program: &Program,
        present: &Present,
        sender: &Population,
        offer: &Offer,
        payload: &[Value],
    ) -> Result<Vec<Delivery>, Fault> {
        let branch = &program.model.branches[offer.branch];
        let is_broadcast = program.model.actions[branch.action].is_broadcast;
        let mut deliveries = Vec::from_iter(is_broadcast.then(|| Delivery { probability: 1.0, ..Delivery::default() }));
        let mut total_weight = 0.0;
        for receiver in if offer.is_audible { &present.agents[..] } else { &[] } {
            let count = receiver.count - u32::from(receiver.id == sender.id);
            let hearing = if count > 0 { self.memory.hearing(sender, offer.branch, payload, receiver)? } else { None };
            let Some(hearing) = hearing else { continue };
            let evaluate = || present.evaluator(program).reception(branch.action, &sender.agent, &receiver.agent);
            let reception = hearing.reception.map_or_else(evaluate, Ok)?;
            if reception == 0.0 {
                continue;
            }
            let fates = hearing.fates.as_ref().map_err(Fault::clone)?;
            fates.iter().for_each(|&(input, _)| self.shared.note_taken(input));
            if is_broadcast {
                deliveries = hear(deliveries, receiver.id, count, reception, fates)
                    .ok_or_else(|| too_many_outcomes(branch.span))?;
                continue;
            }
            let weight = reception * f64::from(count);
            total_weight += weight;
            deliveries.extend(fates.iter().map(|&(input, (to, chance))| Delivery {
                moves: [(receiver.id, -1)].into_iter().chain(to.map(|to| (to, 1))).collect(),
                probability: weight * chance,
                receivers: vec![(receiver.id, input)],
            }));
        }
        if !is_broadcast {
            deliveries.iter_mut().for_each(|delivery| delivery.probability /= total_weight);
        }
        Ok(deliveries)
    }
}
