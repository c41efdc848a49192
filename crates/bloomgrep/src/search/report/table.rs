//! A map from byte strings to numbers that keeps to a size.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Memory for each key beside its bytes: its end, its value, and slots while the table grows.
pub(super) const KEY_OVERHEAD: usize = 32;

pub(super) struct CountTable {
    memory: usize,
    hasher: DefaultHashBuilder,
    slots: HashTable<u32>,
    keys: Keys,
    values: Vec<u64>,
}

struct Keys {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl Keys {
    #[inline]
    fn get(&self, index: u32) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |at| self.ends[at as usize]);
        &self.bytes[start as usize..self.ends[index as usize] as usize]
    }
}

impl CountTable {
    pub(super) fn new(memory: usize) -> Self {
        // Reserved pages cost nothing until they are used, and the arrays never have to move.
        Self {
            memory,
            hasher: DefaultHashBuilder::default(),
            slots: HashTable::new(),
            keys: Keys {
                bytes: Vec::with_capacity(memory),
                ends: Vec::with_capacity(memory / KEY_OVERHEAD),
            },
            values: Vec::with_capacity(memory / KEY_OVERHEAD),
        }
    }

    pub(super) fn get(&mut self, key: &[u8]) -> Option<&mut u64> {
        let hash = self.hasher.hash_one(key);
        let &index = self.slots.find(hash, |&at| self.keys.get(at) == key)?;
        Some(&mut self.values[index as usize])
    }

    /// The key's value, 0 at first. `None` if there is no room, which an empty table always has.
    pub(super) fn entry(&mut self, key: &[u8]) -> Option<&mut u64> {
        let len = self.values.len();
        if len > 0 && self.keys.bytes.len() + key.len() + (len + 1) * KEY_OVERHEAD > self.memory {
            return self.get(key);
        }
        let (keys, hasher) = (&self.keys, &self.hasher);
        let rehash = |&at: &u32| hasher.hash_one(keys.get(at));
        let is_key = |&at: &u32| keys.get(at) == key;
        match self.slots.entry(hasher.hash_one(key), is_key, rehash) {
            Entry::Occupied(slot) => Some(&mut self.values[*slot.get() as usize]),
            Entry::Vacant(slot) => {
                slot.insert(len as u32);
                self.keys.bytes.extend_from_slice(key);
                self.keys.ends.push(self.keys.bytes.len() as u32);
                self.values.push(0);
                self.values.last_mut()
            }
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&[u8], u64)> {
        ((0..).zip(&self.values)).map(|(index, &value)| (self.keys.get(index), value))
    }

    pub(super) fn clear(&mut self) {
        self.slots.clear();
        self.keys.bytes.clear();
        self.keys.ends.clear();
        self.values.clear();
    }
}
