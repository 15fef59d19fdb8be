//! The coarsest Markovian bisimulation, in O(m log n).
//!
//! This is partition refinement in the manner of Valmari and Franceschinis, "Simple O(m log n) time Markov chain
//! lumping": a block splits the others by their total rate into it; of the parts of a block that has done so, all but
//! the largest do so in turn; and the states with a block's most common rate are set aside before the rest are sorted.

use abccheck_lts::{Limit, Limits};

use super::Chain;

/// Sums of the same rates in another order differ by this little.
const TOLERANCE: f64 = 64.0 * f64::EPSILON;

pub(crate) struct Partition {
    /// The states, with each block's side by side and its marked ones first.
    states: Vec<u32>,
    position: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    weights: Vec<f64>,
    touched: Vec<u32>,
    splitters: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Block {
    start: usize,
    marked: usize,
    end: usize,
    is_splitter: bool,
}

/// A lumped chain, with one of the original states for each of its own.
pub(crate) struct Quotient {
    pub chain: Chain,
    pub representatives: Vec<usize>,
}

fn alike(a: f64, b: f64) -> bool {
    a.total_cmp(&b).is_eq() || (a.is_finite() && b.is_finite() && (a - b).abs() <= TOLERANCE * a.abs().min(b.abs()))
}

impl Partition {
    pub fn new(size: usize) -> Self {
        Self {
            states: (0..size as u32).collect(),
            position: (0..size as u32).collect(),
            block_of: vec![0; size],
            blocks: vec![Block { start: 0, marked: 0, end: size, is_splitter: false }],
            weights: vec![0.0; size],
            touched: Vec::new(),
            splitters: Vec::new(),
        }
    }

    /// Keeps apart the states that have different values. Those that are not listed have the value 0.
    pub fn respect(&mut self, values: impl IntoIterator<Item = (usize, f64)>) {
        values.into_iter().filter(|&(_, value)| value != 0.0).for_each(|(state, value)| self.add(state, value));
        self.split_touched();
    }

    pub fn quotient(mut self, chain: &Chain, limits: &Limits) -> Result<Quotient, Limit> {
        let reversed = chain.reversed();
        let mut members = Vec::new();
        // Passing over the largest part infers its rates by subtraction, which can hide a small rate beside a large
        // one. So the refinement ends only after every block has been tried and has split nothing.
        let mut settled = 0;
        while settled < self.blocks.len() {
            settled = self.blocks.len();
            (0..settled).for_each(|block| self.enlist(block));
            while let Some(splitter) = self.splitters.pop() {
                limits.reached().map_or(Ok(()), Err)?;
                let block = &mut self.blocks[splitter as usize];
                block.is_splitter = false;
                members.extend_from_slice(&self.states[block.start..block.end]);
                for state in members.drain(..).map(|state| state as usize) {
                    reversed.row(state).for_each(|(source, rate)| self.add(source, rate));
                    if chain.loops[state] > 0.0 {
                        self.add(state, chain.loops[state]);
                    }
                }
                self.split_touched();
            }
        }
        let (mut numbers, mut representatives) = (vec![u32::MAX; self.blocks.len()], Vec::new());
        for (state, &block) in self.block_of.iter().enumerate() {
            if numbers[block as usize] == u32::MAX {
                numbers[block as usize] = representatives.len() as u32;
                representatives.push(state);
            }
        }
        let chain = chain.mapped(&representatives, 0, |state| numbers[self.block_of[state] as usize]);
        Ok(Quotient { chain, representatives })
    }

    fn enlist(&mut self, block: usize) {
        if !std::mem::replace(&mut self.blocks[block].is_splitter, true) {
            self.splitters.push(block as u32);
        }
    }

    /// Marks a state and adds to its weight.
    fn add(&mut self, state: usize, weight: f64) {
        let (number, at) = (self.block_of[state], self.position[state] as usize);
        let block = &mut self.blocks[number as usize];
        let free = block.start + block.marked;
        if at < free {
            self.weights[state] += weight;
            return;
        }
        if block.marked == 0 {
            self.touched.push(number);
        }
        block.marked += 1;
        self.weights[state] = weight;
        self.states.swap(at, free);
        self.position[self.states[at] as usize] = at as u32;
        self.position[state] = free as u32;
    }

    fn split_touched(&mut self) {
        let mut parts = Vec::new();
        while let Some(number) = self.touched.pop() {
            let Block { start, marked, end, .. } = self.blocks[number as usize];
            self.blocks[number as usize].marked = 0;
            self.group(start..start + marked, &mut parts);
            if start + marked < end {
                parts.push(start + marked..end);
            }
            // The largest part keeps the block's number, and with it its place among the splitters or its lack of one.
            let largest = (0..parts.len()).max_by_key(|&part| parts[part].len()).expect("a marked state is in a part");
            let kept = parts.swap_remove(largest);
            (self.blocks[number as usize].start, self.blocks[number as usize].end) = (kept.start, kept.end);
            for part in parts.drain(..) {
                let new = self.blocks.len();
                self.states[part.clone()].iter().for_each(|&state| self.block_of[state as usize] = new as u32);
                self.blocks.push(Block { start: part.start, marked: 0, end: part.end, is_splitter: false });
                self.enlist(new);
            }
        }
    }

    /// Rearranges a stretch of states into parts of equal weight.
    fn group(&mut self, stretch: std::ops::Range<usize>, parts: &mut Vec<std::ops::Range<usize>>) {
        let weight = |state: u32| self.weights[state as usize];
        let states = &mut self.states[stretch.clone()];
        let (mut majority, mut lead) = (0.0, 0);
        for &state in states.iter() {
            if lead == 0 {
                majority = weight(state);
            }
            lead += if alike(majority, weight(state)) { 1 } else { -1 };
        }
        let mut from = 0;
        for at in 0..states.len() {
            if alike(majority, weight(states[at])) {
                states.swap(from, at);
                from += 1;
            }
        }
        parts.push(stretch.start..stretch.start + from);
        states[from..].sort_unstable_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        while from < states.len() {
            let length = states[from..].iter().take_while(|&&state| alike(weight(states[from]), weight(state))).count();
            parts.push(stretch.start + from..stretch.start + from + length);
            from += length;
        }
        states.iter().zip(stretch).for_each(|(&state, at)| self.position[state as usize] = at as u32);
    }
}
