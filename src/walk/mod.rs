//! A path through one system, which can be extended, undone and redone.

mod fit;
mod onward;
mod recorded;

use abccheck_lts::{Cursor, Snapshot, Steps, Trace, TraceStep};
use abccheck_source::Fault;

pub(crate) use onward::Onward;
pub(crate) use recorded::Recorded;

/// A step, and the state that it leads to.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub step: TraceStep,
    target: Vec<u32>,
}

pub(crate) struct Walk {
    pub cursor: Box<dyn Cursor>,
    initial: Vec<u32>,
    /// Those taken, and after them those undone.
    moves: Vec<Move>,
    taken: usize,
}

/// Without the zeros at its end, so that equal states are equal vectors.
fn trimmed(mut state: Vec<u32>) -> Vec<u32> {
    state.truncate(state.iter().rposition(|&slot| slot != 0).map_or(0, |last| last + 1));
    state
}

impl Walk {
    pub fn new(cursor: Box<dyn Cursor>, initial: Vec<u32>) -> Self {
        Self { cursor, initial: trimmed(initial), moves: Vec::new(), taken: 0 }
    }

    pub fn taken(&self) -> &[Move] {
        &self.moves[..self.taken]
    }

    pub fn undone(&self) -> usize {
        self.moves.len() - self.taken
    }

    fn state_after(&self, steps: usize) -> &[u32] {
        steps.checked_sub(1).map_or(&self.initial, |last| &self.moves[last].target)
    }

    pub fn state(&self) -> Vec<u32> {
        self.state_after(self.taken).to_vec()
    }

    /// After how many steps the walk was first in the state that it is in, if it has been there before.
    pub fn earlier_visit(&self) -> Option<usize> {
        (0..self.taken).find(|&steps| self.state_after(steps) == self.state_after(self.taken))
    }

    pub fn snapshot(&mut self) -> Result<Snapshot, Fault> {
        let state = self.state();
        self.cursor.snapshot(&state)
    }

    /// The steps that are enabled here.
    pub fn steps(&mut self) -> Result<Steps, Fault> {
        let (state, mut steps) = (self.state(), Steps::new(true));
        self.cursor.expand(&state, &mut steps).map(|()| steps)
    }

    /// The enabled steps that are wanted, by their position and events. Only those are described, as that is dear.
    pub fn moves(&mut self, is_wanted: impl Fn(usize, &abccheck_lts::Story) -> bool) -> Result<Vec<Move>, Fault> {
        let (state, steps, before) = (self.state(), self.steps()?, self.snapshot()?);
        let stories = self.cursor.stories(&state)?;
        let wanted = steps.iter().zip(stories).enumerate().filter(|(choice, (_, story))| is_wanted(*choice, story));
        let described = wanted.map(|(choice, (step, story))| {
            let mut target = state.clone();
            step.apply(&mut target);
            let changes = before.differences(&self.cursor.snapshot(&target)?);
            Ok(Move { step: TraceStep { choice: Some(choice), time: None, story, changes }, target: trimmed(target) })
        });
        described.collect()
    }

    /// Forgets the steps that were undone.
    pub fn take(&mut self, next: Move) {
        self.moves.truncate(self.taken);
        self.moves.push(next);
        self.taken += 1;
    }

    /// Goes back, or forward over undone steps, to the state after so many steps or as near as there is.
    pub fn go_to(&mut self, steps: usize) {
        self.taken = steps.min(self.moves.len());
    }

    pub fn trace(&mut self) -> Result<Trace, Fault> {
        Ok(Trace {
            initial: self.cursor.snapshot(&self.initial)?,
            steps: self.taken().iter().map(|taken| taken.step.clone()).collect(),
            loop_start: self.earlier_visit(),
            last: self.snapshot()?,
            is_final: self.steps().is_ok_and(|steps| steps.is_empty()),
            ..Trace::default()
        })
    }
}
