//! An exact set of packed keys that numbers them in order of arrival.
//!
//! The keys lie end to end in one vector. The index is an open-addressing table of 32-bit cells, each a key's number
//! with as many bits of its hash as are left over, so a probe rarely reads a key that it does not want. The index
//! holds nothing that the keys do not, so it grows by being freed and rebuilt, and two never exist at once.

use memmap2::MmapMut;

use super::prefetch::prefetch;
use crate::{Limit, Limits};

const LEAST_CELLS: usize = 1 << 10;
/// How many probes ahead a cell is requested from memory.
const AHEAD: usize = 24;

#[derive(Debug)]
pub struct KeyTable {
    words: usize,
    len: usize,
    keys: Vec<u64>,
    /// None while the index has to be rebuilt.
    cells: Option<MmapMut>,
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
        Self { words, len: 0, keys: Vec::new(), cells: None }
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
        if wanted * 4 < capacity * 3 {
            return Ok(());
        }
        let capacity = (wanted * 4 / 3 + 1).next_power_of_two().max(LEAST_CELLS);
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
        self.index_into(bytemuck::cast_slice_mut(&mut map));
        self.cells = Some(map);
        Ok(())
    }

    fn index_into(&self, cells: &mut [u32]) {
        let mask = cells.len() - 1;
        let mut places = [(0, 0); 64];
        let mut number = 0;
        for block in self.keys.chunks(places.len() * self.words) {
            for (key, place) in block.chunks_exact(self.words).zip(&mut places) {
                *place = home_and_tag(hash_key(key), mask);
                prefetch(cells, place.0);
            }
            for &(mut at, tag) in &places[..block.len() / self.words] {
                while cells[at] != 0 {
                    at = (at + 1) & mask;
                }
                number += 1;
                cells[at] = tag | number;
            }
        }
    }

    /// Adds the keys that are new and appends every key's number to `numbers`. Room must have been reserved.
    pub fn insert_all(&mut self, keys: &[u64], hashes: &[u64], numbers: &mut Vec<u32>) {
        match self.words {
            1 => self.insert_sized::<1>(keys, hashes, numbers),
            2 => self.insert_sized::<2>(keys, hashes, numbers),
            3 => self.insert_sized::<3>(keys, hashes, numbers),
            _ => self.insert_sized::<0>(keys, hashes, numbers),
        }
    }

    /// `WORDS` is the keys' length, so that short ones are compared and copied without a call; 0 for any length.
    fn insert_sized<const WORDS: usize>(&mut self, keys: &[u64], hashes: &[u64], numbers: &mut Vec<u32>) {
        let words = if WORDS == 0 { self.words } else { WORDS };
        let cells: &mut [u32] = bytemuck::cast_slice_mut(self.cells.as_mut().expect("room was reserved"));
        let mask = cells.len() - 1;
        for &hash in hashes.iter().take(AHEAD) {
            prefetch(cells, home_and_tag(hash, mask).0);
        }
        numbers.extend(keys.chunks_exact(words).zip(hashes).enumerate().map(|(index, (key, &hash))| {
            if let Some(&later) = hashes.get(index + AHEAD) {
                prefetch(cells, home_and_tag(later, mask).0);
            }
            let (mut at, tag) = home_and_tag(hash, mask);
            loop {
                let cell = cells[at];
                if cell == 0 {
                    self.keys.extend_from_slice(&key[..words]);
                    self.len += 1;
                    cells[at] = tag | self.len as u32;
                    return self.len as u32 - 1;
                }
                let number = cell ^ tag;
                if number as usize <= mask && self.keys[(number as usize - 1) * words..][..words] == key[..words] {
                    return number - 1;
                }
                at = (at + 1) & mask;
            }
        }));
    }
}
