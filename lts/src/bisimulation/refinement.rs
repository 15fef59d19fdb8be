//! Signature refinement that looks again only at the states whose successors have moved.
//!
//! The largest part of a split block keeps its number, so a state moves at most log n times. Such a state's
//! predecessors have an edge into a new block, which the rest of their blocks lack, so the rest need no signatures.
//! For branching bisimilarity the signatures are inductive, after Martens and Laveaux: a silent step inside a block
//! counts as an edge to its target's group, and a state that can do no more than that target joins the group.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::partition::{Block, Partition};
use crate::transitions::merge_parallel;
use crate::{Edge, Interner, LabelSet, Limit, Limits, StateId, Transitions};

/// Stands for a silent step inside a block. It sorts last.
const INERT: LabelSet = LabelSet(u32::MAX);
/// The group of a block's unmarked states.
const UNMARKED: u32 = 0;
/// Sums of rates that are this many units in the last place apart, about 1e-12, differ only by rounding.
const ROUNDING: u64 = 1 << 12;

/// A label, a block or a group, and the bits of a rate.
type Signature = Vec<(LabelSet, u32, u64)>;

/// Each state's block. If `is_branching`, every silent step must lead to a lower state.
pub(super) fn classes(system: &Transitions<'_>, is_branching: bool, limits: &Limits) -> Result<Vec<Block>, Limit> {
    let is_silent = |edge: &Edge| is_branching && edge.labels == LabelSet::TAU;
    let (silent, visible) = (Predecessors::new(system, is_silent), Predecessors::new(system, |edge| !is_silent(edge)));
    let mut partition = Partition::new(system.states());
    let mut signer =
        Signer { system, is_branching, groups: vec![UNMARKED; system.states()], rates: BTreeSet::new(), work: 0 };
    // A block waits as long as its last turn took. Otherwise a long chain, which splits one state at a time, would have
    // a costly block above it signed again after each.
    let (mut waiting, mut costs) = (BinaryHeap::from([Reverse((0, 0))]), vec![0]);
    let (mut marked, mut moved) = (Vec::new(), Vec::new());
    while let Some(Reverse((_, block))) = waiting.pop() {
        if let Some(limit) = limits.reached() {
            return Err(limit);
        }
        marked.clear();
        while let Some(&state) = partition.marked(block).get(marked.len()) {
            marked.push(state);
            for &source in silent.of(state) {
                if partition.blocks[source as usize] == block {
                    partition.mark(source);
                }
            }
        }
        marked.sort_unstable();
        let before = signer.work;
        signer.sign(&marked, &partition.blocks);
        let new = partition.split(block, |state| signer.groups[state as usize]);
        marked.iter().for_each(|&state| signer.groups[state as usize] = UNMARKED);
        costs[block as usize] = signer.work - before;
        costs.resize(new.end as usize, 0);
        moved.clear();
        moved.extend(new.clone().flat_map(|part| partition.members(part)));
        for &state in &moved {
            let edges = visible.of(state).iter().map(|&source| (source, false));
            for (source, is_silent) in edges.chain(silent.of(state).iter().map(|&source| (source, true))) {
                let home = partition.blocks[source as usize];
                // The signatures have accounted for the silent steps between the parts.
                let was_inert = is_silent && (home == block || new.contains(&home));
                if !was_inert && partition.mark(source) {
                    waiting.push(Reverse((signer.work + costs[home as usize], home)));
                }
            }
        }
    }
    Ok(partition.blocks)
}

struct Signer<'a> {
    system: &'a Transitions<'a>,
    is_branching: bool,
    groups: Vec<u32>,
    /// The bits of every distinct sum so far.
    rates: BTreeSet<u64>,
    /// The states and edges looked at so far.
    work: usize,
}

impl Signer<'_> {
    /// Gives groups to the marked states of one block, which come in increasing order.
    fn sign(&mut self, marked: &[StateId], blocks: &[Block]) {
        let mut signatures = Interner::<Signature>::default();
        // No state has this one, which holds the place of the unmarked.
        signatures.intern(vec![(INERT, u32::MAX, 0)]);
        let mut edges = Vec::new();
        for &state in marked {
            edges.clear();
            edges.extend(self.system.edges(state).map(|edge| match blocks[edge.target as usize] {
                block if self.is_branching && edge.labels == LabelSet::TAU && block == blocks[state as usize] => {
                    Edge { labels: INERT, target: self.groups[edge.target as usize], ..edge }
                }
                block => Edge { target: block, ..edge },
            }));
            self.work += 1 + edges.len();
            merge_parallel(&mut edges);
            let signature: Signature = edges.iter().map(|edge| (edge.labels, edge.target, self.rate(edge))).collect();
            // A group's signature names only earlier groups, so no inert step but the last can lead to one that fits.
            self.groups[state as usize] = match signature.split_last() {
                Some((&(INERT, group, _), rest))
                    if rest.iter().all(|entry| signatures[group].binary_search(entry).is_ok()) =>
                {
                    group
                }
                _ => signatures.intern(signature),
            };
        }
    }

    fn rate(&mut self, edge: &Edge) -> u64 {
        if !self.system.has_rates() {
            return 0;
        }
        let bits = edge.rate.to_bits();
        let known = self.rates.range(bits.saturating_sub(ROUNDING)..=bits.saturating_add(ROUNDING)).next().copied();
        known.unwrap_or_else(|| {
            self.rates.insert(bits);
            bits
        })
    }
}

/// The sources of some of the edges into each state.
struct Predecessors {
    starts: Vec<usize>,
    sources: Vec<StateId>,
}

impl Predecessors {
    fn new(system: &Transitions<'_>, is_wanted: impl Fn(&Edge) -> bool) -> Self {
        let edges = || {
            let from = |source| system.edges(source).filter(&is_wanted).map(move |edge| (source, edge.target as usize));
            (0..system.states() as StateId).flat_map(from)
        };
        let mut starts = vec![0; system.states() + 1];
        edges().for_each(|(_, target)| starts[target] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut sources = vec![0; starts[system.states()]];
        for (source, target) in edges() {
            starts[target] -= 1;
            sources[starts[target]] = source;
        }
        Self { starts, sources }
    }

    fn of(&self, state: StateId) -> &[StateId] {
        &self.sources[self.starts[state as usize]..self.starts[state as usize + 1]]
    }
}
