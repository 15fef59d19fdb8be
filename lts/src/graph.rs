//! The explored part of a doubly labelled transition system.

use std::ops::Range;

use abccheck_source::{Diagnostic, Fault};

use crate::store::StateStore;
use crate::{Cursor, LabelSet, Steps};

/// A state's number in breadth-first order, which is the same at any thread count. The initial state is 0.
pub type StateId = u32;

/// What the explorer stores besides states. Labels and rates are stored only with edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keep {
    pub edges: bool,
    /// Also makes steps carry their labels for a probe.
    pub labels: bool,
    pub rates: bool,
}

/// How many sources share one entry of `Graph::discovered`.
pub(crate) const WINDOW: usize = 16;

/// States `0..expanded()` have all their steps; the rest are the frontier, about whose steps nothing is known.
///
/// The methods on edges need [`Keep::edges`]. A state's edge `i` is step `i` of [`Cursor::expand`].
#[derive(Debug, Default)]
pub struct Graph {
    pub(crate) store: StateStore,
    pub(crate) keep: Keep,
    pub(crate) expanded: usize,
    pub(crate) transitions: u64,
    pub(crate) final_states: u64,
    /// The number of states known before each window of sources was expanded. It stands in for parent pointers: the
    /// state that discovered another is in one known window.
    pub(crate) discovered: Vec<u32>,
    pub(crate) first_edges: Vec<usize>,
    pub(crate) targets: Vec<StateId>,
    pub(crate) labels: Vec<LabelSet>,
    pub(crate) rates: Vec<f64>,
}

impl Graph {
    pub(crate) fn restart(&mut self, initial: &[u32]) {
        self.store.restart(initial);
        (self.expanded, self.transitions, self.final_states) = (0, 0, 0);
        self.discovered.clear();
        self.first_edges.clear();
        self.first_edges.push(0);
        self.targets.clear();
        self.labels.clear();
        self.rates.clear();
    }

    pub fn keep(&self) -> Keep {
        self.keep
    }

    #[inline]
    pub fn states(&self) -> usize {
        self.store.table.len()
    }

    #[inline]
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    pub fn is_complete(&self) -> bool {
        self.expanded == self.states()
    }

    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    pub fn final_states(&self) -> u64 {
        self.final_states
    }

    /// Unpacks a state for a cursor.
    #[inline]
    pub fn state(&self, id: StateId, state: &mut Vec<u32>) {
        self.store.layout.unpack(self.store.table.keys(id as usize..id as usize + 1), state);
    }

    /// A state's range of [`Self::targets`], [`Self::labels`] and [`Self::rates`]; empty on the frontier.
    #[inline]
    pub fn edges(&self, id: StateId) -> Range<usize> {
        match self.first_edges.get(id as usize..id as usize + 2) {
            Some(&[start, end]) => start..end,
            _ => 0..0,
        }
    }

    /// Where each expanded state's edges start, and then where the last one's end.
    #[inline]
    pub fn first_edges(&self) -> &[usize] {
        &self.first_edges
    }

    #[inline]
    pub fn targets(&self) -> &[StateId] {
        &self.targets
    }

    #[inline]
    pub fn labels(&self) -> &[LabelSet] {
        &self.labels
    }

    #[inline]
    pub fn rates(&self) -> &[f64] {
        &self.rates
    }

    /// A state that was not expanded is never final.
    #[inline]
    pub fn is_final(&self, id: StateId) -> bool {
        (id as usize) < self.expanded && self.edges(id).is_empty()
    }

    /// A shortest path from the initial state, as the step to take in each state. It needs no stored edges.
    pub fn path_to(&self, cursor: &mut dyn Cursor, mut target: StateId) -> Result<Vec<usize>, Fault> {
        let mut choices = Vec::new();
        while target != 0 {
            let (parent, choice) = self.discoverer(cursor, target)?;
            choices.push(choice);
            target = parent;
        }
        choices.reverse();
        Ok(choices)
    }

    fn discoverer(&self, cursor: &mut dyn Cursor, target: StateId) -> Result<(StateId, usize), Fault> {
        let first = (self.discovered.partition_point(|&known| known <= target) - 1) * WINDOW;
        let (mut wanted, mut source, mut steps) = (Vec::new(), Vec::new(), Steps::new(false));
        self.state(target, &mut wanted);
        for id in (first..self.expanded.min(first + WINDOW)).map(|id| id as StateId) {
            let choice = if self.keep.edges {
                self.targets[self.edges(id)].iter().position(|&other| other == target)
            } else {
                self.state(id, &mut source);
                steps.clear();
                cursor.expand(&source, &mut steps)?;
                steps.iter().position(|step| {
                    let mut reached = source.clone();
                    step.apply(&mut reached);
                    reached == wanted
                })
            };
            if let Some(choice) = choice {
                return Ok((id, choice));
            }
        }
        Err(Diagnostic::error("internal error: a stored state cannot be reached again").into())
    }
}
