//! An exact set of packed keys that numbers them in order of arrival.
//!
//! The keys lie end to end in one vector. The index is an open-addressing table of 32-bit cells, each a key's number
//! with as many bits of its hash as are left over, so a probe rarely reads a key that it does not want. The index
//! holds nothing that the keys do not, so it grows by being freed and rebuilt, and two never exist at once.

use memmap2::MmapMut;

use super::prefetch::prefetch;
use crate::{Limit, Limits};

const LEAST_CELLS: usize = 1 << 10;
/// A smaller index is kept at most half full, for shorter probes; a larger one three quarters, to save memory.
const ROOMY_BELOW: usize = 1 << 24;
/// How many probes ahead a cell is requested from memory.
const AHEAD: usize = 30;

#[derive(Debug)]
pub struct KeyTable {
    words: usize,
    len: usize,
    keys: Vec<u64>,
    /// None while the index has to be rebuilt.
    cells: Option<MmapMut>,
    /// Those of the keys being inserted.
    hashes: Vec<u64>,
}

#[inline(always)]
pub fn hash_key(key: &[u64]) -> u64 {
    let mix = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let folded = key.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| mix(hash ^ word, 0x9e37_79b9_7f4a_7c15));
    folded.wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// Where a hash starts probing, and the bits of it that its cell keeps.
#[inline(always)]
fn home_and_tag(hash: u64, mask: usize) -> (usize, u32) {
    ((hash >> 32) as usize & mask, hash as u32 & !(mask as u32))
}

impl KeyTable {
    pub fn new(words: usize) -> Self {
        Self { words, len: 0, keys: Vec::new(), cells: None, hashes: Vec::new() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn words(&self) -> usize {
        self.words
    }

    #[inline]
    pub fn keys(&self, numbers: std::ops::Range<usize>) -> &[u64] {
        &self.keys[numbers.start * self.words..numbers.end * self.words]
    }

    /// Empties the table, keeping its memory if the next contents are likely to need it.
    pub fn clear(&mut self) {
        self.cells.take_if(|cells| cells.len() / 4 > LEAST_CELLS.max(32 * self.len));
        if let Some(cells) = &mut self.cells {
            cells.fill(0);
        }
        self.keys.clear();
        self.len = 0;
    }

    pub fn truncate(&mut self, len: usize) {
        if len < self.len {
            self.keys.truncate(len * self.words);
            self.len = len;
            self.release_index();
        }
    }

    pub fn release_index(&mut self) {
        self.cells = None;
    }

    /// Rewrites every key in place, into at least as many words.
    pub fn rewrite(&mut self, words: usize, mut convert: impl FnMut(&[u64], &mut [u64])) {
        self.release_index();
        let mut old = vec![0; self.words];
        self.keys.reserve_exact(self.len * (words - self.words));
        self.keys.resize(self.len * words, 0);
        for number in (0..self.len).rev() {
            old.copy_from_slice(self.keys(number..number + 1));
            convert(&old, &mut self.keys[number * words..][..words]);
        }
        self.words = words;
    }

    /// Makes room for this many more keys.
    pub fn reserve(&mut self, more: usize, limits: &Limits) -> Result<(), Limit> {
        crate::reserve(&mut self.keys, more * self.words)?;
        let wanted = self.len + more;
        let capacity = self.cells.as_ref().map_or(0, |cells| cells.len() / 4);
        if wanted < capacity / 4 * 3 && (wanted < capacity / 2 || capacity >= ROOMY_BELOW) {
            return Ok(());
        }
        let roomy = (wanted * 2 + 2).next_power_of_two().clamp(LEAST_CELLS, ROOMY_BELOW);
        let capacity = (wanted * 4 / 3 + 4).next_power_of_two().max(roomy);
        if capacity as u64 > 1 << 32 {
            return Err(Limit::States);
        }
        self.release_index();
        if !limits.has_room(capacity * 4) {
            return Err(Limit::Memory);
        }
        let mut map = MmapMut::map_anon(capacity * 4).map_err(|_| Limit::Memory)?;
        // Random probes over small pages would miss the address-translation cache as well.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        match (self.words, bytemuck::cast_slice_mut(&mut map)) {
            (1, cells) => self.index_into(1, cells),
            (2, cells) => self.index_into(2, cells),
            (words, cells) => self.index_into(words, cells),
        }
        self.cells = Some(map);
        Ok(())
    }

    #[inline(always)]
    fn index_into(&self, words: usize, cells: &mut [u32]) {
        const WAITING: usize = 32;
        let mask = cells.len() - 1;
        let mut places = [(0, 0); WAITING];
        for number in 0..self.len + WAITING {
            let (mut at, cell) = places[number % WAITING];
            if let Some(key) = self.keys.get(number * words..(number + 1) * words) {
                let (home, tag) = home_and_tag(hash_key(key), mask);
                prefetch(cells, home);
                places[number % WAITING] = (home, tag | (number as u32 + 1));
            }
            if number >= WAITING {
                while cells[at] != 0 {
                    at = (at + 1) & mask;
                }
                cells[at] = cell;
            }
        }
    }

    /// Adds the keys that are new and appends every key's number to `numbers`. Room must have been reserved.
    pub fn insert_all(&mut self, keys: &[u64], numbers: &mut Vec<u32>) {
        match self.words {
            1 => self.insert_sized::<1>(keys, numbers),
            2 => self.insert_sized::<2>(keys, numbers),
            3 => self.insert_sized::<3>(keys, numbers),
            _ => self.insert_sized::<0>(keys, numbers),
        }
    }

    /// `WORDS` is the keys' length, so that short ones are hashed and compared without a loop; 0 for any length.
    fn insert_sized<const WORDS: usize>(&mut self, keys: &[u64], numbers: &mut Vec<u32>) {
        let words = if WORDS == 0 { self.words } else { WORDS };
        let cells: &mut [u32] = bytemuck::cast_slice_mut(self.cells.as_mut().expect("room was reserved"));
        let (mask, count, first) = (cells.len() - 1, keys.len() / words, numbers.len());
        self.hashes.clear();
        self.hashes.extend(keys.chunks_exact(words).map(hash_key));
        self.hashes.resize(count + AHEAD, 0);
        self.hashes[..AHEAD].iter().for_each(|&hash| prefetch(cells, home_and_tag(hash, mask).0));
        numbers.resize(first + count, 0);
        let mut len = self.len as u32;
        for ((key, hashes), number) in
            keys.chunks_exact(words).zip(self.hashes.windows(AHEAD + 1)).zip(&mut numbers[first..])
        {
            prefetch(cells, home_and_tag(hashes[AHEAD], mask).0);
            // By now the cell of a nearer key has arrived, and says which stored key it will be compared with.
            let (near, tag) = home_and_tag(hashes[AHEAD / 3], mask);
            let likely = (cells[near] ^ tag) as usize;
            prefetch(&self.keys, (likely.min(len as usize).wrapping_sub(1)).wrapping_mul(words));

            let (mut at, tag) = home_and_tag(hashes[0], mask);
            *number = loop {
                let cell = cells[at];
                let stored = (cell ^ tag).wrapping_sub(1);
                if stored < len && same(&self.keys[stored as usize * words..][..words], &key[..words]) {
                    break stored;
                }
                if cell == 0 {
                    self.keys.extend_from_slice(&key[..words]);
                    len += 1;
                    cells[at] = tag | len;
                    break len - 1;
                }
                at = (at + 1) & mask;
            };
        }
        self.len = len as usize;
    }
}

/// Quicker for a few words than the library call that `==` becomes.
#[inline(always)]
fn same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0
}
