//! The states and edges that a formula is evaluated over.

use std::ops::Range;

use abccheck_lts::{Cursor, Graph, LabelSet, StateId, Steps};
use abccheck_source::Fault;

#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    /// Where each expanded state's edges start, and then where the last one's end. Later states are the frontier.
    pub first_edges: &'a [usize],
    pub targets: &'a [StateId],
    /// Empty if no formula looks at them.
    pub labels: &'a [LabelSet],
    pub states: States<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum States<'a> {
    Stored(&'a Graph),
    /// State 0, and after it the target of each step.
    Around(&'a [u32], &'a Steps),
    Listed(&'a [&'a [u32]]),
}

impl<'a> Space<'a> {
    /// The graph as it was when so many states had been expanded.
    pub fn of(graph: &'a Graph, expanded: usize) -> Self {
        let first_edges = &graph.first_edges()[..=expanded];
        Self { first_edges, targets: graph.targets(), labels: graph.labels(), states: States::Stored(graph) }
    }

    /// `None` on the frontier.
    #[inline]
    pub fn edges(&self, state: StateId) -> Option<Range<usize>> {
        self.first_edges.get(state as usize..state as usize + 2).map(|ends| ends[0]..ends[1])
    }

    #[inline]
    pub fn label(&self, edge: usize) -> LabelSet {
        self.labels.get(edge).copied().unwrap_or(LabelSet::TAU)
    }

    /// A state for a cursor. `unpacked` names the state that `buffer` holds.
    pub fn unpack<'b>(&self, state: StateId, buffer: &'b mut Vec<u32>, unpacked: &mut Option<StateId>) -> &'b [u32]
    where
        'a: 'b,
    {
        match self.states {
            States::Listed(states) => return states[state as usize],
            States::Around(source, _) if state == 0 => return source,
            _ if unpacked.replace(state) == Some(state) => {}
            States::Stored(graph) => graph.state(state, buffer),
            States::Around(source, steps) => {
                source.clone_into(buffer);
                steps.get(state as usize - 1).apply(buffer);
            }
        }
        buffer
    }
}

/// The buffers of a space with one state and its steps, which is all that a local formula needs.
#[derive(Default)]
pub(crate) struct Neighbourhood {
    first_edges: [usize; 2],
    targets: Vec<StateId>,
    labels: Vec<LabelSet>,
}

impl Neighbourhood {
    #[inline]
    pub fn around<'a>(&'a mut self, state: &'a [u32], steps: &'a Steps, is_expanded: bool) -> Space<'a> {
        self.first_edges[1] = steps.len();
        self.targets.extend(self.targets.len() as StateId + 1..=steps.len() as StateId);
        self.labels.clear();
        if steps.wants_labels() {
            self.labels.extend(steps.iter().map(|step| step.labels));
        }
        let first_edges = &self.first_edges[..if is_expanded { 2 } else { 1 }];
        Space { first_edges, targets: &self.targets, labels: &self.labels, states: States::Around(state, steps) }
    }
}

/// Looks again at a stored state, whose edges need not have been kept.
#[derive(Default)]
pub(crate) struct Revisit {
    pub state: Vec<u32>,
    steps: Steps,
    neighbourhood: Neighbourhood,
}

impl Revisit {
    pub fn around(&mut self, graph: &Graph, cursor: &mut dyn Cursor, id: StateId) -> Result<Space<'_>, Fault> {
        if self.steps.wants_labels() != graph.keep().labels {
            self.steps = Steps::new(graph.keep().labels);
        }
        self.steps.clear();
        graph.state(id, &mut self.state);
        let is_expanded = (id as usize) < graph.expanded();
        if is_expanded {
            cursor.expand(&self.state, &mut self.steps)?;
        }
        Ok(self.neighbourhood.around(&self.state, &self.steps, is_expanded))
    }
}
