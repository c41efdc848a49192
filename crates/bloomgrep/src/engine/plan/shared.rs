//! Tiers that are chosen on one machine and built on many.

use bloomgrep_filters::Kernel;

use super::caches::Caches;
use super::corpus::UNKNOWN_CORPUS_BYTES;
use super::cost::CostModel;
use super::overlap::Overlap;
use super::tier::cheapest;
use crate::base::{Error, Result};
use crate::engine::pattern::{Boundary, LONG, ListStats, Patterns};
use crate::engine::screen::{Sampler, TierPlan};
use crate::engine::simd::Minimizer;

/// The screen travels to every machine, so it is kept to about this size. It is an unmeasured
/// choice, with three bytes for stage 2 and as many for stage 1.
const SCREEN_BYTES_PER_PATTERN: u64 = 6;
/// Added to that, so that a short list still gets its fastest filters. The size is an unmeasured
/// choice.
const SPARE_SCREEN_BYTES: u64 = 4 << 20;
/// With more patterns, stage 1's 32-bit hashes pass so much that stage 2 is doubled. This many take
/// over 2% of all hashes; the exact limit is an unmeasured choice.
const CROWDED_FIRST_STAGE: u64 = 100_000_000;
/// The bytes of sample to study: the most that a plan for one machine ever does.
const EFFORT: usize = 64 << 10;

/// One tier of a shared plan.
#[derive(Clone, Copy, Debug)]
pub struct SharedTier {
    /// The window's length, and that of the shortest pattern.
    pub window: usize,
    /// The length of the longest pattern, where 32 stands for all longer ones too.
    pub last_length: usize,
    /// How many patterns have these lengths.
    pub patterns: u64,
    /// The sum of their lengths.
    pub bytes: u64,
    /// Whether stage 1 probes minimizers, or else at a stride.
    pub minimizer: bool,
    /// How many windows share one probe.
    pub width: usize,
    /// The sizes of stage 1, its outer part, and stage 2.
    pub filter_bytes: [usize; 3],
}

impl SharedTier {
    /// Plans from the number of patterns and bytes of each length up to 32, and from samples.
    pub fn choose(totals: &[(u64, u64)], patterns: &[&[u8]], corpus: &[u8]) -> Result<Vec<Self>> {
        let list = ListStats::gather(&Patterns::numbered(patterns)?, 1, None)?.with_totals(totals);
        let mut model = CostModel {
            memory_price: 0.0,
            needs_second_stage: true,
            overlap: Overlap::measure(&list, corpus, 0, EFFORT, 1),
            boundary: Boundary::None,
            name_starts: None,
            list: &list,
            caches: Caches::detect(),
            instructions: Kernel::best().instruction_set(),
            corpus_bytes: UNKNOWN_CORPUS_BYTES.max(list.bytes() * 64) as f64,
        };
        let room = list.patterns() * SCREEN_BYTES_PER_PATTERN + SPARE_SCREEN_BYTES;
        let tiers = model.shrink(model.best_tiers(), Some(room));
        let merges = |tier: &TierPlan| !matches!(tier.sampler, Sampler::Bytes(_));
        let shared = |tier: &TierPlan| {
            let mut tier = cheapest(model.options(tier.lengths()).filter(merges))?;
            // A row that passes wrongly is stored, and perhaps shuffled: stage 2 is never cut.
            tier.add_second_stage();
            tier.second_stage_bytes <<= u32::from(tier.patterns > CROWDED_FIRST_STAGE);
            Some(Self {
                window: tier.window,
                last_length: tier.last_length,
                patterns: tier.patterns,
                bytes: tier.bytes,
                minimizer: matches!(tier.sampler, Sampler::Minimizer(_)),
                width: tier.sampler.width(),
                filter_bytes: [
                    tier.first_stage_bytes,
                    tier.outer_bytes,
                    tier.second_stage_bytes,
                ],
            })
        };
        Ok(tiers.iter().filter_map(shared).collect())
    }

    /// Refuses every shape that the kernels could not run.
    pub(crate) fn plan(&self) -> Result<TierPlan> {
        let [first_stage_bytes, outer_bytes, second_stage_bytes] = self.filter_bytes;
        let sampler = if self.minimizer {
            Minimizer::new(self.width, self.window).map(Sampler::Minimizer)
        } else {
            Some(Sampler::Stride(self.width))
        };
        let fits = self.window <= self.last_length
            && self.last_length <= LONG
            && (1..=self.window.min(16)).contains(&self.width)
            && second_stage_bytes > 0;
        Ok(TierPlan {
            window: self.window,
            last_length: self.last_length,
            patterns: self.patterns,
            bytes: self.bytes,
            sampler: sampler
                .filter(|_| fits)
                .ok_or_else(|| Error::malformed("the shared plan has an impossible tier"))?,
            first_stage_bytes,
            outer_bytes,
            second_stage_bytes,
            pass_rate: 0.0,
            window_rate: 0.0,
            set_apart: false,
            cost: 0.0,
        })
    }
}
