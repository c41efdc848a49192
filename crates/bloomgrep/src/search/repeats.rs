//! Tells the keys that surely appear once from those that may repeat, which alone need a table.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

/// Two Bloom filters in one array: a cell has a word for keys seen, and one for keys seen again.
pub(super) struct Repeats {
    hasher: DefaultHashBuilder,
    cells: Vec<[u32; 2]>,
}

impl Repeats {
    pub(super) fn new(memory: usize) -> Self {
        Self {
            hasher: DefaultHashBuilder::default(),
            cells: vec![[0; 2]; (memory / size_of::<[u32; 2]>()).max(1)],
        }
    }

    fn place(&self, key: &[u8]) -> (usize, u32) {
        let hash = self.hasher.hash_one(key);
        let cell = (u128::from(hash) * self.cells.len() as u128) >> 64;
        let bits = 1 << (hash & 31) | 1 << (hash >> 5 & 31) | 1 << (hash >> 10 & 31);
        (cell as usize, bits)
    }

    pub(super) fn add(&mut self, key: &[u8]) {
        let (cell, bits) = self.place(key);
        let [seen, again] = &mut self.cells[cell];
        *again |= bits * u32::from(*seen & bits == bits);
        *seen |= bits;
    }

    pub(super) fn may_repeat(&self, key: &[u8]) -> bool {
        let (cell, bits) = self.place(key);
        self.cells[cell][1] & bits == bits
    }
}
