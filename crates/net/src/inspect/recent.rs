//! A map that forgets the half of its entries that were used longest ago, when it is full.

use std::hash::Hash;

use hashbrown::HashMap;

/// An entry, and its share of the table while that grows.
const ENTRY_MEMORY: u64 = 256;

pub(super) struct Recent<K, V> {
    entries: HashMap<K, (V, u64)>,
    capacity: usize,
    uses: u64,
}

impl<K: Hash + Eq, V> Recent<K, V> {
    pub fn new(memory: u64) -> Self {
        Self {
            entries: HashMap::new(),
            capacity: (memory / ENTRY_MEMORY).max(64) as usize,
            uses: 0,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn get(&mut self, key: &K) -> Option<&mut V> {
        let (value, used) = self.entries.get_mut(key)?;
        self.uses += 1;
        *used = self.uses;
        Some(value)
    }

    /// Returns how many entries were forgotten that `matter`.
    pub fn insert(&mut self, key: K, value: V, matter: impl Fn(&V) -> bool) -> u64 {
        let mut forgotten = 0;
        if self.entries.len() >= self.capacity {
            let mut uses: Vec<_> = self.entries.values().map(|(_, used)| *used).collect();
            let (_, &mut middle, _) = uses.select_nth_unstable(self.capacity / 2);
            forgotten = self
                .entries
                .extract_if(|_, (_, used)| *used <= middle)
                .filter(|(_, (value, _))| matter(value))
                .count();
        }
        self.uses += 1;
        self.entries.insert(key, (value, self.uses));
        forgotten as u64
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}
