//! The distinct steps from one state, in order of first appearance, with their rates added up.

use std::hash::BuildHasher;
use std::ops::Range;

use abccheck_lts::LabelSet;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::pairs;

/// An agent's id, and a change in its count.
pub type Move = (u32, i64);

/// Sorts moves by agent, adds up those of one agent, and drops those that cancel.
pub fn normalise(moves: &mut Vec<Move>) {
    moves.sort_unstable();
    moves.dedup_by(|later, earlier| {
        earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
        later.0 == earlier.0
    });
    moves.retain(|&(_, change)| change != 0);
}

#[derive(Default)]
pub struct Successors {
    /// The targets, end to end.
    slots: Vec<u32>,
    steps: Vec<(Range<usize>, LabelSet, f64)>,
    by_hash: HashTable<(u64, usize)>,
    hasher: DefaultHashBuilder,
}

impl Successors {
    pub fn clear(&mut self) {
        self.slots.clear();
        self.steps.clear();
        self.by_hash.clear();
    }

    /// Adds a step whose moves are normalised, and says whether it is a new one.
    pub fn add(&mut self, source: &[u32], globals: u32, moves: &[Move], labels: LabelSet, rate: f64) -> bool {
        let start = self.slots.len();
        self.slots.push(globals);
        let mut moves = moves.iter().copied().peekable();
        for (id, count) in pairs(source) {
            while let Some((new, count)) = moves.next_if(|&(moved, _)| moved < id) {
                self.slots.extend([new, count as u32]);
            }
            let count = i64::from(count) + moves.next_if(|&(moved, _)| moved == id).map_or(0, |(_, change)| change);
            if count > 0 {
                self.slots.extend([id, count as u32]);
            }
        }
        self.slots.extend(moves.flat_map(|(new, count)| [new, count as u32]));
        let target = &self.slots[start..];
        let hash = self.hasher.hash_one((target, labels));
        let is_same = |&(_, step): &(u64, usize)| {
            self.steps[step].1 == labels && self.slots[self.steps[step].0.clone()] == *target
        };
        if let Some(&(_, step)) = self.by_hash.find(hash, is_same) {
            self.steps[step].2 += rate;
            self.slots.truncate(start);
            return false;
        }
        self.by_hash.insert_unique(hash, (hash, self.steps.len()), |&(hash, _)| hash);
        self.steps.push((start..self.slots.len(), labels, rate));
        true
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u32], LabelSet, f64)> {
        // A step that is possible must keep a rate, however unlikely it is.
        self.steps
            .iter()
            .map(|(target, labels, rate)| (&self.slots[target.clone()], *labels, rate.max(f64::MIN_POSITIVE)))
    }
}
