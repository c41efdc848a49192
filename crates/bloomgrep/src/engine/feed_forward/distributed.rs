//! Feed-forward in steps that different machines can take.
//!
//! Every machine makes a [`SharedPlan`] from the same tiers and samples. A pattern's window then
//! depends on nothing else, and filters that were filled apart can be merged by OR.

use bloomgrep_filters::{Block, BlockedFilter, Kernel};

use crate::base::{Error, Result};
use crate::engine::pattern::{Edges, ListStats, Patterns, Settings, rehash};
use crate::engine::plan::SharedTier;
use crate::engine::screen::{Keyer, Samples, ScreenScratch, Tier, TierPlan, WindowVisitor};
use crate::engine::simd::for_each_bit;
use crate::engine::store::Table;

/// The window of the empty pattern, which every row has.
const EMPTY_WINDOW: u64 = 0;
/// Rows are scanned together, in about this many bytes. The size is an unmeasured choice between
/// starting fewer scans and keeping the rows in cache.
const SCANNED_TOGETHER: usize = 256 << 10;

/// Gives each pattern its window.
pub struct SharedPlan {
    tiers: Vec<TierPlan>,
    keyer: Keyer,
    has_empty: bool,
}

impl SharedPlan {
    /// Windows avoid what the two samples show to be common.
    pub fn new(
        tiers: &[SharedTier],
        has_empty: bool,
        patterns: &[&[u8]],
        corpus: &[u8],
    ) -> Result<Self> {
        let tiers: Vec<_> = tiers.iter().map(SharedTier::plan).collect::<Result<_>>()?;
        let samples = Samples {
            threads: 1,
            list: &ListStats::gather(&Patterns::numbered(patterns)?, 1, None)?,
            corpus,
            kernel: Kernel::best(),
            fold: 0,
        };
        Ok(Self {
            keyer: Keyer::new(&samples, &tiers),
            tiers,
            has_empty,
        })
    }

    /// A screen without patterns.
    pub fn screen(&self) -> Result<SharedScreen> {
        let empty = |tier| Tier::empty(tier, Kernel::best(), 0);
        Ok(SharedScreen {
            tiers: self.tiers.iter().map(empty).collect::<Result<_>>()?,
            has_empty: self.has_empty,
        })
    }

    /// The hash of each pattern's window. The patterns are also added to `screen`, if given.
    pub fn windows(
        &self,
        patterns: &[&[u8]],
        mut screen: Option<&mut SharedScreen>,
    ) -> Result<Vec<u64>> {
        let mut windows = vec![EMPTY_WINDOW; patterns.len()];
        for batch in Patterns::numbered(patterns)?.batches() {
            let (keys, others) = self.keyer.keys(batch, screen.is_some());
            let is_planned =
                |&member: &u32| self.has_empty && batch.spans[member as usize].len == 0;
            if !others.iter().all(is_planned) {
                return Err(Error::malformed(
                    "the patterns changed while they were read",
                ));
            }
            for keys in &keys {
                for (&member, &window) in keys.members.iter().zip(&keys.windows) {
                    windows[batch.spans[member as usize].id as usize - 1] = window;
                }
            }
            if let Some(screen) = &mut screen {
                for (tier, keys) in screen.tiers.iter_mut().zip(&keys) {
                    tier.insert(keys);
                }
            }
        }
        Ok(windows)
    }
}

/// The filters of a [`SharedPlan`].
pub struct SharedScreen {
    tiers: Vec<Tier>,
    has_empty: bool,
}

impl SharedScreen {
    /// The filters' bytes, in parts to be joined.
    pub fn bits(&self) -> Vec<&[u8]> {
        self.tiers.iter().flat_map(Tier::bits).collect()
    }

    /// Replaces the filters with the bytes of a screen of the same plan.
    pub fn load(&mut self, mut bits: &[u8]) -> Result<()> {
        if bits.len() != self.bits().iter().map(|part| part.len()).sum::<usize>() {
            return Err(Error::malformed("the screen was made with another plan"));
        }
        let mut tiers = self.tiers.iter_mut();
        tiers.try_for_each(|tier| tier.load_bits(&mut bits))
    }

    /// Each row's index with each window of it that passes: sorted, and without repeats.
    pub fn candidates(&self, rows: &[&[u8]]) -> Vec<(usize, u64)> {
        let (mut scratch, edges) = (ScreenScratch::default(), Edges::new(&Settings::default()));
        let (mut text, mut ends, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for (index, row) in rows.iter().enumerate() {
            text.extend_from_slice(row);
            ends.push(text.len());
            if self.has_empty {
                found.push((index, EMPTY_WINDOW));
            }
            if text.len() < SCANNED_TOGETHER && index + 1 < rows.len() {
                continue;
            }
            for tier in &self.tiers {
                let mut visitor = RowWindows {
                    ends: &ends,
                    first_row: index + 1 - ends.len(),
                    window: tier.window(),
                    recent: [None; _],
                    found: &mut found,
                };
                tier.scan(&text, 0..text.len(), edges, &mut scratch, &mut visitor);
            }
            text.clear();
            ends.clear();
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

struct RowWindows<'a> {
    /// Where each row ends, from the current one on.
    ends: &'a [usize],
    first_row: usize,
    window: usize,
    /// Keeps runs and periodic text from recording one window at every byte.
    recent: [Option<(usize, u64)>; 64],
    found: &'a mut Vec<(usize, u64)>,
}

impl WindowVisitor for RowWindows<'_> {
    fn horizon(&self) -> usize {
        0
    }

    fn window(&mut self, start: usize, hash: u64) {
        while self.ends.first().is_some_and(|&end| end <= start) {
            (self.ends, self.first_row) = (&self.ends[1..], self.first_row + 1);
        }
        let pair = (self.first_row, hash);
        if self
            .ends
            .first()
            .is_some_and(|&end| start + self.window <= end)
            && self.recent[hash as usize % 64].replace(pair) != Some(pair)
        {
            self.found.push(pair);
        }
    }

    fn windows(&mut self, starts: &[usize], hashes: &[u64], _: usize, _: usize) {
        for (&start, &hash) in starts.iter().zip(hashes) {
            self.window(start, hash);
        }
    }
}

/// The second filter: the windows that the corpus passed, under other hashes than the screen's.
pub struct SeenWindows(BlockedFilter<Table<Block>>);

impl SeenWindows {
    /// An empty filter of at least `bytes` bytes.
    pub fn new(bytes: usize) -> Result<Self> {
        Self::of(Table::zeroed(bytes.div_ceil(size_of::<Block>()))?)
    }

    /// The filter with these [`Self::bits`].
    pub fn from_bits(bits: &[u8]) -> Result<Self> {
        Self::of(Table::copied(bits)?)
    }

    fn of(blocks: Table<Block>) -> Result<Self> {
        let filter = BlockedFilter::from_blocks(blocks).map(Self);
        filter.ok_or_else(|| Error::limit("a second filter has from 32 bytes to 128 GiB"))
    }

    /// The filter's bytes.
    pub fn bits(&self) -> &[u8] {
        bytemuck::cast_slice(self.0.blocks())
    }

    /// Records `windows`.
    pub fn insert(&mut self, windows: &[u64]) {
        self.0.insert_all(Kernel::best(), &rehashed(windows));
    }

    /// Each of `windows` that may have been recorded, after its index.
    pub fn survivors(&self, windows: &[u64]) -> Vec<(usize, u64)> {
        let (mut hits, mut found) = (vec![0; windows.len().div_ceil(64)], Vec::new());
        self.0
            .contains_all(Kernel::best(), &rehashed(windows), &mut hits);
        for_each_bit(&hits, |index| found.push((index, windows[index])));
        found
    }
}

fn rehashed(windows: &[u64]) -> Vec<u64> {
    windows.iter().copied().map(rehash).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slices(items: &[Vec<u8>]) -> Vec<&[u8]> {
        items.iter().map(Vec::as_slice).collect()
    }

    #[test]
    fn screens_filled_apart_merge_and_miss_nothing() {
        for seed in 0..12 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (letters, shortest) = (rng.u8(2..30), rng.usize(..24));
            let mut texts = |count, lengths: std::ops::Range<usize>| -> Vec<Vec<u8>> {
                let text = |_| {
                    (0..rng.usize(lengths.clone()))
                        .map(|_| rng.u8(..letters))
                        .collect()
                };
                (0..count).map(text).collect()
            };
            let (patterns, mut rows) = (texts(200, shortest..60), texts(60, 0..90));
            for (row, pattern) in rows.iter_mut().step_by(2).zip(&patterns) {
                row.splice(row.len() / 2..row.len() / 2, pattern.iter().copied());
            }
            let (patterns, rows) = (slices(&patterns), slices(&rows));
            // Larger totals bring other samplers.
            let (scale, mut totals) = (1 << seed, [(0, 0); 33]);
            for pattern in &patterns {
                let total = &mut totals[pattern.len().min(32)];
                *total = (total.0 + scale, total.1 + scale * pattern.len() as u64);
            }
            let (sample, corpus) = (&patterns[..seed as usize * 9], rows[..9].concat());
            let tiers = SharedTier::choose(&totals, sample, &corpus).unwrap();
            let plan = || SharedPlan::new(&tiers, totals[0].0 > 0, sample, &corpus).unwrap();
            let fill = |patterns: &[&[u8]]| {
                let mut screen = plan().screen().unwrap();
                plan().windows(patterns, Some(&mut screen)).unwrap();
                screen.bits().concat()
            };
            let (left, right) = (fill(&patterns[..77]), fill(&patterns[77..]));
            let merged: Vec<_> = left.iter().zip(right).map(|(a, b)| a | b).collect();
            assert!(merged == fill(&patterns), "seed {seed}");

            let plan = plan();
            let mut screen = plan.screen().unwrap();
            screen.load(&merged).unwrap();
            let found = screen.candidates(&rows);
            for pattern in &patterns {
                let window = plan.windows(&[pattern], None).unwrap()[0];
                for (index, row) in rows.iter().enumerate() {
                    let occurs = memchr::memmem::find(row, pattern).is_some();
                    assert!(!occurs || found.contains(&(index, window)), "seed {seed}");
                }
            }
        }
    }
}
