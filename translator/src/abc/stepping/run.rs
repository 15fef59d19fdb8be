//! Random runs, which store no states.

use std::sync::Arc;

use abccheck_lts::{Cursor, Halt, InputIndex, Label, Observable, Random, Run, Snapshot, Story, Value, random_stream};
use abccheck_source::{Diagnostic, Fault};
use rand::Rng;

use super::AbcCursor;
use crate::abc::program::Program;

/// Past this many remembered moves, and a few for each component, a run starts its tables afresh.
const MOST_REMEMBERED: usize = 200_000;
const CHECK_EVERY: u64 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::abc) enum Scheduler {
    /// Every step is as likely as any other.
    UniformSteps,
    /// Every output is as likely as any other, and so is each input of a receiver. Only one step is worked out.
    UniformOutputs,
}

pub(in crate::abc) struct AbcRun {
    cursor: AbcCursor,
    scheduler: Scheduler,
    random: Random,
    state: Vec<u32>,
    taken: u64,
    /// Over all runs.
    taken_ever: u64,
    now: f64,
    is_watched: bool,
    last: Option<Story>,
}

impl AbcRun {
    pub fn new(program: Arc<Program>, scheduler: Scheduler) -> Self {
        let (cursor, random) = (AbcCursor::new(program), random_stream(0, 0));
        Self {
            cursor,
            scheduler,
            random,
            state: Vec::new(),
            taken: 0,
            taken_ever: 0,
            now: 0.0,
            is_watched: false,
            last: None,
        }
    }

    fn forget_if_large(&mut self) {
        let (old, slots) = (&mut self.cursor, self.state.len());
        let is_delivering = self.state.get(old.memo.program.slots()).is_some_and(|&pending| pending != 0);
        if old.remembered() > MOST_REMEMBERED + 16 * slots && !is_delivering {
            let mut fresh = AbcCursor::new(old.memo.program.clone());
            for (slot, id) in self.state.iter_mut().enumerate().take(old.memo.program.slots()) {
                *id = fresh.memo.intern(slot, old.memo.local(slot, *id).clone());
            }
            fresh.inputs = std::mem::take(&mut old.inputs);
            *old = fresh;
        }
    }
}

impl Run for AbcRun {
    fn restart(&mut self, input: InputIndex, random: Random) -> Result<bool, Fault> {
        self.forget_if_large();
        (self.random, self.taken, self.now, self.last) = (random, 0, 0.0, None);
        Ok(self.cursor.start(input)?.map(|state| self.state = state).is_some())
    }

    fn watch_events(&mut self, watched: bool) {
        self.is_watched = watched;
    }

    fn advance(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault> {
        for done in 0..most {
            self.taken_ever += 1;
            if self.taken_ever.is_multiple_of(CHECK_EVERY) {
                self.forget_if_large();
            }
            // Drawing from a copy keeps the run the same wherever the caller stops the clock.
            let mut random = self.random.clone();
            let mut pick = |count: usize| random.random_range(0..count);
            let AbcCursor { memo, plan, .. } = &mut self.cursor;
            plan.make(
                memo,
                &self.state,
                if self.scheduler == Scheduler::UniformOutputs { Some(&mut pick) } else { None },
            )?;
            if plan.steps.is_empty() {
                return Ok((done, Halt::Final));
            }
            if (self.taken + 1) as f64 > until {
                self.now = self.now.max(until);
                return Ok((done, Halt::Time));
            }
            let step = plan.steps[pick(plan.steps.len())];
            if self.is_watched {
                self.last = Some(self.cursor.story(step, &self.state)?);
            }
            self.cursor
                .plan
                .changes(&step, &self.cursor.memo)
                .for_each(|(slot, next)| self.state[slot as usize] = next);
            self.taken += 1;
            (self.random, self.now) = (random, self.taken as f64);
        }
        Ok((most, Halt::Events))
    }

    fn now(&self) -> f64 {
        self.now
    }

    fn observe(&mut self, what: Observable) -> Result<Value, Fault> {
        self.cursor.observe(&self.state, what)
    }

    fn labels(&mut self) -> Result<&[Label], Fault> {
        Ok(self.last.as_ref().map_or(&[], |story| &story.labels))
    }

    fn story(&mut self) -> Result<Story, Fault> {
        self.last.clone().ok_or_else(|| Diagnostic::error("internal error: no step was watched").into())
    }

    fn snapshot(&mut self) -> Result<Snapshot, Fault> {
        self.cursor.snapshot(&self.state)
    }
}
