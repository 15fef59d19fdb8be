//! A chain's strongly connected components.

use abccheck_lts::strong_components;

use super::Sparse;

/// Components are numbered so that no step leads to a higher one.
pub(crate) struct Components {
    pub of: Vec<u32>,
    count: usize,
}

impl Components {
    pub fn new(graph: &Sparse) -> Self {
        let targets = |state| graph.span(state).map(|edge| graph.columns[edge] as usize);
        let (of, count) = strong_components(graph.len(), targets);
        Self { of, count }
    }

    /// The states of each component that cannot be left.
    pub fn bottoms(&self, graph: &Sparse) -> Vec<Vec<usize>> {
        let mut is_bottom = vec![true; self.count];
        for (state, &component) in self.of.iter().enumerate() {
            is_bottom[component as usize] &= graph.row(state).all(|(target, _)| self.of[target] == component);
        }
        let mut states: Vec<usize> = (0..graph.len()).filter(|&state| is_bottom[self.of[state] as usize]).collect();
        states.sort_by_key(|&state| self.of[state]);
        states.chunk_by(|&a, &b| self.of[a] == self.of[b]).map(<[usize]>::to_vec).collect()
    }
}
