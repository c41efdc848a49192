//! The seeds of one shape: a Bloom filter, and behind it the seeds in the order of their hashes.

use bloomgrep_filters::{Kernel, WordFilter, prefetch};

use super::seeds::{Flank, Shape};

/// Positions that are hashed before any is looked up.
pub(super) const BLOCK: usize = 2048;
/// A seed, its share of the guide, and at most as much of the filter.
pub(super) const BYTES_PER_SEED: usize = size_of::<Seed>() + 4 + 4;

#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub hash: u32,
    /// Its place among all letters.
    pub at: u32,
    /// Its pattern, in a list.
    pub owner: u32,
    pub flank: Flank,
}

pub(super) struct Table {
    pub shape: Shape,
    filter: WordFilter,
    /// For each share of the hashes, the number of seeds below it.
    guide: Vec<u32>,
    seeds: Vec<Seed>,
}

impl Table {
    /// `seeds` are in the order of their hashes.
    pub fn new(shape: Shape, seeds: Vec<Seed>) -> Self {
        let words = vec![0; (seeds.len() / 2).max(1 << 10).next_power_of_two()];
        let mut table = Self {
            shape,
            filter: WordFilter::from_words(words).expect("the size is a power of two"),
            guide: vec![0; seeds.len() + 2],
            seeds,
        };
        for batch in table.seeds.chunks(1 << 10) {
            let hashes = Vec::from_iter(batch.iter().map(|seed| seed.hash));
            table.filter.insert_all(&hashes);
            for hash in hashes {
                let share = table.share(hash);
                table.guide[share + 1] += 1;
            }
        }
        (1..table.guide.len()).for_each(|share| table.guide[share] += table.guide[share - 1]);
        table
    }

    #[inline(always)]
    fn share(&self, hash: u32) -> usize {
        ((u64::from(hash) * (self.guide.len() - 1) as u64) >> 32) as usize
    }

    /// Visits the index of each word that has seeds, in order. There are at most a block of words.
    #[inline]
    pub fn look_up(&self, kernel: Kernel, words: &[u64], mut visit: impl FnMut(usize, &[Seed])) {
        let (mut hashes, mut hits) = ([0; BLOCK], [0; BLOCK / 64]);
        for (hash, &word) in hashes.iter_mut().zip(words) {
            *hash = self.shape.hash(word);
        }
        let hits = &mut hits[..words.len().div_ceil(64)];
        self.filter
            .contains_all(kernel, &hashes[..words.len()], hits);
        // Each step is taken for all hits before the next, so that their cache misses overlap.
        let (mut passed, mut count) = ([0_u16; BLOCK], 0);
        for (group, mut bits) in hits.iter().copied().enumerate() {
            while bits != 0 {
                passed[count] = (group * 64) as u16 + bits.trailing_zeros() as u16;
                (count, bits) = (count + 1, bits & (bits - 1));
            }
        }
        let passed = passed[..count].iter().map(|&index| usize::from(index));
        let near = |index: usize| {
            let share = self.share(hashes[index]);
            self.guide[share] as usize..self.guide[share + 1] as usize
        };
        (passed.clone()).for_each(|index| prefetch(&self.guide, self.share(hashes[index])));
        for seeds in passed.clone().map(near) {
            prefetch(&self.seeds, seeds.start);
            prefetch(&self.seeds, seeds.end);
        }
        for index in passed {
            let near = &self.seeds[near(index)];
            let own = &near[near.partition_point(|seed| seed.hash < hashes[index])..];
            visit(
                index,
                &own[..own.partition_point(|seed| seed.hash == hashes[index])],
            );
        }
    }
}
