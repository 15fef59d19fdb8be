//! The commands that move.

use abccheck_lts::{Steps, random_stream};
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;

use super::{Stepper, no_step};
use crate::failure::{Failure, Fallible};
use crate::report::counted;

impl Stepper<'_> {
    pub(super) fn enabled(&mut self) -> Fallible<Steps> {
        self.walk.steps().map_err(|fault| self.loaded.failure(fault))
    }

    fn advance(&mut self, choice: usize) -> Fallible<()> {
        let chosen = self.walk.moves(|position, _| position == choice).map_err(|fault| self.loaded.failure(fault))?;
        self.walk.take(chosen.into_iter().next().ok_or_else(no_step)?);
        Ok(())
    }

    pub(super) fn take(&mut self, number: usize) -> Fallible<()> {
        let (before, enabled) = (self.walk.taken().len(), self.enabled()?.len());
        if enabled > 0 && !(1..=enabled).contains(&number) {
            return Err(Failure::new(format!("there is no such step: they are numbered from 1 to {enabled}")));
        }
        self.advance(number.saturating_sub(1))?;
        self.recount(before, true);
        self.list(false)
    }

    pub(super) fn wander(&mut self, count: usize) -> Fallible<()> {
        let (before, limits) = (self.walk.taken().len(), self.shared.resources.limits());
        let mut random = self.random.take().unwrap_or_else(|| {
            let seed = self.shared.resources.seed();
            self.text += &format!("The seed is {seed}.\n");
            random_stream(seed, 0)
        });
        let mut go = || {
            for _ in (0..count).take_while(|_| limits.reached().is_none()) {
                // There are no weights in a final state.
                let Ok(race) = WeightedIndex::new(self.enabled()?.iter().map(|step| step.rate)) else { break };
                self.advance(race.sample(&mut random))?;
            }
            Ok::<_, Failure>(())
        };
        let outcome = go();
        self.random = Some(random);
        self.recount(before, false);
        self.text.extend(limits.reached().map(|limit| format!("Stopped by {limit}.\n")));
        outcome.and_then(|()| self.list(false))
    }

    pub(super) fn undo(&mut self, count: usize) -> Fallible<()> {
        let left = self.walk.taken().len().saturating_sub(count);
        self.walk.go_to(left);
        self.text += &match left {
            0 => "At the initial state.\n".to_owned(),
            _ => format!("At the state after {}.\n", counted(left as u64, "step")),
        };
        self.list(false)
    }

    pub(super) fn redo(&mut self, count: usize) -> Fallible<()> {
        if self.walk.undone() == 0 {
            return Err(Failure::new("there is no step to redo"));
        }
        let before = self.walk.taken().len();
        self.walk.go_to(before.saturating_add(count));
        self.recount(before, false);
        self.list(false)
    }
}
