//! Builds the filter and the table for the k-mers of a reference.

use std::ops::Range;

use bloomgrep_filters::{Kernel, WordFilter};

use super::fill::{batches, fill};
use super::packed::{Packed, Reference, SHORT_WORD};
use super::places;
use super::places::Places;
use crate::base::{Error, Result};
use crate::engine::pattern::Settings;
use crate::engine::plan::{KmerJob, KmerPlan};
use crate::engine::simd;
use crate::engine::store::Table;

/// The longest k-mer. The limit is a choice, not a tuned value: it bounds how far a block of text
/// overlaps the next.
pub const MAX_K: usize = 1024;
/// Fewer buckets than this are not worth a thread. The number is an unmeasured choice.
const LEAST_SHARE: usize = 1 << 16;

pub(crate) struct KmerTier {
    pub(super) k: usize,
    pub(super) kernel: Kernel,
    pub(super) screen: Option<GramScreen>,
    pub(super) both_strands: bool,
    pub(super) reference: Table<u8>,
    pub(super) buckets: Table<places::Bucket>,
    pub(super) distinct: usize,
}

pub(super) struct GramScreen {
    /// The bases in a gram, and whether it stands for both strands.
    pub(super) gram: (usize, bool),
    /// The grams in a k-mer.
    pub(super) stride: usize,
    pub(super) filter: WordFilter<Table<u32>>,
}

impl KmerTier {
    pub fn new(
        reference: Reference,
        k: usize,
        both_strands: bool,
        settings: &Settings,
    ) -> Result<Self> {
        if !(1..=MAX_K).contains(&k) {
            return Err(Error::limit(format!("k must be from 1 to {MAX_K}")));
        }
        let reference_bytes = reference.memory();
        let (bytes, runs) = reference.finish(k);
        let job = KmerJob {
            k,
            strands: 1 + u32::from(both_strands),
            positions: runs.iter().map(|run| (run.len() + 1 - k) as u64).sum(),
            runs: runs.len() as u64,
            longest_gram: SHORT_WORD,
            slots_per_bucket: places::SLOTS,
            reference_bytes,
        };
        let plan = KmerPlan::new(&job, settings.memory)?;
        Self::from_plan(
            bytes,
            &runs,
            (k, both_strands),
            plan,
            (
                settings.simd.kernel()?,
                settings.threads.min(1 + plan.buckets / LEAST_SHARE),
            ),
        )
    }

    pub(super) fn from_plan(
        bytes: Vec<u8>,
        runs: &[Range<u32>],
        (k, both_strands): (usize, bool),
        plan: KmerPlan,
        (kernel, threads): (Kernel, usize),
    ) -> Result<Self> {
        let mut screen = None;
        if let Some((len, words)) = plan.screen {
            screen = WordFilter::from_words(Table::zeroed(words)?).map(|filter| GramScreen {
                gram: (len, both_strands),
                stride: k + 1 - len,
                filter,
            });
        }
        let mut buckets = Table::zeroed(plan.buckets)?;
        let places = Places {
            k,
            both_strands,
            reference: Packed(&bytes),
            buckets: &mut *buckets,
        };
        let fill_screen = (screen.as_mut()).map(|own| || own.insert(kernel, Packed(&bytes), runs));
        let distinct = fill(places, runs, fill_screen, threads);
        Ok(Self {
            k,
            kernel,
            screen,
            both_strands,
            reference: bytes.into(),
            buckets,
            distinct,
        })
    }

    pub fn k(&self) -> usize {
        self.k
    }

    pub fn distinct(&self) -> usize {
        self.distinct
    }
}

impl GramScreen {
    fn insert(&mut self, kernel: Kernel, reference: Packed<'_>, runs: &[Range<u32>]) {
        let (mut words, mut hashes) = ([0; simd::BLOCK], [0; simd::BLOCK]);
        for starts in batches(runs, self.gram.0, hashes.len()) {
            let words = &mut words[..starts.len()];
            simd::short_words(kernel, reference.0, (starts.start, 1), words);
            simd::hash_bases(kernel, words, self.gram, &mut hashes);
            self.filter.insert_all(&hashes[..words.len()]);
        }
    }
}
