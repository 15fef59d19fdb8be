//! The reusable buffer in which a cursor lists a state's steps.

use crate::LabelSet;

/// A slot of the state and its new value.
pub type Change = (u32, u32);

/// Each step is the slots that it changes, so its cost does not grow with the length of the state.
#[derive(Clone, Debug, Default)]
pub struct Steps {
    wants_labels: bool,
    changes: Vec<Change>,
    heads: Vec<Head>,
}

#[derive(Clone, Copy, Debug)]
struct Head {
    end: u32,
    labels: LabelSet,
    rate: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// No slot occurs twice. A slot may be past the end of the source state.
    pub changes: &'a [Change],
    pub labels: LabelSet,
    /// 1 in a model without rates.
    pub rate: f64,
}

impl Step<'_> {
    /// Turns the source state into the target.
    pub fn apply(&self, state: &mut Vec<u32>) {
        for &(slot, value) in self.changes {
            if state.len() <= slot as usize {
                state.resize(slot as usize + 1, 0);
            }
            state[slot as usize] = value;
        }
    }
}

impl Steps {
    pub fn new(wants_labels: bool) -> Self {
        Self { wants_labels, ..Self::default() }
    }

    #[inline]
    pub fn wants_labels(&self) -> bool {
        self.wants_labels
    }

    #[inline]
    pub fn clear(&mut self) {
        self.changes.clear();
        self.heads.clear();
    }

    /// Adds a change to the step that the next [`Self::finish`] completes.
    #[inline]
    pub fn change(&mut self, slot: u32, value: u32) {
        self.changes.push((slot, value));
    }

    #[inline]
    pub fn finish(&mut self, labels: LabelSet, rate: f64) {
        self.heads.push(Head { end: self.changes.len() as u32, labels, rate });
    }

    /// Forgets the changes since the last [`Self::finish`].
    pub fn abandon(&mut self) {
        self.changes.truncate(self.heads.last().map_or(0, |head| head.end as usize));
    }

    /// Adds a step given by its whole target.
    pub fn push(&mut self, source: &[u32], target: &[u32], labels: LabelSet, rate: f64) {
        let at = |state: &[u32], slot: usize| state.get(slot).copied().unwrap_or(0);
        for slot in (0..source.len().max(target.len())).filter(|&slot| at(source, slot) != at(target, slot)) {
            self.change(slot as u32, at(target, slot));
        }
        self.finish(labels, rate);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Step<'_> {
        let start = index.checked_sub(1).map_or(0, |previous| self.heads[previous].end);
        let Head { end, labels, rate } = self.heads[index];
        Step { changes: &self.changes[start as usize..end as usize], labels, rate }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Step<'_>> {
        let mut start = 0;
        self.heads.iter().map(move |&Head { end, labels, rate }| {
            let changes = &self.changes[std::mem::replace(&mut start, end as usize)..end as usize];
            Step { changes, labels, rate }
        })
    }
}
