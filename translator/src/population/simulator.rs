//! Gillespie's direct method. After an event, only the channels that read a changed count are rated again.

use std::sync::Arc;

use abccheck_lts::{Halt, InputIndex, Label, Observable, Random, Run, Snapshot, Story, Value, random_stream};
use abccheck_source::{Fault, Span, limits};
use rand::Rng;
use rand_distr::Exp1;

use super::model::System;
use super::wheel::Wheel;
use super::{Dynamics, Event};

pub(super) struct Simulator<D: Dynamics> {
    system: Arc<System<D>>,
    initial: Vec<u32>,
    state: Vec<u32>,
    scratch: D::Scratch,
    wheel: Wheel,
    /// Whether the wheel holds the rates of this state.
    is_rated: bool,
    random: Random,
    now: f64,
    /// The time of the next event, once it is drawn. Keeping it makes a run the same wherever it is stopped.
    due: Option<f64>,
    watched: bool,
    event: Event,
    /// Events so far, and for each channel the one after which it was last rated.
    events: u64,
    rated_after: Vec<u64>,
}

impl<D: Dynamics> Simulator<D> {
    pub fn new(system: Arc<System<D>>) -> Result<Self, Fault> {
        let (initial, channels) = (system.census.initial_state()?, system.dynamics.channels());
        Ok(Self {
            state: initial.clone(),
            initial,
            scratch: system.dynamics.scratch(),
            wheel: Wheel::new(channels),
            is_rated: false,
            random: random_stream(0, 0),
            now: 0.0,
            due: None,
            watched: false,
            event: Event::default(),
            events: 0,
            rated_after: vec![0; channels],
            system,
        })
    }

    fn rate_all(&mut self) -> Result<(), Fault> {
        let dynamics = &self.system.dynamics;
        (0..self.system.census.places.len()).for_each(|place| dynamics.changed(place as u32, &mut self.scratch));
        for channel in 0..dynamics.channels() {
            self.wheel.set(channel, dynamics.rate(channel, &self.state, self.watched, &mut self.scratch)?);
        }
        self.due = None;
        self.is_rated = true;
        Ok(())
    }

    #[inline]
    fn fire(&mut self, channel: usize) -> Result<(), Fault> {
        let Self { system, state, scratch, wheel, random, event, watched, events, rated_after, .. } = self;
        let System { census, dynamics, readers, .. } = &**system;
        dynamics.draw(channel, state, *watched, scratch, random, event)?;
        *events += 1;
        for step in event.moves.iter().filter(|step| step.from != step.to) {
            census.apply(state, step);
            dynamics.changed(step.from, scratch);
            dynamics.changed(step.to, scratch);
        }
        for step in event.moves.iter().filter(|step| step.from != step.to) {
            for place in [step.from, step.to] {
                for &reader in &readers[place as usize] {
                    if std::mem::replace(&mut rated_after[reader as usize], *events) != *events {
                        wheel.set(reader as usize, dynamics.rate(reader as usize, state, *watched, scratch)?);
                    }
                }
            }
        }
        Ok(())
    }
}

impl<D: Dynamics> Run for Simulator<D> {
    fn restart(&mut self, _input: InputIndex, random: Random) -> Result<bool, Fault> {
        self.state.copy_from_slice(&self.initial);
        self.event = Event::default();
        (self.random, self.now, self.is_rated) = (random, 0.0, false);
        Ok(true)
    }

    fn watch_events(&mut self, watched: bool) {
        self.is_rated &= watched == self.watched;
        self.watched = watched;
    }

    fn advance(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault> {
        if !self.is_rated {
            self.rate_all()?;
        }
        for taken in 0..most {
            let total = self.wheel.total();
            if total == 0.0 {
                return Ok((taken, Halt::Final));
            }
            if !total.is_finite() {
                return Err(limits::exceeded(Span::default(), "the total rate of the model", "1e308").into());
            }
            let due = self.due.take().unwrap_or_else(|| self.now + self.random.sample::<f64, _>(Exp1) / total);
            if due > until {
                (self.due, self.now) = (Some(due), until.max(self.now));
                return Ok((taken, Halt::Time));
            }
            self.now = due;
            let channel = self.wheel.pick(self.random.random::<f64>() * total);
            self.fire(channel)?;
        }
        Ok((most, Halt::Events))
    }

    fn now(&self) -> f64 {
        self.now
    }

    fn observe(&mut self, what: Observable) -> Result<Value, Fault> {
        Ok(self.system.observe_state(&self.state, what))
    }

    fn labels(&mut self) -> Result<&[Label], Fault> {
        Ok(&self.system.labels[self.event.action as usize])
    }

    fn story(&mut self) -> Result<Story, Fault> {
        Ok(self.system.story(&self.event, None))
    }

    fn snapshot(&mut self) -> Result<Snapshot, Fault> {
        Ok(self.system.census.snapshot(&self.state))
    }
}
