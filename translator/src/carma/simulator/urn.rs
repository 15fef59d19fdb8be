//! Items with whole weights, from which one is drawn in logarithmic time: a Fenwick tree.

use smallvec::SmallVec;

use super::NONE;

/// An item keeps its position until it is removed. An urn that has been emptied is as good as new.
#[derive(Debug)]
pub struct Urn {
    /// A bucket for one component needs two while that changes its kind, and inline they cost no further cache miss.
    entries: SmallVec<[Entry; 2]>,
    total: u64,
    items: u32,
    /// The first vacant entry, whose `item` is the next.
    vacant: u32,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The weight of the entries that end here, as many as the lowest set bit of this one's number.
    sum: u64,
    item: u32,
    is_vacant: bool,
}

impl Default for Urn {
    fn default() -> Self {
        Self { entries: SmallVec::new(), total: 0, items: 0, vacant: NONE }
    }
}

impl Urn {
    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn len(&self) -> usize {
        self.items as usize
    }

    pub fn items(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().filter(|entry| !entry.is_vacant).map(|entry| entry.item)
    }

    /// The item of an urn that has one, and has never had many.
    #[inline]
    pub fn sole(&self) -> Option<u32> {
        let entries = Some(&self.entries[..]).filter(|entries| self.items == 1 && entries.len() <= 2)?;
        Some(entries[usize::from(entries[0].is_vacant)].item)
    }

    /// Adds an item of weight 0, and gives its position.
    #[inline]
    pub fn insert(&mut self, item: u32) -> u32 {
        self.items += 1;
        let position = self.vacant;
        if let Some(entry) = self.entries.get_mut(position as usize) {
            (self.vacant, entry.is_vacant) = (std::mem::replace(&mut entry.item, item), false);
            return position;
        }
        let number = self.entries.len() + 1;
        let sum = (0..number.trailing_zeros()).map(|level| self.entries[number - (1 << level) - 1].sum).sum();
        self.entries.push(Entry { sum, item, is_vacant: false });
        number as u32 - 1
    }

    #[inline]
    pub fn add(&mut self, position: u32, weight: i64) {
        self.total = self.total.wrapping_add_signed(weight);
        let (entries, mut index) = (&mut self.entries[..], position as usize);
        while let Some(entry) = entries.get_mut(index) {
            entry.sum = entry.sum.wrapping_add_signed(weight);
            index |= index + 1;
        }
    }

    /// Removes an item of weight 0.
    #[inline]
    pub fn remove(&mut self, position: u32) {
        self.items -= 1;
        if self.items == 0 {
            self.entries.clear();
            self.vacant = NONE;
        } else {
            let entry = &mut self.entries[position as usize];
            (entry.item, entry.is_vacant) = (std::mem::replace(&mut self.vacant, position), true);
        }
    }

    /// The item that holds a ticket, which is less than the total.
    #[inline]
    pub fn holder(&self, mut ticket: u64) -> u32 {
        let entries = &self.entries[..];
        let (mut before, mut stride) = (0, entries.len().next_power_of_two() / 2);
        while stride > 0 {
            let sum = entries.get(before + stride - 1).map_or(u64::MAX, |entry| entry.sum);
            (before, ticket) = std::hint::select_unpredictable(
                sum <= ticket,
                (before + stride, ticket.wrapping_sub(sum)),
                (before, ticket),
            );
            stride /= 2;
        }
        entries[before].item
    }
}
