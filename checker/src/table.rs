//! A map from dense ids whose memory is in proportion to its entries.

use hashbrown::HashMap;

/// An array where it is well filled, and a hash table elsewhere. So one formula over a million states is a plain array,
/// and a million formulas over one state each are not a million arrays. The default value means "no entry".
#[derive(Clone, Debug, Default)]
pub(crate) struct Table<T> {
    dense: Vec<T>,
    sparse: HashMap<u32, T>,
    writes: usize,
}

impl<T: Copy + Default> Table<T> {
    /// The array may have this many bytes for each write.
    const BYTES_PER_WRITE: usize = 64;

    #[inline]
    pub fn get(&self, id: u32) -> T {
        match self.dense.get(id as usize) {
            Some(&value) => value,
            None if self.sparse.is_empty() => T::default(),
            None => self.sparse.get(&id).copied().unwrap_or_default(),
        }
    }

    #[inline]
    pub fn set(&mut self, id: u32, value: T) {
        self.writes += 1;
        match self.dense.get_mut(id as usize) {
            Some(entry) => *entry = value,
            None => self.set_outside(id, value),
        }
    }

    #[cold]
    fn set_outside(&mut self, id: u32, value: T) {
        let length = (id as usize + 1).max(self.dense.len() * 3 / 2).max(Self::BYTES_PER_WRITE / size_of::<T>());
        // Memory that the array has kept from an earlier use costs nothing more.
        if length > self.dense.capacity() && length * size_of::<T>() > (self.writes + 1) * Self::BYTES_PER_WRITE {
            self.sparse.insert(id, value);
            return;
        }
        self.dense.resize(length, T::default());
        self.dense[id as usize] = value;
        if !self.sparse.is_empty() {
            let dense = &mut self.dense;
            self.sparse.retain(|&other, value| {
                dense
                    .get_mut(other as usize)
                    .map(|entry| {
                        if other != id {
                            *entry = *value
                        }
                    })
                    .is_none()
            });
        }
    }

    pub fn is_unused(&self) -> bool {
        self.writes == 0
    }

    pub fn clear(&mut self) {
        self.dense.clear();
        self.sparse.clear();
        self.writes = 0;
    }
}
