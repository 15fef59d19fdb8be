//! Lists the steps of a state, adding up the events that have the same action and the same effect.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use abccheck_lts::{Change, Cursor, InputIndex, Label, LabelSet, Observable, Snapshot, Steps, Story, Value};
use abccheck_source::{Fault, limits};
use fixedbitset::FixedBitSet;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::model::System;
use super::{Census, Dynamics, Event};

pub(super) struct Walker<D: Dynamics> {
    system: Arc<System<D>>,
    scratch: D::Scratch,
    /// The state being expanded, at its full length.
    state: Vec<u32>,
    live: FixedBitSet,
    event: Event,
    tally: Tally,
}

#[derive(Default)]
struct Tally {
    /// The state, except while an event is tried on it.
    target: Vec<u32>,
    changes: Vec<Change>,
    /// The action, the changes and the rate of each step.
    steps: Vec<(u32, Range<usize>, f64)>,
    positions: HashTable<(u64, usize)>,
    hasher: DefaultHashBuilder,
}

impl Tally {
    /// Counts an event, and says whether it is a new step.
    fn add(&mut self, census: &Census, state: &[u32], event: &Event, rate: f64) -> bool {
        let start = self.changes.len();
        event.moves.iter().for_each(|step| census.apply(&mut self.target, step));
        for place in event.moves.iter().flat_map(|step| [step.from, step.to]) {
            let slot = census.cell(place).0;
            let value = std::mem::replace(&mut self.target[slot as usize], state[slot as usize]);
            if value != state[slot as usize] {
                self.changes.push((slot, value));
            }
        }
        self.changes[start..].sort_unstable();
        let changes = &self.changes[start..];
        let hash = self.hasher.hash_one((event.action, changes));
        let is_same = |&(_, position): &(u64, usize)| {
            let (action, range, _) = &self.steps[position];
            *action == event.action && self.changes[range.clone()] == *changes
        };
        if let Some(&(_, position)) = self.positions.find(hash, is_same) {
            self.steps[position].2 += rate;
            self.changes.truncate(start);
            return false;
        }
        self.positions.insert_unique(hash, (hash, self.steps.len()), |entry| entry.0);
        self.steps.push((event.action, start..self.changes.len(), rate));
        true
    }
}

impl<D: Dynamics> Walker<D> {
    pub fn new(system: Arc<System<D>>) -> Self {
        let (scratch, live) = (system.dynamics.scratch(), FixedBitSet::with_capacity(system.dynamics.channels()));
        Self { system, scratch, live, state: Vec::new(), event: Event::default(), tally: Tally::default() }
    }

    /// Fills the tally, and shows `first` the first event of each step.
    fn list(&mut self, source: &[u32], mut first: impl FnMut(&Event)) -> Result<(), Fault> {
        let Self { system, scratch, state, live, event, tally } = self;
        state.clear();
        state.extend_from_slice(source);
        state.resize(system.census.slots.len(), 0);
        tally.target.clone_from(state);
        tally.changes.clear();
        tally.steps.clear();
        tally.positions.clear();
        live.clear();
        for (slot, &value) in system.census.slots.iter().zip(state.iter()).filter(|(slot, n)| slot.is_lone || **n > 0) {
            let place = slot.places.start + if slot.is_lone { value } else { 0 };
            system.readers[place as usize].iter().for_each(|&channel| live.insert(channel as usize));
        }
        let mut events = 0;
        let mut emit = |event: &Event, rate: f64| {
            events += 1;
            if events > limits::BRANCHING {
                return Err(too_many_outcomes(event.moves[0].span));
            }
            if rate.is_infinite() {
                return Err(limits::exceeded(event.moves[0].span, "the rate of this action", "1e308").into());
            }
            // A step that is too unlikely for a float is still a step.
            if tally.add(&system.census, state, event, rate.max(f64::MIN_POSITIVE)) {
                first(event);
            }
            Ok(())
        };
        live.ones().try_for_each(|channel| system.dynamics.outcomes(channel, state, scratch, event, &mut emit))
    }
}

pub(crate) fn too_many_outcomes(span: abccheck_source::Span) -> Fault {
    let error = limits::exceeded(span, "the number of steps from one state", limits::BRANCHING);
    error.help("`simulate`, `fluid` and `--engine statistical` need not list the steps").into()
}

impl<D: Dynamics> Cursor for Walker<D> {
    fn start(&mut self, _input: InputIndex) -> Result<Option<Vec<u32>>, Fault> {
        self.system.census.initial_state().map(Some)
    }

    fn fork(&self) -> Box<dyn Cursor> {
        Box::new(Self::new(self.system.clone()))
    }

    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        self.list(state, |_| {})?;
        for (action, range, rate) in &self.tally.steps {
            self.tally.changes[range.clone()].iter().for_each(|&(slot, value)| steps.change(slot, value));
            steps.finish(LabelSet(*action), *rate);
            // Reading first keeps the threads from fighting over the cache line.
            let fired = &self.system.fired[*action as usize];
            if !fired.load(Relaxed) {
                fired.store(true, Relaxed);
            }
        }
        Ok(())
    }

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<Value, Fault> {
        Ok(self.system.observe_state(state, what))
    }

    fn labels(&mut self, set: LabelSet) -> Arc<[Label]> {
        self.system.labels[set.0 as usize].clone()
    }

    fn snapshot(&mut self, state: &[u32]) -> Result<Snapshot, Fault> {
        Ok(self.system.census.snapshot(state))
    }

    fn stories(&mut self, state: &[u32]) -> Result<Vec<Story>, Fault> {
        let mut events = Vec::new();
        self.list(state, |event| events.push(event.clone()))?;
        Ok(events.iter().zip(&self.tally.steps).map(|(event, step)| self.system.story(event, Some(step.2))).collect())
    }
}
