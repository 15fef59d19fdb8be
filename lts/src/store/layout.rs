//! Where each slot of a state lies in its packed key.
//!
//! A slot gets just the bits that its largest value so far needs. When it needs more, they are added as a further
//! piece after all the others. Keys packed before have zeros there, so they stay valid and nothing is rewritten.

use crate::Change;

#[derive(Clone, Copy, Debug, Default)]
struct Piece {
    slot: u32,
    word: u32,
    /// The piece's bits, at the low end.
    mask: u32,
    /// Where the piece starts in its word, and in its slot's value.
    shift: u8,
    offset: u8,
}

#[derive(Clone, Copy, Debug, Default)]
struct Field {
    /// The largest value that fits.
    most: u32,
    /// Its range of `Layout::pieces`.
    start: u32,
    end: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    fields: Vec<Field>,
    /// Sorted by slot.
    pieces: Vec<Piece>,
    bits: usize,
}

impl Layout {
    /// The 64-bit words that the pieces take.
    pub fn words(&self) -> usize {
        self.bits.div_ceil(64).max(1)
    }

    pub fn slots(&self) -> usize {
        self.fields.len()
    }

    /// Makes room for these values.
    pub fn widen(&mut self, values: &[Change]) {
        for &(slot, value) in values {
            if self.fields.len() <= slot as usize {
                self.fields.resize(slot as usize + 1, Field::default());
            }
            let most = &mut self.fields[slot as usize].most;
            let (mut offset, width) = (most.count_ones(), u32::BITS - value.leading_zeros());
            while offset < width {
                let shift = (self.bits % 64) as u32;
                let length = (width - offset).min(64 - shift);
                let mask = u32::MAX >> (32 - length);
                let word = (self.bits / 64) as u32;
                self.pieces.push(Piece { slot, word, mask, shift: shift as u8, offset: offset as u8 });
                *most |= mask << offset;
                offset += length;
                self.bits += length as usize;
            }
        }
        self.pieces.sort_by_key(|piece| piece.slot);
        let mut start = 0;
        for (slot, field) in self.fields.iter_mut().enumerate() {
            let count = self.pieces[start..].iter().take_while(|piece| piece.slot as usize == slot).count();
            (field.start, field.end) = (start as u32, (start + count) as u32);
            start += count;
        }
    }

    /// The same widths with each slot's bits together, which is quicker to use but needs the keys rewritten.
    pub fn compacted(&self) -> Self {
        let mut compact = Self::default();
        compact.widen(&(0..).zip(self.fields.iter().map(|field| field.most)).collect::<Vec<_>>());
        compact
    }

    #[inline]
    pub fn unpack(&self, key: &[u64], state: &mut Vec<u32>) {
        state.clear();
        state.resize(self.fields.len(), 0);
        for piece in &self.pieces {
            state[piece.slot as usize] |=
                ((key[piece.word as usize] >> piece.shift) as u32 & piece.mask) << piece.offset;
        }
    }

    /// Packs a state that fits.
    pub fn pack(&self, state: &[u32], key: &mut [u64]) {
        key.fill(0);
        for piece in &self.pieces {
            let value = state.get(piece.slot as usize).copied().unwrap_or(0);
            key[piece.word as usize] |= u64::from(value >> piece.offset & piece.mask) << piece.shift;
        }
    }

    /// Turns the key of `source` into that of a step's target. False if a value does not fit.
    #[inline]
    pub fn apply(&self, source: &[u32], changes: &[Change], key: &mut [u64]) -> bool {
        for &(slot, value) in changes {
            let Some(field) = self.fields.get(slot as usize).filter(|field| value <= field.most) else { return false };
            let flipped = source[slot as usize] ^ value;
            for piece in &self.pieces[field.start as usize..field.end as usize] {
                key[piece.word as usize] ^= u64::from(flipped >> piece.offset & piece.mask) << piece.shift;
            }
        }
        true
    }
}
