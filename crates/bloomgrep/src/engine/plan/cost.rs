//! Predicts a tier's time, and sizes its filters. Costs are in nanoseconds; only ratios matter.
//!
//! The costs of a hit, a window and verifying were the best of a few tried on the real lists, on a
//! Zen 5. The others are estimates. All need only rank the choices for a tier, so judge a change by
//! `bench/scoreboard`.

use std::sync::LazyLock;

use bloomgrep_filters::InstructionSet;
use bloomgrep_filters::equations::{blocked_false_positive_rate, word_false_positive_rate};

use super::caches::Caches;
use super::overlap::{NameStarts, Overlap};
use super::tier::{SECOND_STAGE_BITS, SMALLEST_FILTER, cheapest};
use crate::engine::pattern::{Boundary, ListStats};
use crate::engine::screen::{Sampler, TierPlan};

/// At this size a filter has two bits for every possible 32-bit hash, so more would gain little.
const LARGEST_FIRST_STAGE: usize = 1 << 30;
/// The smallest stage 1 worth pricing has two bits for each key. A fuller one rejects little.
const MOST_KEYS_PER_BYTE: usize = 4;
/// The sizes that are priced, as doublings of the smallest: for a stage 1 in one piece, and for the
/// two parts of a partitioned one. More sizes would make planning slower.
const WHOLE_DOUBLINGS: &[u32] = &[0, 1, 2, 3, 4, 5, 7];
const INNER_DOUBLINGS: &[u32] = &[0, 1, 2];
const OUTER_DOUBLINGS: &[u32] = &[0, 1, 2, 3];
/// Partitioning is priced only if this many times the smallest size, where a filter is sparse
/// enough to reject nearly everything, would overflow the core's own cache.
const SPARSE_FACTOR: usize = 8;

/// The chance that the corpus, where it has a pattern's minimizer gram, picks that gram too.
const PICKED_AGAIN: f64 = 0.6;
/// Direct tables have one group of patterns for each bit of a byte.
const TABLE_GROUPS: u64 = 8;
/// The halves of n bytes combine into between n and n² bytes. This power lies between the two.
const HALVES_EXPONENT: f64 = 1.7;
/// Tables that test only part of a window spread their bytes over it. They are taken to hit this
/// many times less often than a gram of as many neighbouring bytes.
const SPREAD_GAIN: f64 = 4.0;
/// Where stage 1 tests whole windows, stage 2 is added only if the pass rate exceeds this multiple
/// of the true windows' rate, plus this margin. Below that it has too little to remove.
const TOLERATED_PASS_FACTOR: f64 = 2.0;
const TOLERATED_PASS_MARGIN: f64 = 0.001;

/// Up to this stride, one word of four neighbouring grams lies within 16 bytes, so a vector kernel
/// gathers them with a shuffle.
const LONGEST_DENSE_STRIDE: usize = 4;
/// Finding where names start costs about as much as this many lanes of direct tables.
const NAME_START_LANES: f64 = 4.0;
/// Reads of the outer part are prefetched, and are taken to be this many times cheaper for it.
const PREFETCH_GAIN: f64 = 2.0;
/// A verifier's size over that of its patterns. It adds 28 bytes to each, so this is exact for
/// patterns of 14 bytes.
const VERIFIER_GROWTH: usize = 3;

/// Hashing an inner hit again and queueing it for the outer part, beside reading that.
const OUTER_COST: f64 = 1.2;
/// Turning a hit of stage 1 into the windows that it could belong to.
const HIT_COST: f64 = 2.4;
/// Hashing one window and testing it in stage 2, beside reading the filter.
const WINDOW_COST: f64 = 1.6;
/// Stage 2 is prefetched a batch ahead, so this share of a read's cost is left.
const WINDOW_READ: f64 = 0.6;
/// In probes of a table as large as the verifier: its reads depend on one another.
const VERIFY_COST: f64 = 20.0;
/// A window that passes wrongly: its line is held and searched again, or a bucket is read.
const FALSE_WINDOW_COST: f64 = 250.0;
/// Finding and hashing a line's field: for each byte, and for each line.
const FIELD_BYTE_COST: f64 = 0.05;
const FIELD_COST: f64 = 8.0;
/// Above this rate of windows, the rate no longer shows how many patterns share each.
const SATURATED: f64 = 0.25;
/// Getting one byte of zeroed memory from the system.
const FRESH_MEMORY_COST: f64 = 0.4;
/// Hashing one key and setting its bits, beside reading the filter.
const INSERT_KEY_COST: f64 = 2.5;
/// What a tier costs whatever the corpus, mostly to choose its windows.
const TIER_COST: f64 = 50_000.0;

/// What a kernel spends on a byte or a probe, beside reading the filter.
pub(super) struct KernelCosts {
    lane_per_byte: f64,
    select_per_byte: f64,
    dense_probe: f64,
    sparse_probe: f64,
}

impl KernelCosts {
    pub fn of(set: InstructionSet) -> Self {
        let (lane_per_byte, select_per_byte, dense_probe, sparse_probe) = match set {
            InstructionSet::Avx512 => (0.008, 0.09, 0.14, 0.3),
            InstructionSet::Avx2 => (0.016, 0.2, 0.35, 0.55),
            // A guess: the same steps as AVX2, in twice the instructions, on more pipes.
            InstructionSet::Neon => (0.024, 0.3, 0.5, 0.8),
            InstructionSet::Portable => (0.5, 0.7, 2.0, 2.0),
        };
        Self {
            lane_per_byte,
            select_per_byte,
            dense_probe,
            sparse_probe,
        }
    }

    /// For each byte of text, if reading the filter costs `probe`.
    pub fn first_stage(&self, sampler: Sampler, probe: f64) -> f64 {
        match sampler {
            Sampler::Bytes(lanes) => self.lane_per_byte * (lanes + 1) as f64,
            Sampler::Stride(..=LONGEST_DENSE_STRIDE) => {
                sampler.density() * (self.dense_probe + probe)
            }
            Sampler::Stride(_) => sampler.density() * (self.sparse_probe + probe),
            Sampler::Fields => FIELD_BYTE_COST + sampler.density() * (FIELD_COST + probe),
            Sampler::NameStarts => {
                self.lane_per_byte * NAME_START_LANES
                    + sampler.density() * (self.sparse_probe + probe)
            }
            Sampler::Minimizer(_) => {
                self.select_per_byte + sampler.density() * (self.sparse_probe + probe)
            }
        }
    }
}

pub(super) struct CostModel<'a> {
    pub list: &'a ListStats,
    pub overlap: Overlap,
    pub boundary: Boundary,
    /// Present if probing only where names start is an option.
    pub name_starts: Option<NameStarts>,
    pub caches: Caches,
    pub instructions: InstructionSet,
    pub corpus_bytes: f64,
    /// What a byte of filter adds to the cost. It is raised until the filters fit.
    pub memory_price: f64,
    pub needs_second_stage: bool,
}

impl CostModel<'_> {
    /// The share of probes that meet a gram which some pattern really has.
    pub fn true_hit_rate(&self, tier: &TierPlan) -> f64 {
        let len = tier.sampler.gram_len(tier.window);
        let rate = self.overlap.rate(
            self.list,
            tier.lengths(),
            tier.sampler.keys_per_pattern(),
            len,
        );
        match tier.sampler {
            // A gram that a pattern picked is likely to be picked in the corpus too.
            Sampler::Minimizer(shape) => (rate * PICKED_AGAIN / shape.density()).min(1.0),
            Sampler::Stride(_) => rate,
            Sampler::Fields => tier.window_rate / tier.sampler.density(),
            Sampler::NameStarts => {
                let starts = self.name_starts.as_ref();
                let seen = starts.and_then(|starts| starts.rate(self.list, tier.lengths(), len));
                (seen.map_or(1.0, |seen| seen.max(rate)) / tier.sampler.density()).min(1.0)
            }
            Sampler::Bytes(lanes) => {
                let groups = tier.patterns.min(TABLE_GROUPS) as f64;
                // Halves of different patterns' bytes combine, so a group passes more than its own.
                let passed = (tier.patterns as f64 / groups).powf(if tier.window == 1 {
                    1.0
                } else {
                    HALVES_EXPONENT
                });
                let mixed = groups
                    * (passed * self.overlap.collision)
                        .min(1.0)
                        .powi(lanes as i32);
                mixed
                    .max(if lanes == tier.window {
                        rate
                    } else {
                        rate / SPREAD_GAIN
                    })
                    .min(1.0)
            }
        }
    }

    /// `tier` with its best stage 1 sizes.
    pub fn sized(&self, tier: &TierPlan, true_hit_rate: f64) -> Option<TierPlan> {
        if let Sampler::Bytes(_) = tier.sampler {
            return Some(self.priced(tier, (0, true_hit_rate), None));
        }
        let keys = tier.patterns as usize * tier.sampler.keys_per_pattern();
        let part = |bytes: usize, reaching: f64| {
            let false_rate = word_false_positive_rate(keys as f64, bytes as f64 * 8.0);
            (
                bytes,
                true_hit_rate + (reaching - true_hit_rate) * false_rate,
            )
        };
        let smallest = (keys / MOST_KEYS_PER_BYTE)
            .clamp(SMALLEST_FILTER, LARGEST_FIRST_STAGE)
            .next_power_of_two();
        let sizes = |doublings: &'static [u32]| {
            doublings
                .iter()
                .map(move |doublings| (smallest << doublings).min(LARGEST_FIRST_STAGE))
        };
        let whole = sizes(WHOLE_DOUBLINGS).map(|bytes| self.priced(tier, part(bytes, 1.0), None));
        let inner = sizes(if smallest * SPARSE_FACTOR > self.caches.private {
            INNER_DOUBLINGS
        } else {
            &[]
        });
        let partitioned = inner.map(|bytes| part(bytes, 1.0)).flat_map(|inner| {
            sizes(OUTER_DOUBLINGS)
                .map(move |bytes| self.priced(tier, inner, Some(part(bytes, inner.1))))
        });
        cheapest(whole.chain(partitioned))
    }

    /// Each part of stage 1 is a size, and the share of probes left after it.
    fn priced(
        &self,
        tier: &TierPlan,
        inner: (usize, f64),
        outer: Option<(usize, f64)>,
    ) -> TierPlan {
        let (first_stage_bytes, (outer_bytes, pass_rate)) =
            (inner.0, outer.unwrap_or((0, inner.1)));
        let mut tier = TierPlan {
            first_stage_bytes,
            outer_bytes,
            second_stage_bytes: 0,
            pass_rate,
            ..tier.clone()
        };
        let (sampler, kernel) = (tier.sampler, KernelCosts::of(self.instructions));
        let tests_whole_window = sampler != Sampler::Fields
            && sampler.width() == 1
            && sampler.gram_len(tier.window) == tier.window;
        if self.needs_second_stage
            || !tests_whole_window
            || pass_rate > TOLERATED_PASS_FACTOR * tier.window_rate + TOLERATED_PASS_MARGIN
        {
            tier.add_second_stage();
        }
        let fetch = self.caches.probe_cost(first_stage_bytes);
        let outer_fetch = outer.map_or(0.0, |(bytes, _)| {
            OUTER_COST + self.caches.probe_cost(bytes) / PREFETCH_GAIN
        });
        let probe = fetch + inner.1 * outer_fetch;
        let first_stage = kernel.first_stage(sampler, probe);
        let hits = sampler.density() * pass_rate;
        let windows = (hits * sampler.width() as f64).min(1.0);
        let mut wrongly_passed = 0.0;
        if self.memory_price > 0.0 && tier.second_stage_bytes > 0 {
            static RATES: LazyLock<[f64; 6]> = LazyLock::new(|| {
                SECOND_STAGE_BITS.map(|bits| blocked_false_positive_rate(1.0, bits as f64))
            });
            let sizes = SECOND_STAGE_BITS.iter().zip(*RATES).map(|(&bits, rate)| {
                (
                    tier.second_stage_of(bits),
                    windows * rate * FALSE_WINDOW_COST,
                )
            });
            let total = |&(bytes, cost): &(usize, f64)| cost + bytes as f64 * self.memory_price;
            (tier.second_stage_bytes, wrongly_passed) = sizes
                .min_by(|a, b| total(a).total_cmp(&total(b)))
                .unwrap_or_default();
        }
        let second_fetch = self.caches.probe_cost(tier.second_stage_bytes);
        let second_stage = hits * HIT_COST + windows * (WINDOW_COST + WINDOW_READ * second_fetch);
        let verify = tier.window_rate
            * VERIFY_COST
            * self
                .caches
                .probe_cost(tier.bytes as usize * VERIFIER_GROWTH);
        // A window too short to tell the patterns apart leads to a crowded bucket.
        let crowd = tier.patterns as f64 * self.overlap.collision.powi(tier.window as i32);
        let verify = verify
            * if tier.window_rate > SATURATED {
                crowd.max(1.0)
            } else {
                1.0
            };
        let keys = tier.patterns as f64 * sampler.keys_per_pattern() as f64;
        let memory = (first_stage_bytes + outer_bytes) as f64 * FRESH_MEMORY_COST;
        let build = TIER_COST + keys * (INSERT_KEY_COST + fetch + outer_fetch) + memory;
        tier.cost = first_stage + second_stage + verify + build / self.corpus_bytes;
        tier.cost += wrongly_passed + tier.filter_bytes() as f64 * self.memory_price;
        tier
    }
}
