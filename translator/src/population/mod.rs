//! What PALOMA and PEPA share. Both count the agents in each local state, a *place*, and differ only in which events
//! move them: a language implements [`Dynamics`], and gets the explorer's cursor, the simulator and the mean field.

mod actions;
mod census;
mod clock;
mod cursor;
mod definitions;
mod flows;
mod model;
mod picture;
mod ranges;
mod scope;
mod simulator;
mod term;
mod wheel;
mod writing;

use abccheck_lts::{Halt, Random, StepKind};
use abccheck_source::{Fault, Span};

pub(crate) use actions::{Action, Actions, TAU};
pub(crate) use census::{Census, Location, Place};
pub(crate) use clock::Clock;
pub(crate) use cursor::too_many_outcomes;
pub(crate) use definitions::{constants, measures};
pub(crate) use flows::{Flow, SharedTerms};
pub(crate) use model::Populations;
pub(crate) use ranges::Range;
pub(crate) use scope::{Operand, Scope};
pub(crate) use term::{Function, Term};
pub(crate) use writing::Notation;

/// Agents that go from one place to another, or stay, by the action at `span`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub from: u32,
    pub to: u32,
    pub copies: u32,
    pub span: Span,
}

/// The first of an event's moves is that of its actor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Event {
    pub action: u32,
    pub kind: StepKind,
    pub moves: Vec<Move>,
}

impl Event {
    #[inline]
    pub fn begin(&mut self, action: u32, kind: StepKind) {
        self.action = action;
        self.kind = kind;
        self.moves.clear();
    }
}

/// An event with fixed moves, and its rate in every state that has the agents for them.
pub(crate) struct Command {
    pub action: u32,
    pub moves: Vec<Move>,
    pub rate: Term,
}

/// Receives an event that can happen, with its rate.
pub(crate) type Emit<'a> = dyn FnMut(&Event, f64) -> Result<(), Fault> + 'a;

/// A language's events, in *channels*: groups whose total rate is cheap to compute, however many outcomes they have.
pub(crate) trait Dynamics: Send + Sync + 'static {
    /// One thread's working values.
    type Scratch: Send;

    fn scratch(&self) -> Self::Scratch;

    fn channels(&self) -> usize;

    /// The places whose counts the channel depends on. It is idle while they are all empty.
    fn reads(&self, channel: usize) -> Vec<u32>;

    /// Says that the count of a place has changed since the last call of [`Self::rate`].
    #[inline]
    fn changed(&self, _place: u32, _scratch: &mut Self::Scratch) {}

    /// The channel's total rate. Unless events are `watched`, it may leave out those that move nobody.
    fn rate(&self, channel: usize, state: &[u32], watched: bool, scratch: &mut Self::Scratch) -> Result<f64, Fault>;

    /// Picks one of the events that [`Self::rate`] has counted in this state.
    fn draw(
        &self,
        channel: usize,
        state: &[u32],
        watched: bool,
        scratch: &mut Self::Scratch,
        random: &mut Random,
        event: &mut Event,
    ) -> Result<(), Fault>;

    /// Takes events that nobody watches in a loop of the language's own, if it has a faster one for this model.
    fn sprint(&self, _state: &mut [u32], _clock: &mut Clock, _until: f64, _most: u64) -> Option<(u64, Halt)> {
        None
    }

    /// Lists every event of the channel.
    fn outcomes(
        &self,
        channel: usize,
        state: &[u32],
        scratch: &mut Self::Scratch,
        event: &mut Event,
        emit: &mut Emit<'_>,
    ) -> Result<(), Fault>;

    /// Refuses a system whose events are plainly too many to list.
    fn can_be_listed(&self, _initial: &[u32]) -> Result<(), Fault> {
        Ok(())
    }

    /// The expected movement of agents.
    fn flows(&self, shared: &mut SharedTerms) -> Result<Vec<Flow>, Fault>;

    /// What the numbers in those flows must satisfy, where they depend on the counts.
    fn ranges(&self) -> Vec<Range> {
        Vec::new()
    }

    /// Every event, if they are a reasonably short list that does not depend on the state.
    fn commands(&self, shared: &mut SharedTerms) -> Option<Vec<Command>>;
}

/// Picks an item with probability in proportion to its weight, given a point between 0 and the weights' sum. Rounding
/// can leave the point past the end, and then it is the last with any weight.
#[inline]
pub(crate) fn weighted<T>(mut point: f64, items: impl IntoIterator<Item = (T, f64)>) -> Option<T> {
    let mut last = None;
    for (item, weight) in items {
        if point < weight {
            return Some(item);
        }
        if weight > 0.0 {
            point -= weight;
            last = Some(item);
        }
    }
    last
}
