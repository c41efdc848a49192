//! The filter that the corpus fills and the list is then streamed past.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use bloomgrep_filters::{Block, BlockedFilter, Kernel};

use crate::base::{Error, Result, lock};
use crate::engine::store::Table;

/// The filter once the corpus has filled it.
pub(super) type Sealed = BlockedFilter<Table<Block>>;

/// Below this, more than about one pattern in a thousand would survive by chance. That follows from
/// `blocked_false_positive_rate`.
const BITS_PER_WINDOW: u64 = 16;
/// A folded second filter has at least this many times those bits. The factor is an unmeasured
/// choice between fitting the cache and letting more patterns survive by chance.
const FOLDED_SPARSENESS: u64 = 4;

/// The windows that a batch of the corpus passed, under other hashes than the screen's.
pub(crate) struct SecondFilter {
    kernel: Kernel,
    filter: Mutex<BlockedFilter<Table<Block>>>,
    capacity: u64,
    distinct: AtomicU64,
}

impl SecondFilter {
    pub(super) fn new(bytes: u64, kernel: Kernel) -> Result<Self> {
        let blocks = Table::populated(bytes as usize / size_of::<Block>(), 1)?;
        let filter = BlockedFilter::from_blocks(blocks)
            .ok_or_else(|| Error::limit("the second filter is too large"))?;
        Ok(Self {
            kernel,
            filter: Mutex::new(filter),
            capacity: bytes * 8 / BITS_PER_WINDOW,
            distinct: AtomicU64::new(0),
        })
    }

    /// Takes the windows out of `windows`.
    pub(super) fn record(&self, windows: &mut Vec<u64>) {
        if !windows.is_empty() {
            let new = lock(&self.filter).insert_all(self.kernel, windows);
            self.distinct.fetch_add(new as u64, Relaxed);
            windows.clear();
        }
    }

    pub fn is_full(&self) -> bool {
        self.distinct.load(Relaxed) >= self.capacity
    }

    /// The filter, unless it is empty. With `may_copy`, a sparse one is folded to fit the cache.
    pub(super) fn finish(self, may_copy: bool) -> Result<Option<Sealed>> {
        let filter = self
            .filter
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let (distinct, blocks) = (self.distinct.into_inner(), filter.blocks());
        if distinct == 0 {
            return Ok(None);
        }
        let sparseness = (self.capacity / distinct / FOLDED_SPARSENESS).max(1);
        let fold = 1 << sparseness.ilog2().min(blocks.len().trailing_zeros());
        if fold == 1 || !may_copy {
            return Ok(Some(filter));
        }
        // A hash's block is its share of the length, so neighbouring blocks merge.
        let mut folded = Table::<Block>::populated(blocks.len() / fold, 1)?;
        for (merged, group) in folded.iter_mut().zip(blocks.chunks(fold)) {
            let merged: &mut [u64; 4] = bytemuck::cast_mut(merged);
            for block in bytemuck::cast_slice::<_, [u64; 4]>(group) {
                *merged = std::array::from_fn(|word| merged[word] | block[word]);
            }
        }
        Ok(BlockedFilter::from_blocks(folded))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folded_filter_keeps_every_window() {
        let (mut rng, kernel) = (fastrand::Rng::with_seed(1), Kernel::best());
        let windows: Vec<_> = (0..640).map(|_| rng.u64(..)).collect();
        // The last has an odd number of blocks, which cannot be folded.
        for (blocks, folded) in [(4096, 256), (3 << 10, 192), (4097, 4097)] {
            let second = SecondFilter::new(blocks * size_of::<Block>() as u64, kernel).unwrap();
            second.record(&mut windows.clone());
            let (filter, mut hits) = (second.finish(true).unwrap().unwrap(), [0; 10]);
            filter.contains_all(kernel, &windows, &mut hits);
            assert_eq!((filter.blocks().len(), hits), (folded, [u64::MAX; 10]));
        }
    }
}
