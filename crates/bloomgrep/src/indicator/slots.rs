//! From a key's hash to its records: a small filter, and behind it a table with linear probing.

use bloomgrep_filters::{Kernel, WordFilter, prefetch};

use super::records::{Place, Records};
use crate::base::Result;
use crate::engine::simd::{MIXER, for_each_bit};
use crate::engine::store::Table;

/// A key's hash, and its record.
pub(super) type Slot = (u32, Place);

/// A slot in the list that they are made from, half as many again in the table, and the filter.
pub(super) const BYTES_PER_KEY: usize = 8 + 12 + 4;
const LOOK_AHEAD: usize = 16;

pub(super) struct Slots {
    filter: WordFilter,
    /// A place is held plus one, so that zeros are an empty slot.
    table: Table<[u32; 2]>,
}

impl Slots {
    /// Of entries with the same text, the first stays.
    pub fn new(all: &[Slot], records: &Records) -> Result<Self> {
        let words = vec![0; (all.len() * 3 / 8).next_power_of_two()];
        let filter = WordFilter::from_words(words).expect("the size is a power of two");
        let mut slots = Self {
            filter,
            table: Table::populated(all.len() * 3 / 2 + 1, 1)?,
        };
        for (index, &(hash, place)) in all.iter().enumerate() {
            if let Some(&(later, _)) = all.get(index + LOOK_AHEAD) {
                prefetch(&slots.table, slots.home(later));
            }
            let is_free_or_same = |&at: &usize| match slots.table[at] {
                [_, 0] => true,
                [own, held] => {
                    own == hash && records.get(held - 1).text() == records.get(place).text()
                }
            };
            let at = slots.probe(hash).find(is_free_or_same);
            if let Some(slot @ [_, 0]) = at.map(|at| &mut slots.table[at]) {
                *slot = [hash, place + 1];
            }
        }
        for batch in all.chunks(1 << 10) {
            slots
                .filter
                .insert_all(&batch.iter().map(|slot| slot.0).collect::<Vec<_>>());
        }
        Ok(slots)
    }

    pub fn size(&self) -> usize {
        size_of_val(&self.table[..]) + size_of_val(self.filter.words())
    }

    /// The hash is mixed again, so that what passes the filter is no likelier to crowd the table.
    fn home(&self, hash: u32) -> usize {
        ((u128::from(u64::from(hash).wrapping_mul(MIXER)) * self.table.len() as u128) >> 64)
            as usize
    }

    fn probe(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let home = self.home(hash);
        (home..self.table.len()).chain(0..home)
    }

    /// Sets a bit for each of `hashes` that may be held.
    pub fn screen(&self, kernel: Kernel, hashes: &[u32], hits: &mut Vec<u64>) {
        hits.clear();
        hits.resize(hashes.len().div_ceil(64), 0);
        self.filter.contains_all(kernel, hashes, hits);
        for_each_bit(hits, |index| {
            prefetch(&self.table, self.home(hashes[index]))
        });
    }

    pub fn places(&self, hash: u32) -> impl Iterator<Item = Place> {
        let run = self
            .probe(hash)
            .map(|at| self.table[at])
            .take_while(|slot| slot[1] != 0);
        run.filter(move |slot| slot[0] == hash)
            .map(|slot| slot[1] - 1)
    }
}
