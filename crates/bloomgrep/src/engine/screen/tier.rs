//! The screen says *maybe*, and never misses.
//!
//! Stage 1 probes a small filter at sampled positions. Stage 2 tests, in a large filter, each
//! window that such a hit could belong to.

mod bits;
mod counts;
mod keys;
mod lines;

mod saved;
mod scan;

use std::sync::Mutex;

use bloomgrep_filters::{Block, BlockedFilter, Kernel, WordFilter};
pub(super) use counts::Counts;
pub(super) use keys::{Keyer, Keys, Samples, TierKeyer, WindowOffsets};

pub(super) use scan::WindowVisitor;
pub use scan::{Counters, ScreenScratch};

use super::simd::{ByteTables, Gram, Minimizer};
use super::plan::TierPlan;
use super::table::Table;
use super::window::WindowHasher;
use crate::parallel::lock;
use crate::{Error, Result};

/// Which positions stage 1 probes. Each way meets every occurrence of a window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sampler {
    /// Every position, in [`ByteTables`] for this many bytes.
    Bytes(usize),
    /// Every n-th position. A pattern inserts n neighbouring grams.
    Stride(usize),
    /// Positions picked by content. A pattern inserts one gram.
    Minimizer(Minimizer),
    /// Positions where an indicator may start. A pattern's window is its start.
    /// Only for [`Boundary::Indicator`](crate::Boundary::Indicator).
    NameStarts,
    /// Each line's field. A pattern's window is all of it, however long.
    /// Only for boundaries that [have fields](crate::engine::pattern::Edges::has_fields).
    Fields,
}

impl Sampler {
    /// How many windows share one probe.
    pub fn width(self) -> usize {
        match self {
            Self::Bytes(_) | Self::NameStarts | Self::Fields => 1,
            Self::Stride(stride) => stride,
            Self::Minimizer(shape) => shape.width(),
        }
    }

    /// Whether windows start where their patterns do. Such a tier serves only its kind of boundary.
    pub fn is_anchored(self) -> bool {
        matches!(self, Self::NameStarts | Self::Fields)
    }

    pub fn keys_per_pattern(self) -> usize {
        if let Self::Stride(stride) = self {
            stride
        } else {
            1
        }
    }

    /// Probes for each byte of text.
    pub fn density(self) -> f64 {
        match self {
            Self::Minimizer(shape) => shape.density(),
            // As in a typical log or table.
            Self::NameStarts => 1.0 / 6.0,
            Self::Fields => 1.0 / 64.0,
            _ => 1.0 / self.width() as f64,
        }
    }

    /// The longest gram that fits in a window at every position that may be probed.
    pub fn gram_len(self, window: usize) -> usize {
        match self {
            Self::Bytes(lanes) => lanes,
            _ => (window + 1 - self.width()).min(Gram::MAX_LEN),
        }
    }
}

/// Makes the outer part's errors independent of the inner part's.
#[inline]
fn outer_hash(gram: u32) -> u32 {
    let product = gram.wrapping_mul(0xc2b2_ae35);
    product ^ product >> 15
}

/// What stage 1 holds for a whole field.
#[inline]
fn field_gram(hash: u64) -> u32 {
    (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

enum FirstStage {
    Bytes(ByteTables),
    Grams(WordFilter<Table<u32>>),
}

/// The filters for the patterns of one range of lengths.
pub(super) struct Tier {
    /// Which of a matcher's verifiers holds the patterns.
    pub segment: usize,
    kernel: Kernel,
    window: usize,
    hasher: WindowHasher,
    sampler: Sampler,
    gram: Gram,
    first: FirstStage,
    /// The larger part of a cache-partitioned stage 1, probed only after a hit in `first`.
    outer: Option<WordFilter<Table<u32>>>,
    /// Absent where stage 1 has already tested the whole window.
    second: Option<BlockedFilter<Table<Block>>>,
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
pub(super) fn empty_tiers(plans: &[TierPlan], samples: &Samples<'_>) -> Result<Vec<Tier>> {
    let empty = |plan| Tier::empty_on(samples.threads, plan, samples.kernel, samples.fold);
    plans.iter().map(empty).collect()
}

/// A function, for any thread, that inserts one batch's keys, given in the order of the tiers.
pub(super) fn inserter(tiers: &mut [Tier]) -> impl Fn(&[Keys]) + Sync {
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
