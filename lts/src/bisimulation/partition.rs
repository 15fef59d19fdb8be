//! Blocks of states, in which some are marked, and which split in time proportional to the marked ones.

use std::ops::Range;

use crate::StateId;

pub(super) type Block = u32;

pub(super) struct Partition {
    /// Each block's states are together, the marked ones first.
    states: Vec<StateId>,
    positions: Vec<u32>,
    pub blocks: Vec<Block>,
    extents: Vec<Extent>,
}

#[derive(Clone, Copy)]
struct Extent {
    start: u32,
    marked_end: u32,
    end: u32,
}

impl Partition {
    /// One block, with every state marked.
    pub fn new(size: usize) -> Self {
        let end = size as u32;
        let extents = vec![Extent { start: 0, marked_end: end, end }];
        Self { states: (0..end).collect(), positions: (0..end).collect(), blocks: vec![0; size], extents }
    }

    pub fn marked(&self, block: Block) -> &[StateId] {
        let Extent { start, marked_end, .. } = self.extents[block as usize];
        &self.states[start as usize..marked_end as usize]
    }

    pub fn members(&self, block: Block) -> &[StateId] {
        let Extent { start, end, .. } = self.extents[block as usize];
        &self.states[start as usize..end as usize]
    }

    /// Marks a state, unless it is alone and so cannot be split off. True if it is its block's first.
    pub fn mark(&mut self, state: StateId) -> bool {
        let extent = &mut self.extents[self.blocks[state as usize] as usize];
        let (from, to) = (self.positions[state as usize], extent.marked_end);
        if from < to || extent.end - extent.start == 1 {
            return false;
        }
        extent.marked_end += 1;
        self.states.swap(from as usize, to as usize);
        self.positions.swap(state as usize, self.states[from as usize] as usize);
        to == extent.start
    }

    /// Parts the marked states by their groups, and from the rest. The largest part stays in the block, and the
    /// others make the new blocks that are returned.
    pub fn split(&mut self, block: Block, group: impl Fn(StateId) -> u32) -> Range<Block> {
        let Extent { start, marked_end, end } = self.extents[block as usize];
        let marked = &mut self.states[start as usize..marked_end as usize];
        marked.sort_unstable_by_key(|&state| group(state));
        marked.iter().zip(start..).for_each(|(&state, position)| self.positions[state as usize] = position);
        let sizes = marked.chunk_by(|&a, &b| group(a) == group(b)).map(|part| part.len() as u32);
        let mut next = start;
        let extent = |size| {
            next += size;
            Extent { start: next - size, marked_end: next - size, end: next }
        };
        let mut parts: Vec<Extent> = sizes.chain([end - marked_end]).filter(|&size| size > 0).map(extent).collect();
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].end - parts[part].start).unwrap_or(0);
        self.extents[block as usize] = parts.swap_remove(largest);
        let first = self.extents.len() as Block;
        for part in parts {
            for &state in &self.states[part.start as usize..part.end as usize] {
                self.blocks[state as usize] = self.extents.len() as Block;
            }
            self.extents.push(part);
        }
        first..self.extents.len() as Block
    }
}
