//! Dense ids for things that are stored once.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

/// Gives out ids from 0, in order of first appearance.
#[derive(Clone, Debug)]
pub struct Interner<T> {
    items: Vec<T>,
    /// Each id has half of its item's hash beside it, so growth need not read the items.
    ids: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ids: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    pub fn intern(&mut self, item: T) -> u32 {
        let half = self.hasher.hash_one(&item) as u32;
        let spread = |half: u32| u64::from(half) << 32 | u64::from(half);
        if let Some(&(id, _)) = self.ids.find(spread(half), |&(id, h)| h == half && self.items[id as usize] == item) {
            return id;
        }
        let id = self.items.len() as u32;
        self.items.push(item);
        self.ids.insert_unique(spread(half), (id, half), |&(_, h)| spread(h));
        id
    }
}

impl<T> Interner<T> {
    /// Everything interned, by id.
    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T> std::ops::Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.items[id as usize]
    }
}
