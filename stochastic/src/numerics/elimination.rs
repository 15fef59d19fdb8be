//! Gaussian elimination without subtraction, after Grassmann, Taksar and Heyman.
//!
//! A state is removed by sending its predecessors straight to its successors, and a pivot is the sum of the rates that
//! remain. As nothing cancels, every result has a small relative error however stiff the chain is. States go in
//! Markowitz's order, the least product of predecessors and successors first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::region::{Region, Side};
use super::scaled::Scaled;
use super::{Effort, Stop};

type Entries = Vec<(u32, Scaled)>;

/// A state as it was when it was removed.
struct Removed {
    state: usize,
    pivot: Scaled,
    successors: Entries,
    predecessors: Entries,
}

pub(super) struct Factors(Vec<Removed>);

/// What a removal costs beside its arithmetic, in multiplications.
const OVERHEAD: usize = 8;

impl Factors {
    /// `None` if it takes more than `work` multiplications, or more memory than there is.
    pub fn new(region: &Region, work: f64, effort: Effort) -> Result<Option<Self>, Stop> {
        let size = region.rates.len();
        if !effort.limits.has_room(200 * size + 48 * region.rates.entries()) {
            return Ok(None);
        }
        let scaled = |(target, rate)| (target as u32, Scaled::new(rate));
        let mut rows: Vec<Entries> = (0..size).map(|state| region.rates.row(state).map(scaled).collect()).collect();
        let mut leaks: Vec<Scaled> = region.leaks.iter().map(|&leak| Scaled::new(leak)).collect();
        let mut sources = vec![Vec::new(); size];
        (0..size).for_each(|state| region.rates.row(state).for_each(|(target, _)| sources[target].push(state as u32)));
        let mut entering: Vec<usize> = sources.iter().map(Vec::len).collect();
        let mut queue: BinaryHeap<_> = (0..size).map(|at| Reverse((entering[at] * rows[at].len(), at))).collect();
        let (mut gone, mut slot, mut met) = (vec![false; size], vec![usize::MAX; size], Vec::new());
        let (mut removed, mut spent) = (Vec::with_capacity(size), 0);
        while let Some(Reverse((cost, state))) = queue.pop() {
            if gone[state] || cost != entering[state] * rows[state].len() {
                continue;
            }
            effort.limits.ended().map_or(Ok(()), |limit| Err(Stop::Limit(limit)))?;
            if (spent + cost) as f64 > work || !effort.limits.has_room(32 * cost + (1 << 19)) {
                return Ok(None);
            }
            gone[state] = true;
            let successors = std::mem::take(&mut rows[state]);
            let pivot = leaks[state] + successors.iter().map(|entry| entry.1).sum();
            successors.iter().enumerate().for_each(|(at, entry)| slot[entry.0 as usize] = at);
            let mut predecessors = Vec::with_capacity(entering[state]);
            for source in std::mem::take(&mut sources[state]).into_iter().filter(|&source| !gone[source as usize]) {
                let row = &mut rows[source as usize];
                let at = row.iter().position(|entry| entry.0 as usize == state).expect("a source has the step");
                let rate = row.swap_remove(at).1;
                let share = rate / pivot;
                met.clear();
                met.resize(successors.len(), false);
                for (target, rate) in row.iter_mut() {
                    if let Some(onward) = successors.get(slot[*target as usize]) {
                        *rate = *rate + share * onward.1;
                        met[slot[*target as usize]] = true;
                    }
                }
                for (&(target, onward), _) in successors.iter().zip(&met).filter(|(e, met)| !**met && e.0 != source) {
                    row.push((target, share * onward));
                    sources[target as usize].push(source);
                    entering[target as usize] += 1;
                }
                spent += row.len() + successors.len() + OVERHEAD;
                leaks[source as usize] = leaks[source as usize] + share * leaks[state];
                predecessors.push((source, rate));
            }
            for &(target, _) in &successors {
                slot[target as usize] = usize::MAX;
                entering[target as usize] -= 1;
            }
            let neighbours = successors.iter().chain(&predecessors).map(|entry| entry.0 as usize);
            queue.extend(neighbours.map(|at| Reverse((entering[at] * rows[at].len(), at))));
            removed.push(Removed { state, pivot, successors, predecessors });
        }
        Ok(Some(Self(removed)))
    }

    /// Solves the region's equations for a side that is not negative. In a region that cannot be left, the last state
    /// gets the value 1, so that a side of zeros gives the stationary weights.
    pub fn solve(&self, side: Side, given: &[f64]) -> Vec<Scaled> {
        let mut values: Vec<Scaled> = given.iter().map(|&value| Scaled::new(value)).collect();
        for removed in self.0.iter().filter(|removed| !removed.pivot.is_zero()) {
            let share = values[removed.state] / removed.pivot;
            for &(other, rate) in if side == Side::Values { &removed.predecessors } else { &removed.successors } {
                values[other as usize] = values[other as usize] + share * rate;
            }
        }
        for removed in self.0.iter().rev() {
            let later = if side == Side::Values { &removed.successors } else { &removed.predecessors };
            let sum = values[removed.state] + later.iter().map(|&(other, rate)| values[other as usize] * rate).sum();
            values[removed.state] = if removed.pivot.is_zero() { Scaled::new(1.0) } else { sum / removed.pivot };
        }
        values
    }

    /// The allowance for rounding, relative to a result.
    pub fn rounding(&self) -> f64 {
        4.0 * f64::EPSILON * (self.0.len() + 4) as f64
    }
}
