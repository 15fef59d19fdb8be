//! PEPA's events, from apparent rates.
//!
//! Unfolding the rule for cooperation, an event's rate is the apparent rate of its whole channel, times each
//! participant's share of the apparent rate wherever there is a choice. So one pass upwards rates a channel, and one
//! downwards draws or lists its events.

use std::sync::Arc;

use abccheck_lts::{Random, StepKind};
use abccheck_source::{Diagnostic, Fault, Span};
use rand::Rng;

use super::composition::{Channel, Offer, System};
use super::derivatives::Rate;
use crate::population::{Actions, Census, Command, Dynamics, Emit, Event, Flow, Move, SharedTerms, TAU, weighted};

pub(super) struct Offers {
    pub census: Arc<Census>,
    pub offers: Vec<Offer>,
    pub channels: Vec<Channel>,
    names: Vec<String>,
}

/// A set of the ways in which an action is enabled: none, one, or both, which is an error.
pub(super) type Pace = u8;
pub(super) const ACTIVE: Pace = 1;
pub(super) const PASSIVE: Pace = 2;
pub(super) const MIXED: Pace = ACTIVE | PASSIVE;

pub(super) fn pace(rate: Rate) -> Pace {
    if rate.is_passive { PASSIVE } else { ACTIVE }
}

impl Channel {
    pub fn label(&self) -> u32 {
        if self.is_hidden { TAU } else { self.action }
    }
}

impl Offers {
    pub fn new(census: Arc<Census>, System { offers, channels }: System, actions: &Actions) -> Self {
        Self { census, offers, channels, names: actions.list().iter().map(|action| action.name.clone()).collect() }
    }

    pub fn name(&self, channel: &Channel) -> &str {
        &self.names[channel.action as usize]
    }

    /// The moves that have agents to make them, each with its rate for all of those.
    #[inline]
    fn enabled<'s>(&self, moves: &'s [(Move, Rate)], state: &'s [u32]) -> impl Iterator<Item = (&'s Move, Rate)> {
        let first = moves[0].0.from;
        let (slot, code) = self.census.cell(first);
        // A lone component's place is found by halving, since a queue may have thousands.
        let here = code.map(|code| (first - code).wrapping_add(state[slot as usize]));
        let start = here.map_or(0, |here| moves.partition_point(|(step, _)| step.from < here));
        let near = moves[start..].iter().take_while(move |(step, _)| here.is_none_or(|here| step.from == here));
        near.filter_map(move |(step, rate)| {
            let agents = if here.is_some() { 1 } else { state[(slot + (step.from - first)) as usize] };
            (agents > 0).then(|| (step, Rate { value: rate.value * f64::from(agents), ..*rate }))
        })
    }

    /// Notes the apparent rate of an offer and, if it is enabled, of all its parts.
    fn apparent_rate(&self, offer: usize, state: &[u32], rates: &mut [f64]) -> Pace {
        let (mut rate, mut found) = (0.0, 0);
        match &self.offers[offer] {
            Offer::Own(moves) => {
                for (_, own) in self.enabled(moves, state) {
                    rate += own.value;
                    found |= pace(own);
                }
            }
            Offer::Any(parts) => {
                for &part in parts {
                    found |= self.apparent_rate(part, state, rates);
                    rate += rates[part];
                }
            }
            Offer::All(parts) => {
                (rate, found) = (f64::INFINITY, PASSIVE);
                for &part in parts {
                    match (found, self.apparent_rate(part, state, rates)) {
                        (_, 0) => {
                            rates[offer] = 0.0;
                            return 0;
                        }
                        (MIXED, _) | (ACTIVE, PASSIVE) => {}
                        (so_far, this) if so_far == this => rate = rate.min(rates[part]),
                        (_, this) => (rate, found) = (rates[part], this),
                    }
                }
            }
        }
        rates[offer] = rate;
        found
    }

    /// An enabled activity that is to blame for an offer's pace.
    fn culprit(&self, offer: usize, wanted: Pace, state: &[u32], rates: &mut [f64]) -> Option<Span> {
        match &self.offers[offer] {
            Offer::Own(moves) => self.enabled(moves, state).find(|(_, rate)| pace(*rate) == wanted).map(|m| m.0.span),
            Offer::Any(parts) | Offer::All(parts) => {
                let mut having =
                    |pace: Pace| parts.iter().copied().find(|&p| self.apparent_rate(p, state, rates) == pace);
                let part = having(MIXED).or_else(|| having(wanted))?;
                self.culprit(part, wanted, state, rates)
            }
        }
    }

    #[cold]
    fn fault(&self, channel: &Channel, found: Pace, state: &[u32], rates: &mut [f64]) -> Fault {
        let mut span = |wanted| self.culprit(channel.root, wanted, state, rates).unwrap_or_default();
        let name = self.name(channel);
        Box::new(match found {
            PASSIVE => Diagnostic::error(format!("the passive action `{name}` has no active partner"))
                .at(span(PASSIVE), "nothing gives this a rate")
                .help(format!("cooperate on `{name}` with a component that has a rate for it, before any hiding")),
            _ => Diagnostic::error(format!("the action `{name}` is enabled both actively and passively at once"))
                .at(span(PASSIVE), "passive here")
                .at(span(ACTIVE), "active here")
                .help("a rate and a passive weight cannot be added up to an apparent rate"),
        })
    }

    fn begin(&self, channel: &Channel, event: &mut Event) {
        let is_joint = matches!(self.offers[channel.root], Offer::All(_));
        event.begin(channel.label(), if is_joint { StepKind::Joint } else { StepKind::Private });
    }

    fn pick(&self, offer: usize, state: &[u32], rates: &[f64], random: &mut Random, moves: &mut Vec<Move>) {
        match &self.offers[offer] {
            Offer::All(parts) => parts.iter().for_each(|&part| self.pick(part, state, rates, random, moves)),
            Offer::Own(own) if own.len() == 1 => moves.push(own[0].0),
            Offer::Own(own) => {
                let enabled = self.enabled(own, state).map(|(step, rate)| (*step, rate.value));
                moves.extend(weighted(random.random::<f64>() * rates[offer], enabled));
            }
            Offer::Any(parts) => {
                let point = random.random::<f64>() * rates[offer];
                if let Some(part) = weighted(point, parts.iter().map(|&part| (part, rates[part]))) {
                    self.pick(part, state, rates, random, moves);
                }
            }
        }
    }

    /// Completes the event with every choice for the `pending` offers, which it leaves as it found them.
    fn list(
        &self,
        rate: f64,
        state: &[u32],
        scratch: &mut Scratch,
        event: &mut Event,
        emit: &mut Emit<'_>,
    ) -> Result<(), Fault> {
        let Some(offer) = scratch.pending.pop() else { return emit(event, rate) };
        let (waiting, per_unit) = (scratch.pending.len(), rate / scratch.rates[offer]);
        match &self.offers[offer] {
            Offer::Own(moves) => {
                for (step, own) in self.enabled(moves, state) {
                    event.moves.push(*step);
                    self.list(per_unit * own.value, state, scratch, event, emit)?;
                    event.moves.pop();
                }
            }
            Offer::Any(parts) => {
                for &part in parts {
                    if scratch.rates[part] > 0.0 {
                        scratch.pending.push(part);
                        self.list(per_unit * scratch.rates[part], state, scratch, event, emit)?;
                        scratch.pending.truncate(waiting);
                    }
                }
            }
            Offer::All(parts) => {
                scratch.pending.extend(parts.iter().rev());
                self.list(rate, state, scratch, event, emit)?;
                scratch.pending.truncate(waiting);
            }
        }
        scratch.pending.push(offer);
        Ok(())
    }

    /// Every activity in an offer.
    pub fn activities(&self, offer: usize) -> Vec<(Move, Rate)> {
        let (mut found, mut pending) = (Vec::new(), vec![offer]);
        while let Some(offer) = pending.pop() {
            match &self.offers[offer] {
                Offer::Own(moves) => found.extend(moves),
                Offer::Any(parts) | Offer::All(parts) => pending.extend(parts.iter().rev()),
            }
        }
        found
    }
}

pub(super) struct Scratch {
    /// For each offer, its apparent rate when its channel was last rated.
    rates: Vec<f64>,
    pending: Vec<usize>,
}

impl Dynamics for Offers {
    type Scratch = Scratch;

    fn scratch(&self) -> Scratch {
        Scratch { rates: vec![0.0; self.offers.len()], pending: Vec::new() }
    }

    fn channels(&self) -> usize {
        self.channels.len()
    }

    fn reads(&self, channel: usize) -> Vec<u32> {
        self.activities(self.channels[channel].root).iter().map(|(step, _)| step.from).collect()
    }

    #[inline]
    fn rate(&self, channel: usize, state: &[u32], _watched: bool, scratch: &mut Scratch) -> Result<f64, Fault> {
        let channel = &self.channels[channel];
        match self.apparent_rate(channel.root, state, &mut scratch.rates) {
            0 | ACTIVE => Ok(scratch.rates[channel.root]),
            found => Err(self.fault(channel, found, state, &mut scratch.rates)),
        }
    }

    fn draw(
        &self,
        channel: usize,
        state: &[u32],
        _watched: bool,
        scratch: &mut Scratch,
        random: &mut Random,
        event: &mut Event,
    ) -> Result<(), Fault> {
        self.begin(&self.channels[channel], event);
        self.pick(self.channels[channel].root, state, &scratch.rates, random, &mut event.moves);
        Ok(())
    }

    fn outcomes(
        &self,
        channel: usize,
        state: &[u32],
        scratch: &mut Scratch,
        event: &mut Event,
        emit: &mut Emit<'_>,
    ) -> Result<(), Fault> {
        let rate = self.rate(channel, state, true, scratch)?;
        if rate == 0.0 {
            return Ok(());
        }
        self.begin(&self.channels[channel], event);
        scratch.pending.clear();
        scratch.pending.push(self.channels[channel].root);
        self.list(rate, state, scratch, event, emit)
    }

    fn flows(&self, shared: &mut SharedTerms) -> Result<Vec<Flow>, Fault> {
        super::equations::flows(self, shared)
    }

    fn commands(&self, shared: &mut SharedTerms) -> Option<Vec<Command>> {
        super::equations::commands(self, shared)
    }
}
