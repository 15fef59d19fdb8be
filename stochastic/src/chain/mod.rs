//! A continuous-time Markov chain as a sparse matrix, and what can be told from its graph.

mod components;
mod lumping;
mod sparse;

use std::sync::OnceLock;

pub(crate) use components::Components;
pub(crate) use lumping::Partition;
pub(crate) use sparse::Sparse;

/// State 0 is the initial one.
#[derive(Debug, Default)]
pub(crate) struct Chain {
    /// The positive rates between distinct states.
    pub rates: Sparse,
    /// The rate of each state's steps to itself, which matter only to the next-step operator.
    pub loops: Vec<f64>,
    reversed: OnceLock<Sparse>,
}

impl Chain {
    /// Adds the next state. Steps to one target are summed, and `steps` is left empty.
    pub fn push(&mut self, steps: &mut Vec<(u32, f64)>) {
        let source = self.len() as u32;
        self.loops.push(steps.iter().filter(|step| step.0 == source).map(|step| step.1).sum());
        steps.retain(|&(target, rate)| target != source && rate > 0.0);
        self.rates.push_row(steps);
    }

    pub fn len(&self) -> usize {
        self.loops.len()
    }

    pub fn size(&self) -> crate::Size {
        let steps = |state| self.steps(state).count() as u64;
        let final_states = (0..self.len()).filter(|&state| steps(state) == 0).count() as u64;
        crate::Size { states: self.len() as u64, transitions: (0..self.len()).map(steps).sum(), final_states }
    }

    /// The rate at which a state is left.
    pub fn exit_rate(&self, state: usize) -> f64 {
        self.rates.row(state).map(|(_, rate)| rate).sum()
    }

    /// A state's steps, with the one to itself.
    pub fn steps(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        self.rates.row(state).chain((self.loops[state] > 0.0).then_some((state, self.loops[state])))
    }

    /// Each state's predecessors.
    pub fn reversed(&self) -> &Sparse {
        self.reversed.get_or_init(|| self.rates.transposed())
    }

    /// The states with a path to a goal on which every earlier state is allowed.
    pub fn reaching(&self, allowed: impl Fn(usize) -> bool, goal: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut found: Vec<bool> = (0..self.len()).map(goal).collect();
        let mut pending: Vec<usize> = (0..self.len()).filter(|&state| found[state]).collect();
        let reversed = self.reversed();
        while let Some(state) = pending.pop() {
            for (source, _) in reversed.row(state) {
                if !found[source] && allowed(source) {
                    found[source] = true;
                    pending.push(source);
                }
            }
        }
        found
    }

    /// The chain of `kept` and then `sinks` absorbing states, where a step to a state goes to its `image`.
    pub fn mapped(&self, kept: &[usize], sinks: usize, image: impl Fn(usize) -> u32) -> Self {
        let (mut mapped, mut steps) = (Self::default(), Vec::new());
        for &state in kept {
            steps.extend(self.steps(state).map(|(target, rate)| (image(target), rate)));
            mapped.push(&mut steps);
        }
        (0..sinks).for_each(|_| mapped.push(&mut steps));
        mapped
    }
}
