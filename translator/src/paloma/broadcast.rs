//! The listeners of a broadcast, each of which reacts independently.
//!
//! A listener with several inputs for the action takes each with its own probability, so together they may not pass 1.

use std::ops::Range;

use abccheck_lts::Random;
use abccheck_source::{Diagnostic, Fault, limits};
use rand::Rng;

use super::audience::Reply;
use super::binomial::{Chance, Response};
use crate::population::{Census, Emit, Event, Move, too_many_outcomes};

pub(super) struct Broadcast {
    pub replies: Vec<Reply>,
    crowds: Vec<Crowd>,
}

/// The listeners in one place.
struct Crowd {
    replies: Range<usize>,
    /// Of leaving the place, where that does not depend on the counts.
    chance: Option<Chance>,
}

/// Rounding may take a sum of probabilities this far out of bounds.
const SLACK: f64 = 1e-12;

/// The probability that a listener leaves its place by a reply.
fn leaving(reply: &Reply, state: &[u32]) -> f64 {
    if reply.step.from == reply.step.to { 0.0 } else { (reply.probability * reply.factor(state)).max(0.0) }
}

fn chance(replies: &[Reply], state: &[u32], census: &Census) -> Result<Chance, Fault> {
    let (mut total, mut moving) = (0.0, 0.0);
    for reply in replies.iter().filter(|reply| reply.probability > 0.0) {
        let probability = reply.probability * reply.factor(state);
        total += probability;
        if !(probability >= -SLACK && total <= 1.0 + SLACK) {
            let name = &census.places[reply.step.from as usize].name;
            let shown = if probability < 0.0 { probability } else { total };
            let message =
                format!("an agent in `{name}` reacts with the probability {shown}, which is not between 0 and 1");
            let help = match replies.len() {
                1 => "that is the action's probability times its perception function",
                _ => "the probabilities of a state's inputs for one action add up",
            };
            return Err(Diagnostic::error(message).at(reply.step.span, "by this input").help(help).into());
        }
        moving += if reply.step.from == reply.step.to { 0.0 } else { probability };
    }
    Ok(Chance::new(if moving > 1.0 - 4.0 * f64::EPSILON { 1.0 } else { moving }))
}

/// For each reply that moves anyone, its share of those who leave by it or by a later one.
fn shares<'r>(replies: &'r [Reply], state: &'r [u32]) -> impl Iterator<Item = (&'r Reply, f64)> {
    replies.iter().enumerate().filter(|(_, reply)| leaving(reply, state) > 0.0).map(move |(index, reply)| {
        (reply, leaving(reply, state) / replies[index..].iter().map(|later| leaving(later, state)).sum::<f64>())
    })
}

impl Broadcast {
    pub fn new(replies: Vec<Reply>, census: &Census) -> Result<Self, Fault> {
        let (mut crowds, mut start) = (Vec::new(), 0);
        for own in replies.chunk_by(|a, b| a.step.from == b.step.from) {
            let is_fixed = own.iter().all(|reply| reply.factor.constant().is_some());
            let chance = is_fixed.then(|| chance(own, &[], census)).transpose()?;
            crowds.push(Crowd { replies: start..start + own.len(), chance });
            start += own.len();
        }
        Ok(Self { replies, crowds })
    }

    /// How many listen, and the chance that each leaves.
    #[inline]
    fn crowd(&self, crowd: &Crowd, state: &[u32], census: &Census) -> Result<Option<(u32, Chance)>, Fault> {
        Ok(match (self.replies[crowd.replies.start].listeners(state), crowd.chance) {
            (0, _) => None,
            (listeners, Some(chance)) => Some((listeners, chance)),
            (listeners, None) => Some((listeners, chance(&self.replies[crowd.replies.clone()], state, census)?)),
        })
    }

    /// Whether anybody leaves.
    #[inline]
    pub fn response(&self, state: &[u32], census: &Census) -> Result<Response, Fault> {
        let mut hazard = 0.0;
        for crowd in &self.crowds {
            hazard += self.crowd(crowd, state, census)?.map_or(0.0, |(listeners, chance)| chance.hazard(listeners));
        }
        Ok(Response::new(hazard))
    }

    /// Draws the listeners' moves, given that there is at least one.
    ///
    /// Lay the crowds' hazards end to end. The first point of a Poisson process along them falls in the first crowd
    /// that reacts; those before it do not, and those after it are free to.
    #[inline]
    pub fn draw(
        &self,
        response: Response,
        state: &[u32],
        census: &Census,
        random: &mut Random,
        moves: &mut Vec<Move>,
    ) -> Result<(), Fault> {
        if let [only] = &self.crowds[..] {
            if let Some((listeners, chance)) = self.crowd(only, state, census)? {
                self.split(only, chance.sample_positive(listeners, response, random), state, random, moves);
            }
            return Ok(());
        }
        let point = (-(-random.random::<f64>() * response.any).ln_1p()).min(response.hazard.next_down());
        let mut passed = 0.0;
        for crowd in &self.crowds {
            let Some((listeners, chance)) = self.crowd(crowd, state, census)? else { continue };
            let (before, hazard) = (passed, chance.hazard(listeners));
            passed += hazard;
            if point < before {
                self.split(crowd, chance.sample(listeners, random), state, random, moves);
            } else if point < passed {
                let leaving = chance.sample_positive(listeners, Response::new(hazard), random);
                self.split(crowd, leaving, state, random, moves);
            }
        }
        Ok(())
    }

    /// Divides those who leave a place among its replies.
    #[inline]
    fn split(&self, crowd: &Crowd, mut leaving: u32, state: &[u32], random: &mut Random, moves: &mut Vec<Move>) {
        match &self.replies[crowd.replies.clone()] {
            _ if leaving == 0 => {}
            [only] => moves.push(Move { copies: leaving, ..only.step }),
            several => {
                for (reply, share) in shares(several, state) {
                    let copies = if share >= 1.0 { leaving } else { Chance::new(share).sample(leaving, random) };
                    moves.extend((copies > 0).then_some(Move { copies, ..reply.step }));
                    leaving -= copies;
                }
            }
        }
    }

    /// Refuses listeners who have more ways of reacting than can be listed.
    pub fn can_be_listed(&self, state: &[u32], census: &Census) -> Result<(), Fault> {
        let mut outcomes = 1.0;
        for crowd in &self.crowds {
            if let Ok(Some((listeners, chance))) = self.crowd(crowd, state, census)
                && chance.probability > 0.0
                && chance.probability < 1.0
            {
                outcomes *= f64::from(listeners) + 1.0;
                if outcomes > limits::BRANCHING as f64 {
                    return Err(too_many_outcomes(self.replies[crowd.replies.start].step.span));
                }
            }
        }
        Ok(())
    }

    /// Completes the sender's event in every way that the listeners can react.
    pub fn outcomes(
        &self,
        rate: f64,
        state: &[u32],
        census: &Census,
        event: &mut Event,
        emit: &mut Emit<'_>,
    ) -> Result<(), Fault> {
        let mut trials = Vec::new();
        for crowd in &self.crowds {
            let Some((listeners, chance)) = self.crowd(crowd, state, census)? else { continue };
            if chance.probability > 0.0 {
                trials.push(Trial::Leave(listeners, chance));
                let own = shares(&self.replies[crowd.replies.clone()], state);
                trials.extend(own.map(|(reply, share)| Trial::Take(reply.step, Chance::new(share))));
            }
        }
        list(&trials, 0, rate, 0, event, emit)
    }
}

/// A multinomial as a row of binomials.
enum Trial {
    /// How many of these listeners leave their place.
    Leave(u32, Chance),
    /// How many of those still to be placed make this move.
    Take(Move, Chance),
}

fn list(
    mut trials: &[Trial],
    mut unplaced: u32,
    rate: f64,
    depth: u32,
    event: &mut Event,
    emit: &mut Emit<'_>,
) -> Result<(), Fault> {
    while let Some((trial, later)) = trials.split_first() {
        let (candidates, chance) = match trial {
            Trial::Leave(listeners, chance) => (*listeners, chance),
            Trial::Take(_, chance) => (unplaced, chance),
        };
        let settle = |copies: u32, event: &mut Event| match trial {
            Trial::Leave(..) => copies,
            Trial::Take(step, _) => {
                event.moves.extend((copies > 0).then_some(Move { copies, ..*step }));
                candidates - copies
            }
        };
        if candidates == 0 || chance.probability >= 1.0 {
            (unplaced, trials) = (settle(candidates, event), later);
            continue;
        }
        if candidates as usize >= limits::BRANCHING || depth as usize > limits::RECURSION {
            return Err(too_many_outcomes(event.moves[0].span));
        }
        let before = event.moves.len();
        for (copies, mass) in chance.distribution(candidates).into_iter().enumerate() {
            event.moves.truncate(before);
            let unplaced = settle(copies as u32, event);
            list(later, unplaced, rate * mass, depth + 1, event, emit)?;
        }
        return Ok(());
    }
    emit(event, rate)
}
