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
        let each_hit = |step: &mut dyn FnMut(usize, usize)| {
            for (group, mut bits) in hits.iter().copied().enumerate() {
                while bits != 0 {
                    let index = group * 64 + bits.trailing_zeros() as usize;
                    step(index, self.share(hashes[index]));
                    bits &= bits - 1;
                }
            }
        };
        each_hit(&mut |_, share| prefetch(&self.guide, share));
        each_hit(&mut |_, share| prefetch(&self.seeds, self.guide[share] as usize));
        each_hit(&mut |index, share| {
            let near = &self.seeds[self.guide[share] as usize..self.guide[share + 1] as usize];
            let own = &near[near.partition_point(|seed| seed.hash < hashes[index])..];
            visit(
                index,
                &own[..own.partition_point(|seed| seed.hash == hashes[index])],
            );
        });
    }
}
