//! Exact storage of states, bit-packed and numbered in order of discovery.

mod layout;
mod prefetch;
mod table;

pub(crate) use layout::Layout;
pub use table::{KeyTable, hash_key};

use crate::{Change, Limit, Limits};

/// Up to this many states, rewriting the keys to compact the layout costs less than it saves.
const COMPACT_UP_TO: usize = 1 << 18;

#[derive(Debug)]
pub(crate) struct StateStore {
    pub layout: Layout,
    pub table: KeyTable,
    /// The number of states at the last compaction; waiting for twice as many keeps the total cost linear.
    compacted_at: usize,
}

impl Default for StateStore {
    fn default() -> Self {
        Self { layout: Layout::default(), table: KeyTable::new(1), compacted_at: 0 }
    }
}

impl StateStore {
    /// Empties the store and adds the first state. The layout stays, since the next input's states will be alike.
    pub fn restart(&mut self, initial: &[u32]) {
        self.table.clear();
        self.compacted_at = 0;
        let unlimited = Limits::none();
        let values: Vec<Change> = (0..).zip(initial.iter().copied()).collect();
        let zeros = vec![0; self.layout.slots()];
        if !self.layout.apply(&zeros, &values, &mut vec![0; self.table.words()]) {
            self.widen(&values, unlimited).expect("an empty store needs no room");
        }
        let mut key = vec![0; self.table.words()];
        self.layout.pack(initial, &mut key);
        self.table.reserve(1, unlimited).expect("one state fits");
        self.table.insert_all(&key, &mut Vec::new());
    }

    /// Makes room for these values, after which keys packed before but not yet stored are void.
    pub fn widen(&mut self, values: &[Change], limits: &Limits) -> Result<(), Limit> {
        let mut wider = self.layout.clone();
        wider.widen(values);
        let (len, old_words) = (self.table.len(), self.table.words());
        // Long keys grow by a share of their length, so that they are not rewritten for every word.
        let words = if wider.words() > old_words { wider.words().max(old_words + old_words / 8) } else { old_words };
        if words > old_words && !limits.has_room(len * (words - old_words) * 8) {
            return Err(Limit::Memory);
        }
        if (2 * self.compacted_at..=COMPACT_UP_TO).contains(&len) {
            self.compacted_at = len;
            wider = wider.compacted();
            let mut state = Vec::new();
            self.table.rewrite(words, |old, new| {
                self.layout.unpack(old, &mut state);
                wider.pack(&state, new);
            });
        } else if words > old_words {
            self.table.rewrite(words, |old, new| {
                new[..old_words].copy_from_slice(old);
                new[old_words..].fill(0);
            });
        }
        wider.tabulate(words);
        self.layout = wider;
        Ok(())
    }
}
