//! PALOMA's events. One channel holds a place's actions that send nothing, and each message has its own.
//!
//! While nobody watches the events, a sender that stays where it is counts only for the messages that move somebody:
//! its rate is multiplied by the probability of that, and the listeners are drawn given that it is so.

use std::sync::Arc;

use abccheck_lts::{Halt, Random, StepKind};
use abccheck_source::Fault;
use rand::Rng;

use super::audience::{Audience, Messages};
use super::binomial::Response;
use super::network::Network;
use super::unicast::Weights;
use super::unroll::Deed;
use crate::population::{Census, Clock, Command, Dynamics, Emit, Event, Flow, Move, Range, SharedTerms, weighted};

#[derive(Clone, Copy)]
pub(super) struct Act {
    pub action: u32,
    pub step: Move,
    pub rate: f64,
}

impl Act {
    #[inline]
    fn is_counted(&self, watched: bool) -> bool {
        watched || self.step.from != self.step.to
    }
}

pub(super) enum Channel {
    /// With the total rate of one agent while events are not watched, and while they are.
    Quiet {
        from: u32,
        acts: Vec<Act>,
        rates: [f64; 2],
    },
    Message {
        act: Act,
        audience: usize,
    },
}

pub(super) struct Channels {
    census: Arc<Census>,
    pub channels: Vec<Channel>,
    pub audiences: Vec<Audience>,
    /// For each place, the audiences that depend on its count.
    watchers: Vec<Vec<u32>>,
    network: Option<Network>,
}

/// What an audience would do with a message.
#[derive(Clone, Copy, Default)]
pub(super) struct Mood {
    is_current: bool,
    /// The probability that a message can be sent, which is 0 or 1, and that it moves a listener.
    sendable: f64,
    moving: f64,
    response: Response,
    weights: Weights,
}

fn audience_reads(audience: &Audience) -> Vec<u32> {
    let mut places = Vec::new();
    for reply in audience.replies() {
        places.push(reply.step.from);
        reply.factor.reads(&mut places);
    }
    places.sort_unstable();
    places.dedup();
    places
}

impl Channels {
    pub fn new(census: Arc<Census>, deeds: &[Deed], Messages { audiences, sends }: Messages) -> Self {
        let act = |deed: &Deed| Act { action: deed.action, step: deed.step, rate: deed.rate };
        let quiet: Vec<Act> = deeds.iter().filter(|deed| deed.message.is_none() && deed.rate > 0.0).map(act).collect();
        let messages = sends.into_iter().map(|(deed, audience)| Channel::Message { act: act(&deeds[deed]), audience });
        let quiet = quiet.chunk_by(|a, b| a.step.from == b.step.from).map(|acts| {
            let total = |watched| acts.iter().filter(|act| act.is_counted(watched)).map(|act| act.rate).sum();
            Channel::Quiet { from: acts[0].step.from, acts: acts.to_vec(), rates: [false, true].map(total) }
        });
        let mut watchers = vec![Vec::new(); census.places.len()];
        for (index, audience) in audiences.iter().enumerate() {
            audience_reads(audience).into_iter().for_each(|place| watchers[place as usize].push(index as u32));
        }
        let channels: Vec<Channel> = messages.chain(quiet).collect();
        Self { network: Network::new(&channels, &audiences, &census), census, channels, audiences, watchers }
    }

    #[inline]
    fn refresh(&self, audience: usize, state: &[u32], mood: &mut Mood) -> Result<(), Fault> {
        match &self.audiences[audience] {
            Audience::Broadcast(broadcast) => {
                mood.response = broadcast.response(state, &self.census)?;
                (mood.sendable, mood.moving) = (1.0, mood.response.any);
            }
            Audience::Unicast(unicast) => {
                mood.weights = unicast.weights(state, &self.census)?;
                let Weights { total, moving } = mood.weights;
                (mood.sendable, mood.moving) = if total > 0.0 { (1.0, moving / total) } else { (0.0, 0.0) };
            }
        }
        mood.is_current = true;
        Ok(())
    }
}

impl Dynamics for Channels {
    type Scratch = Vec<Mood>;

    fn scratch(&self) -> Vec<Mood> {
        vec![Mood::default(); self.audiences.len()]
    }

    fn channels(&self) -> usize {
        self.channels.len()
    }

    fn reads(&self, channel: usize) -> Vec<u32> {
        match &self.channels[channel] {
            Channel::Quiet { from, .. } => vec![*from],
            Channel::Message { act, audience } => {
                [vec![act.step.from], audience_reads(&self.audiences[*audience])].concat()
            }
        }
    }

    #[inline]
    fn changed(&self, place: u32, moods: &mut Vec<Mood>) {
        self.watchers[place as usize].iter().for_each(|&audience| moods[audience as usize].is_current = false);
    }

    #[inline(always)]
    fn rate(&self, channel: usize, state: &[u32], watched: bool, moods: &mut Vec<Mood>) -> Result<f64, Fault> {
        match &self.channels[channel] {
            Channel::Quiet { from, rates, .. } => Ok(f64::from(state[*from as usize]) * rates[usize::from(watched)]),
            Channel::Message { act, audience } => {
                let (senders, mood) = (state[act.step.from as usize], &mut moods[*audience]);
                if senders == 0 {
                    return Ok(0.0);
                }
                if !mood.is_current {
                    self.refresh(*audience, state, mood)?;
                }
                Ok(f64::from(senders) * act.rate * if act.is_counted(watched) { mood.sendable } else { mood.moving })
            }
        }
    }

    #[inline]
    fn draw(
        &self,
        channel: usize,
        state: &[u32],
        watched: bool,
        moods: &mut Vec<Mood>,
        random: &mut Random,
        event: &mut Event,
    ) -> Result<(), Fault> {
        let (act, audience) = match &self.channels[channel] {
            Channel::Message { act, audience } => (act, *audience),
            Channel::Quiet { acts, rates, .. } => {
                let act = if let [only] = &acts[..] {
                    only
                } else {
                    let counted = acts.iter().filter(|act| act.is_counted(watched)).map(|act| (act, act.rate));
                    weighted(random.random::<f64>() * rates[usize::from(watched)], counted).unwrap_or(&acts[0])
                };
                event.begin(act.action, StepKind::Private);
                event.moves.push(act.step);
                return Ok(());
            }
        };
        event.begin(act.action, StepKind::Message);
        event.moves.push(act.step);
        let mood = &moods[audience];
        if act.is_counted(watched) && random.random::<f64>() >= mood.moving {
            return Ok(());
        }
        match &self.audiences[audience] {
            Audience::Broadcast(broadcast) => {
                broadcast.draw(mood.response, state, &self.census, random, &mut event.moves)?
            }
            Audience::Unicast(unicast) => {
                event.moves.extend(unicast.draw(random.random::<f64>() * mood.weights.moving, state))
            }
        }
        Ok(())
    }

    fn sprint(&self, state: &mut [u32], clock: &mut Clock, until: f64, most: u64) -> Option<(u64, Halt)> {
        self.network.as_ref().map(|network| network.advance(state, clock, until, most))
    }

    fn outcomes(
        &self,
        channel: usize,
        state: &[u32],
        _moods: &mut Vec<Mood>,
        event: &mut Event,
        emit: &mut Emit<'_>,
    ) -> Result<(), Fault> {
        let (acts, audience) = match &self.channels[channel] {
            Channel::Quiet { acts, .. } => (&acts[..], None),
            Channel::Message { act, audience } => (std::slice::from_ref(act), Some(&self.audiences[*audience])),
        };
        for act in acts.iter().filter(|act| state[act.step.from as usize] > 0) {
            let rate = f64::from(state[act.step.from as usize]) * act.rate;
            event.begin(act.action, if audience.is_some() { StepKind::Message } else { StepKind::Private });
            event.moves.push(act.step);
            match audience {
                None => emit(event, rate)?,
                Some(Audience::Broadcast(broadcast)) => broadcast.outcomes(rate, state, &self.census, event, emit)?,
                Some(Audience::Unicast(unicast)) => unicast.outcomes(rate, state, &self.census, event, emit)?,
            }
        }
        Ok(())
    }

    fn can_be_listed(&self, initial: &[u32]) -> Result<(), Fault> {
        self.audiences.iter().try_for_each(|audience| match audience {
            Audience::Broadcast(broadcast) => broadcast.can_be_listed(initial, &self.census),
            Audience::Unicast(_) => Ok(()),
        })
    }

    fn flows(&self, shared: &mut SharedTerms) -> Result<Vec<Flow>, Fault> {
        Ok(super::equations::flows(self, shared))
    }

    fn ranges(&self) -> Vec<Range> {
        super::equations::ranges(self)
    }

    fn commands(&self, shared: &mut SharedTerms) -> Option<Vec<Command>> {
        super::equations::commands(self, shared)
    }
}
