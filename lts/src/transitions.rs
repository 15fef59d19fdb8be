//! A transition system whose states are only numbers, which can be relabelled and merged.

use std::borrow::Cow;

use crate::{Graph, LabelSet, StateId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub labels: LabelSet,
    pub target: StateId,
    /// 1 in a system without rates.
    pub rate: f64,
}

/// Every state's edges. State 0 is the initial one.
#[derive(Clone, Debug)]
pub struct Transitions<'a> {
    first_edges: Cow<'a, [usize]>,
    targets: Cow<'a, [StateId]>,
    labels: Cow<'a, [LabelSet]>,
    rates: Option<Cow<'a, [f64]>>,
}

impl<'a> Transitions<'a> {
    /// A view of a complete graph that kept its edges and labels.
    pub fn of(graph: &'a Graph) -> Self {
        Self {
            first_edges: graph.first_edges().into(),
            targets: graph.targets().into(),
            labels: graph.labels().into(),
            rates: graph.keep().rates.then(|| graph.rates().into()),
        }
    }

    /// Asks for each state's edges in turn. They are sorted, and those that differ only in rate become one.
    pub fn build(states: usize, has_rates: bool, mut edges_of: impl FnMut(StateId, &mut Vec<Edge>)) -> Self {
        let (mut first_edges, mut targets, mut labels, mut rates) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        let mut edges = Vec::new();
        for state in 0..states as StateId {
            edges.clear();
            edges_of(state, &mut edges);
            merge_parallel(&mut edges);
            targets.extend(edges.iter().map(|edge| edge.target));
            labels.extend(edges.iter().map(|edge| edge.labels));
            rates.extend(edges.iter().filter(|_| has_rates).map(|edge| edge.rate));
            first_edges.push(targets.len());
        }
        let rates = has_rates.then_some(rates.into());
        Self { first_edges: first_edges.into(), targets: targets.into(), labels: labels.into(), rates }
    }

    pub fn states(&self) -> usize {
        self.first_edges.len() - 1
    }

    pub fn transitions(&self) -> usize {
        self.targets.len()
    }

    pub fn has_rates(&self) -> bool {
        self.rates.is_some()
    }

    #[inline]
    pub fn edges(&self, state: StateId) -> impl ExactSizeIterator<Item = Edge> + '_ {
        (self.first_edges[state as usize]..self.first_edges[state as usize + 1]).map(|edge| Edge {
            labels: self.labels[edge],
            target: self.targets[edge],
            rate: self.rates.as_ref().map_or(1.0, |rates| rates[edge]),
        })
    }

    /// The same states, with `renamed[old]` for each label set.
    pub fn relabelled(&self, renamed: &[LabelSet]) -> Transitions<'static> {
        Transitions::build(self.states(), self.has_rates(), |state, edges| {
            edges.extend(self.edges(state).map(|edge| Edge { labels: renamed[edge.labels.0 as usize], ..edge }));
        })
    }
}

/// Sorts edges by label and target, and adds up the rates of those that share both.
pub(crate) fn merge_parallel(edges: &mut Vec<Edge>) {
    edges.sort_unstable_by_key(|edge| (edge.labels, edge.target, edge.rate.to_bits()));
    edges.dedup_by(|later, kept| {
        let is_parallel = (later.labels, later.target) == (kept.labels, kept.target);
        if is_parallel {
            kept.rate += later.rate;
        }
        is_parallel
    });
}
