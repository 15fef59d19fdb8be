//! Strongly connected components, by Tarjan's algorithm without recursion.

use super::Sparse;

/// Components are numbered so that no step leads to a higher one.
pub(crate) struct Components {
    pub of: Vec<u32>,
    count: usize,
}

const NONE: u32 = u32::MAX;

impl Components {
    pub fn new(graph: &Sparse) -> Self {
        let size = graph.len();
        let (mut of, mut number, mut lowest) = (vec![NONE; size], vec![NONE; size], vec![NONE; size]);
        let (mut path, mut unassigned) = (Vec::new(), Vec::new());
        let (mut visited, mut count) = (0, 0);
        for root in 0..size {
            if number[root] == NONE {
                path.push((root, graph.span(root)));
            }
            while let Some((state, edges)) = path.last_mut() {
                let state = *state;
                if number[state] == NONE {
                    (number[state], lowest[state]) = (visited, visited);
                    visited += 1;
                    unassigned.push(state);
                }
                if let Some(target) = edges.next().map(|edge| graph.columns[edge] as usize) {
                    if number[target] == NONE {
                        path.push((target, graph.span(target)));
                    } else if of[target] == NONE {
                        lowest[state] = lowest[state].min(number[target]);
                    }
                    continue;
                }
                path.pop();
                if let Some(&(parent, _)) = path.last() {
                    lowest[parent] = lowest[parent].min(lowest[state]);
                }
                if lowest[state] == number[state] {
                    while of[state] == NONE {
                        of[unassigned.pop().expect("the state itself is unassigned")] = count;
                    }
                    count += 1;
                }
            }
        }
        Self { of, count: count as usize }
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
