//! Gillespie's direct method. After an event, only the channels that read a changed count are rated again.

use std::sync::Arc;

use abccheck_lts::{Halt, InputIndex, Label, Observable, Random, Run, Snapshot, Story, Value, random_stream};
use abccheck_source::{Fault, Span, limits};

use super::model::System;
use super::wheel::Wheel;
use super::{Clock, Dynamics, Event};

pub(super) struct Simulator<D: Dynamics> {
    system: Arc<System<D>>,
    initial: Vec<u32>,
    state: Vec<u32>,
    scratch: D::Scratch,
    wheel: Wheel,
    /// Whether the wheel holds the rates of this state.
    is_rated: bool,
    clock: Clock,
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
            clock: Clock::new(random_stream(0, 0)),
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
        self.is_rated = true;
        Ok(())
    }

    #[inline]
    fn fire(&mut self, channel: usize) -> Result<(), Fault> {
        let Self { system, state, scratch, wheel, clock, event, watched, events, rated_after, .. } = self;
        let System { census, dynamics, readers, .. } = &**system;
        dynamics.draw(channel, state, *watched, scratch, &mut clock.random, event)?;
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
        (self.clock, self.is_rated) = (Clock::new(random), false);
        Ok(true)
    }

    fn watch_events(&mut self, watched: bool) {
        if std::mem::replace(&mut self.watched, watched) != watched {
            self.is_rated = false;
            self.clock.redraw();
        }
    }

    fn advance(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault> {
        let Self { system, state, clock, watched, .. } = self;
        if !*watched && let Some(outcome) = system.dynamics.sprint(state, clock, until, most) {
            return Ok(outcome);
        }
        if !self.is_rated {
            self.rate_all()?;
        }
        for taken in 0..most {
            let total = self.wheel.total();
            if !total.is_finite() {
                return Err(limits::exceeded(Span::default(), "the total rate of the model", "1e308").into());
            }
            match self.clock.tick(total, until) {
                Ok(point) => self.fire(self.wheel.pick(point))?,
                Err(halt) => return Ok((taken, halt)),
            }
        }
        Ok((most, Halt::Events))
    }

    fn now(&self) -> f64 {
        self.clock.now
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
