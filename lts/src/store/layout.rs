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
    /// The bits of the slot's value that lie in earlier pieces.
    earlier: u32,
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
    /// Where `Layout::codes` has the keys for its values' low bytes, and for the rest of its values.
    low_codes: u32,
    high_codes: u32,
}

/// Keys of up to this many words are changed by table look-up, and so are values below `CODED_VALUES`.
const SHORT: usize = 4;
const CODED_VALUES: u32 = 1 << 18;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    fields: Vec<Field>,
    /// Sorted by slot.
    pieces: Vec<Piece>,
    bits: usize,
    /// The key of each part of each slot's value, with the other slots 0; empty for long keys.
    codes: Vec<u64>,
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
                self.pieces.push(Piece { slot, word, mask, earlier: *most, shift: shift as u8, offset: offset as u8 });
                *most |= mask << offset;
                offset += length;
                self.bits += length as usize;
            }
        }
        // A slot with no bits gets an empty piece, so that unpacking writes every slot.
        self.pieces.retain(|piece| piece.mask != 0);
        let empty = (0..).zip(&self.fields).filter(|(_, field)| field.most == 0);
        self.pieces.extend(empty.map(|(slot, _)| Piece { slot, ..Piece::default() }));
        self.pieces.sort_by_key(|piece| piece.slot);
        let mut start = 0;
        for (slot, field) in self.fields.iter_mut().enumerate() {
            let count = self.pieces[start..].iter().take_while(|piece| piece.slot as usize == slot).count();
            (field.start, field.end) = (start as u32, (start + count) as u32);
            start += count;
        }
    }

    /// Prepares [`Self::apply_short`] for keys of this length.
    pub fn tabulate(&mut self, words: usize) {
        self.codes.clear();
        for field in self.fields.iter_mut().filter(|_| words <= SHORT) {
            let pieces = &self.pieces[field.start as usize..field.end as usize];
            let mut add = |values: std::ops::RangeInclusive<u32>, shift: u32| {
                let first = self.codes.len();
                for value in values {
                    self.codes.resize(self.codes.len() + words, 0);
                    let key = self.codes.len() - words;
                    flip(pieces, value << shift, &mut self.codes[key..]);
                }
                (first / words) as u32
            };
            (field.low_codes, field.high_codes) =
                (add(0..=field.most & 0xff, 0), add(0..=(field.most % CODED_VALUES) >> 8, 8));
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
        state.resize(self.fields.len(), 0);
        // Gathering in a register, and storing after every piece, needs neither a branch nor a load of the state.
        let mut value = 0;
        for piece in &self.pieces {
            let bits = (key[piece.word as usize] >> piece.shift) as u32 & piece.mask;
            value = (value & piece.earlier) | bits << piece.offset;
            state[piece.slot as usize] = value;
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
            flip(&self.pieces[field.start as usize..field.end as usize], source[slot as usize] ^ value, key);
        }
        true
    }

    /// The same with no loop over pieces, whose varying length the processor cannot predict. None also if a value is
    /// too large for the tables.
    #[inline(always)]
    pub fn apply_short<const WORDS: usize>(
        &self,
        source: &[u32],
        changes: &[Change],
        mut key: [u64; WORDS],
    ) -> Option<[u64; WORDS]> {
        let codes = self.codes.as_chunks::<WORDS>().0;
        for &(slot, value) in changes {
            let field = self.fields.get(slot as usize)?;
            let flipped = source[slot as usize] ^ value;
            if flipped > field.most % CODED_VALUES {
                return None;
            }
            let low = &codes[(field.low_codes + (flipped & 0xff)) as usize];
            let high = &codes[(field.high_codes + (flipped >> 8)) as usize];
            key = std::array::from_fn(|word| key[word] ^ low[word] ^ high[word]);
        }
        Some(key)
    }
}

#[inline]
fn flip(pieces: &[Piece], bits: u32, key: &mut [u64]) {
    for piece in pieces {
        key[piece.word as usize] ^= u64::from(bits >> piece.offset & piece.mask) << piece.shift;
    }
}
