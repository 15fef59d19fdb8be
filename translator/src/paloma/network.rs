//! A tighter event loop for small models that are plain reaction networks, as compartment models of epidemics are.
//!
//! With a handful of reactions, rating them all after each event costs less than finding out which have changed.

use abccheck_lts::Halt;

use super::audience::Audience;
use super::binomial::{Chance, Response};
use super::channels::Channel;
use crate::population::{Census, Clock, Term};

/// Agents in `actor` each cause this at `rate`. It moves one agent or, as a broadcast, a binomial number.
#[derive(Clone, Copy, Default)]
struct Reaction {
    actor: usize,
    rate: f64,
    from: usize,
    to: usize,
    deaf: u32,
    chance: Option<Chance>,
}

pub(super) struct Network(Vec<Reaction>);

impl Network {
    const MOST: usize = 8;

    /// None unless every event that moves anybody moves them between one pair of places, with a fixed probability.
    pub fn new(channels: &[Channel], audiences: &[Audience], census: &Census) -> Option<Self> {
        let mut reactions = Vec::new();
        let mut factors = Vec::new();
        for channel in channels {
            let (acts, replies) = match channel {
                Channel::Quiet { acts, .. } => (&acts[..], &[][..]),
                Channel::Message { act, audience } => match &audiences[*audience] {
                    Audience::Broadcast(broadcast) => (std::slice::from_ref(act), &broadcast.replies[..]),
                    Audience::Unicast(_) => return None,
                },
            };
            for act in acts {
                let (step, deaf) = match replies {
                    [] if act.step.from == act.step.to => continue,
                    [] => (act.step, 0),
                    [reply] if act.step.from == act.step.to && reply.step.from != reply.step.to => {
                        factors.push((reactions.len(), reply));
                        (reply.step, reply.deaf)
                    }
                    _ => return None,
                };
                let (actor, from, to) = (act.step.from as usize, step.from as usize, step.to as usize);
                reactions.push(Reaction { actor, rate: act.rate, from, to, deaf, chance: None });
            }
            if reactions.len() > Self::MOST {
                return None;
            }
        }
        let mut network = Self(reactions);
        for (index, reply) in factors {
            let probability = reply.probability * network.invariant(&reply.factor, census)?;
            network.0[index].chance = Some(Chance::new(Some(probability).filter(|p| (0.0..=1.0).contains(p))?));
        }
        network.0.iter().all(|reaction| reaction.rate < 1e290).then_some(network)
    }

    /// The value of a term that no reaction changes, such as one over the whole population.
    fn invariant(&self, term: &Term, census: &Census) -> Option<f64> {
        self.keeps(term).then(|| term.value(&|place| census.places[place as usize].initial))
    }

    fn keeps(&self, term: &Term) -> bool {
        let summands = match term {
            Term::Sum(terms) => &terms[..],
            Term::Count(_) => std::slice::from_ref(term),
            _ => return term.operands().iter().all(|operand| self.keeps(operand)),
        };
        let times = |place: usize| summands.iter().filter(|summand| **summand == Term::Count(place as u32)).count();
        self.0.iter().all(|reaction| times(reaction.from) == times(reaction.to))
            && summands.iter().all(|summand| matches!(summand, Term::Count(_)) || self.keeps(summand))
    }

    pub fn advance(&self, state: &mut [u32], clock: &mut Clock, until: f64, most: u64) -> (u64, Halt) {
        match self.0.len() {
            0 => (0, if most == 0 { Halt::Events } else { Halt::Final }),
            1..=2 => self.unrolled::<2>(state, clock, until, most),
            3..=4 => self.unrolled::<4>(state, clock, until, most),
            _ => self.unrolled::<{ Self::MOST }>(state, clock, until, most),
        }
    }

    fn unrolled<const N: usize>(&self, state: &mut [u32], clock: &mut Clock, until: f64, most: u64) -> (u64, Halt) {
        let reactions: [Reaction; N] = std::array::from_fn(|index| self.0.get(index).copied().unwrap_or_default());
        // Each broadcast's response, and the number of listeners that it was worked out for.
        let (mut responses, mut listeners) = ([Response::default(); N], [0; N]);
        for taken in 0..most {
            let (mut total, mut sums) = (0.0, [0.0; N]);
            for (index, reaction) in reactions.iter().enumerate() {
                let mut rate = reaction.rate * f64::from(state[reaction.actor]);
                if let Some(chance) = &reaction.chance {
                    let present = state[reaction.from].saturating_sub(reaction.deaf);
                    if present != listeners[index] {
                        (listeners[index], responses[index]) = (present, Response::new(chance.hazard(present)));
                    }
                    rate *= responses[index].any;
                }
                total += rate;
                sums[index] = total;
            }
            let point = match clock.tick(total, until) {
                Ok(point) => point,
                Err(halt) => return (taken, halt),
            };
            let index = sums[..N - 1].iter().filter(|&&sum| point >= sum && sum < total).count();
            let Reaction { from, to, chance, .. } = &reactions[index];
            let copies = match chance {
                Some(chance) => chance.sample_positive(listeners[index], responses[index], &mut clock.random),
                None => 1,
            };
            state[*from] -= copies;
            state[*to] += copies;
        }
        (most, Halt::Events)
    }
}
