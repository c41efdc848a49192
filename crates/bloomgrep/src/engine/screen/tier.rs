//! The filters for the patterns of one range of lengths, and filling them.

use std::sync::Mutex;

use bloomgrep_filters::{Block, BlockedFilter, InstructionSet, Kernel, WordFilter};

use super::keys::{Keys, Samples};
use super::sampler::Sampler;
use super::shape::TierPlan;
use crate::base::{Error, Result, lock};
use crate::engine::pattern::WindowHasher;
use crate::engine::simd::{ByteTables, Gram};
use crate::engine::store::Table;

/// Makes the outer part's errors independent of the inner part's.
#[inline]
pub(super) fn outer_hash(gram: u32) -> u32 {
    let product = gram.wrapping_mul(0xc2b2_ae35);
    product ^ product >> 15
}

pub(super) enum FirstStage {
    Bytes(ByteTables),
    Grams(WordFilter<Table<u32>>),
}

/// The filters for the patterns of one range of lengths.
pub(crate) struct Tier {
    /// Which of a matcher's verifiers holds the patterns.
    pub segment: usize,
    pub(super) kernel: Kernel,
    pub(super) window: usize,
    pub(super) hasher: WindowHasher,
    pub(super) sampler: Sampler,
    pub(super) gram: Gram,
    pub(super) first: FirstStage,
    /// The larger part of a cache-partitioned stage 1, probed only after a hit in `first`.
    pub(super) outer: Option<WordFilter<Table<u32>>>,
    /// Absent where stage 1 has already tested the whole window.
    pub(super) second: Option<BlockedFilter<Table<Block>>>,
}

impl Tier {
    pub fn empty(plan: &TierPlan, kernel: Kernel, fold: u8) -> Result<Self> {
        Self::empty_on(1, plan, kernel, fold)
    }

    fn empty_on(threads: usize, plan: &TierPlan, kernel: Kernel, fold: u8) -> Result<Self> {
        let words = |bytes: usize| Table::populated(bytes / size_of::<u32>(), threads);
        let too_large = || Error::limit("too many patterns for one filter");
        let first = match plan.sampler {
            Sampler::Bytes(lanes) => FirstStage::Bytes(ByteTables::new(lanes, plan.window, fold)),
            _ => {
                let words = words(plan.first_stage_bytes)?;
                FirstStage::Grams(WordFilter::from_words(words).ok_or_else(too_large)?)
            }
        };
        let blocks = Table::populated(
            plan.second_stage_bytes.div_ceil(size_of::<Block>()),
            threads,
        )?;
        Ok(Self {
            segment: 0,
            kernel,
            window: plan.window,
            hasher: WindowHasher::new(plan.window, fold),
            sampler: plan.sampler,
            gram: Gram::new(plan.sampler.gram_len(plan.window), fold),
            first,
            outer: WordFilter::from_words(words(plan.outer_bytes)?),
            second: BlockedFilter::from_blocks(blocks),
        })
    }

    pub fn window(&self) -> usize {
        self.window
    }

    /// Whether a matcher's gate stands in for this tier. The later segments of an index are small.
    #[inline]
    pub fn is_gated(&self) -> bool {
        self.segment == 0
    }

    pub fn sampler(&self) -> Sampler {
        self.sampler
    }

    pub fn instructions(&self) -> InstructionSet {
        self.kernel.instruction_set()
    }

    /// The size of the part of stage 1 that every probe reads.
    pub fn first_stage_bytes(&self) -> usize {
        match &self.first {
            FirstStage::Bytes(_) => 0,
            FirstStage::Grams(filter) => size_of_val(filter.words()),
        }
    }

    pub fn insert(&mut self, keys: &Keys) {
        self.inserter().insert(keys);
    }

    fn inserter(&mut self) -> Inserter<'_> {
        Inserter {
            kernel: self.kernel,
            first: Mutex::new(&mut self.first),
            outer: self.outer.as_mut().map(Mutex::new),
            second: self.second.as_mut().map(Mutex::new),
        }
    }
}

/// A tier being filled. Each filter has its own lock, so that threads seldom wait.
struct Inserter<'a> {
    kernel: Kernel,
    first: Mutex<&'a mut FirstStage>,
    outer: Option<Mutex<&'a mut WordFilter<Table<u32>>>>,
    second: Option<Mutex<&'a mut BlockedFilter<Table<Block>>>>,
}

impl Inserter<'_> {
    fn insert(&self, keys: &Keys) {
        match &mut **lock(&self.first) {
            FirstStage::Bytes(tables) => keys.grams.iter().for_each(|&key| tables.insert(key)),
            FirstStage::Grams(filter) => filter.insert_all(&keys.grams),
        }
        if let Some(filter) = &self.outer {
            let hashes: Vec<_> = keys.grams.iter().map(|&gram| outer_hash(gram)).collect();
            lock(filter).insert_all(&hashes);
        }
        if let Some(filter) = &self.second {
            lock(filter).insert_all(self.kernel, &keys.windows);
        }
    }
}

/// An empty tier for each of `plans`.
pub(crate) fn empty_tiers(plans: &[TierPlan], samples: &Samples<'_>) -> Result<Vec<Tier>> {
    let empty = |plan| Tier::empty_on(samples.threads, plan, samples.kernel, samples.fold);
    plans.iter().map(empty).collect()
}

/// A function, for any thread, that inserts one batch's keys, given in the order of the tiers.
pub(crate) fn inserter(tiers: &mut [Tier]) -> impl Fn(&[Keys]) + Sync {
    let tiers: Vec<_> = tiers.iter_mut().map(Tier::inserter).collect();
    move |keys| (tiers.iter().zip(keys)).for_each(|(tier, keys)| tier.insert(keys))
}

#[cfg(test)]
mod tests {
    /// The kept index files are too small to have an outer part.
    #[test]
    fn the_outer_hash_is_that_of_index_format_1() {
        assert_eq!(
            [1, 0xdead_beef].map(super::outer_hash),
            [0xc2b3_2b50, 0x11ec_daa2]
        );
    }
}
