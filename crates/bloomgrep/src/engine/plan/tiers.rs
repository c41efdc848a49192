//! Splits the patterns into tiers by length, and picks each tier's sampler and filter sizes, for
//! the least predicted time. Costs are in nanoseconds; only their ratios matter.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use bloomgrep_filters::InstructionSet;
use bloomgrep_filters::equations::{blocked_false_positive_rate, word_false_positive_rate};

use super::list::{LONG, ListStats};
use super::machine::Caches;
use super::overlap::{NameStarts, Overlap};
use crate::engine::Boundary;
use crate::engine::kernels::Minimizer;
use crate::engine::screen::Sampler;
use crate::engine::source::Patterns;

/// A tier may begin at the first length in use from each of these on.
const CUTS: [usize; 17] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 17, 19, 23, 27, 32];
/// Below this size, and for a short list, weighing all of those would take longer than the scan.
const SMALL_CORPUS: f64 = 2e6;
const FEW_CUTS: [usize; 6] = [1, 2, 3, 4, 7, 16];
/// Bits for each pattern. All but the first are for when memory is short.
const SECOND_STAGE_BITS: [u64; 6] = [24, 17, 12, 9, 7, 5];
const SMALLEST_FILTER: usize = 256;
const LARGEST_FIRST_STAGE: usize = 1 << 30;

const OUTER_COST: f64 = 1.2;
const HIT_COST: f64 = 4.0;
const WINDOW_COST: f64 = 2.6;
/// In probes of a table as large as the verifier: its reads depend on one another.
const VERIFY_COST: f64 = 50.0;
/// A window that passes wrongly: its line is held and searched again, or a bucket is read.
const FALSE_WINDOW_COST: f64 = 250.0;
/// Finding and hashing a line's key: for each byte, and for each line.
const KEY_BYTE_COST: f64 = 0.05;
const KEY_COST: f64 = 8.0;
/// Above this rate of windows, the rate no longer shows how many patterns share each.
const SATURATED: f64 = 0.25;
const FRESH_MEMORY_COST: f64 = 0.4;
/// What a tier costs whatever the corpus, mostly to choose its windows.
const TIER_COST: f64 = 50_000.0;

#[derive(Clone, Debug)]
pub(in crate::engine) struct TierPlan {
    /// Also the length of the tier's shortest pattern, up to the longest window.
    pub window: usize,
    pub(super) last_length: usize,
    pub patterns: u64,
    pub bytes: u64,
    pub sampler: Sampler,
    pub first_stage_bytes: usize,
    /// The rest of stage 1, if it is cache-partitioned.
    pub outer_bytes: usize,
    pub second_stage_bytes: usize,
    /// The predicted share of probes that pass stage 1.
    pub pass_rate: f64,
    /// The predicted share of positions that hold a pattern's window.
    pub window_rate: f64,
    /// Whether the tier stays resident under feed-forward.
    pub set_apart: bool,
    /// Nanoseconds for each byte of the corpus, building included.
    pub(super) cost: f64,
}

impl TierPlan {
    pub fn lengths(&self) -> RangeInclusive<usize> {
        self.window..=self.last_length
    }

    pub(super) fn filter_bytes(&self) -> u64 {
        (self.first_stage_bytes + self.outer_bytes + self.second_stage_bytes) as u64
    }

    /// What setting the tier apart takes from the room for that.
    pub(super) fn apart_cost(&self, list: &ListStats) -> u64 {
        Patterns::memory_with_matcher(self.patterns, self.bytes + list.extra_of(self.lengths()))
    }

    pub(super) fn drop_filters(&mut self) {
        (
            self.first_stage_bytes,
            self.outer_bytes,
            self.second_stage_bytes,
            self.pass_rate,
        ) = (0, 0, 0, 1.0);
    }

    pub(super) fn add_second_stage(&mut self) {
        self.second_stage_bytes = self.second_stage_of(SECOND_STAGE_BITS[0]);
    }

    fn second_stage_of(&self, bits: u64) -> usize {
        ((self.patterns * bits / 8) as usize).max(SMALLEST_FILTER)
    }
}

/// What a kernel spends on a byte or a probe, beside reading the filter.
struct KernelCosts {
    lane_per_byte: f64,
    select_per_byte: f64,
    dense_probe: f64,
    sparse_probe: f64,
}

impl KernelCosts {
    fn of(set: InstructionSet) -> Self {
        let (lane_per_byte, select_per_byte, dense_probe, sparse_probe) = match set {
            InstructionSet::Avx512 => (0.008, 0.09, 0.14, 0.3),
            InstructionSet::Avx2 => (0.016, 0.2, 0.35, 0.55),
            _ => (0.5, 0.7, 2.0, 2.0),
        };
        Self {
            lane_per_byte,
            select_per_byte,
            dense_probe,
            sparse_probe,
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
    /// `tiers` if their filters fit in `room`, and otherwise the fastest that do, or the smallest.
    pub fn shrink(&mut self, mut tiers: Vec<TierPlan>, room: Option<u64>) -> Vec<TierPlan> {
        let Some(room) = room else { return tiers };
        if screen_bytes(&tiers) <= room {
            return tiers;
        }
        // Bisect the price, as a power of two. At the highest, filters are as small as they get.
        let (mut too_cheap, mut enough) = (-8.0, 12.0);
        let mut at_price = |exponent: f64| {
            self.memory_price = exponent.exp2() / room.max(1) as f64;
            let mut tiers = self.best_tiers();
            tiers
                .iter_mut()
                .for_each(|tier| tier.cost -= self.memory_price * tier.filter_bytes() as f64);
            tiers
        };
        tiers = at_price(enough);
        for _ in 0..6 {
            let middle = (too_cheap + enough) / 2.0;
            match at_price(middle) {
                tried if screen_bytes(&tried) <= room => (tiers, enough) = (tried, middle),
                _ => too_cheap = middle,
            }
        }
        // Stage 2 can have any size, so it takes what is left.
        let mut spare = room.saturating_sub(screen_bytes(&tiers)) as usize;
        for tier in tiers.iter_mut().filter(|tier| tier.second_stage_bytes > 0) {
            let more =
                spare.min(tier.second_stage_of(SECOND_STAGE_BITS[0]) - tier.second_stage_bytes);
            (tier.second_stage_bytes, spare) = (tier.second_stage_bytes + more, spare - more);
        }
        tiers
    }

    pub fn best_tiers(&self) -> Vec<TierPlan> {
        match self.boundary {
            Boundary::Field { .. } => self.key_tier().into_iter().collect(),
            // A few patterns are found sooner than every line is hashed. But keys never crowd
            // and never hit inside a line, which the samples may not show, so they get the doubt.
            Boundary::Line => {
                let tiers = self.tiers_by_length();
                let cost: f64 = tiers.iter().map(|tier| tier.cost).sum();
                let keys = self.key_tier().filter(|tier| tier.cost < 2.0 * cost);
                keys.map_or(tiers, |tier| vec![tier])
            }
            _ => self.tiers_by_length(),
        }
    }

    /// One tier for all lengths.
    fn key_tier(&self) -> Option<TierPlan> {
        let shortest = (1..=LONG).find(|&len| self.list.patterns_of(len..=len) > 0)?;
        let mut tier = self.blank(shortest..=LONG);
        tier.sampler = Sampler::Keys;
        // The samples are too small to tell how many keys are listed.
        tier.window_rate = tier.window_rate.min(tier.sampler.density() / 2.0);
        self.sized(&tier, self.true_hit_rate(&tier))
    }

    fn tiers_by_length(&self) -> Vec<TierPlan> {
        let first_in_use = |cut| (cut..=LONG).find(|&len| self.list.patterns_of(len..=len) > 0);
        let mut cuts: Vec<_> =
            (if self.corpus_bytes < SMALL_CORPUS && self.list.patterns() < 10_000 {
                &FEW_CUTS[..]
            } else {
                &CUTS
            })
            .iter()
            .copied()
            .filter_map(first_in_use)
            .collect();
        cuts.dedup();
        cuts.push(LONG + 1);
        // The cheapest tiers for the lengths below each cut.
        let mut best: Vec<(f64, Vec<TierPlan>)> = vec![(0.0, Vec::new())];
        for &end in &cuts[1..] {
            let options = best
                .iter()
                .zip(&cuts)
                .filter_map(|((cost, tiers), &start)| {
                    let tier = cheapest(self.options(start..=end - 1))?;
                    Some((cost + tier.cost, tiers, tier))
                });
            if let Some((cost, tiers, tier)) = options.min_by(|a, b| a.0.total_cmp(&b.0)) {
                best.push((cost, tiers.iter().cloned().chain([tier]).collect()));
            }
        }
        best.pop().unwrap_or_default().1
    }

    fn blank(&self, lengths: RangeInclusive<usize>) -> TierPlan {
        let window = *lengths.start();
        TierPlan {
            window,
            last_length: *lengths.end(),
            patterns: self.list.patterns_of(lengths.clone()),
            bytes: self.list.bytes_of(lengths.clone()),
            sampler: Sampler::Stride(1),
            first_stage_bytes: 0,
            outer_bytes: 0,
            second_stage_bytes: 0,
            pass_rate: 0.0,
            window_rate: self.overlap.rate(self.list, lengths, 1, window),
            set_apart: false,
            cost: 0.0,
        }
    }

    /// A tier for these lengths with each sampler that fits.
    pub fn options(&self, lengths: RangeInclusive<usize>) -> impl Iterator<Item = TierPlan> {
        let blank = self.blank(lengths.clone());
        let window = blank.window;
        let at_starts = self.name_starts.as_ref().and_then(|starts| {
            let rate = starts.rate(self.list, lengths, window)?;
            let tier = TierPlan {
                sampler: Sampler::NameStarts,
                window_rate: blank.window_rate.max(rate),
                ..blank.clone()
            };
            self.sized(&tier, self.true_hit_rate(&tier))
        });
        let widths = 1..=window.min(16);
        let tables = (1..=window.min(4)).map(Sampler::Bytes);
        let minimizers = widths
            .clone()
            .filter_map(move |width| Minimizer::new(width, window));
        // With few patterns a stride's filter is small anyway, and it needs fewer probes.
        let minimizers = minimizers.filter(move |_| blank.patterns > 4096);
        let samplers = tables
            .chain(widths.map(Sampler::Stride))
            .chain(minimizers.map(Sampler::Minimizer));
        let anywhere = samplers.filter_map(move |sampler| {
            let tier = TierPlan {
                sampler,
                ..blank.clone()
            };
            self.sized(&tier, self.true_hit_rate(&tier))
        });
        anywhere.chain(at_starts)
    }

    /// The share of probes that meet a gram which some pattern really has.
    fn true_hit_rate(&self, tier: &TierPlan) -> f64 {
        let len = tier.sampler.gram_len(tier.window);
        let rate = self.overlap.rate(
            self.list,
            tier.lengths(),
            tier.sampler.keys_per_pattern(),
            len,
        );
        match tier.sampler {
            // A gram that a pattern picked is likely to be picked in the corpus too.
            Sampler::Minimizer(shape) => (rate * 0.6 / shape.density()).min(1.0),
            Sampler::Stride(_) => rate,
            Sampler::Keys => tier.window_rate / tier.sampler.density(),
            Sampler::NameStarts => {
                let starts = self.name_starts.as_ref();
                let seen = starts.and_then(|starts| starts.rate(self.list, tier.lengths(), len));
                (seen.map_or(1.0, |seen| seen.max(rate)) / tier.sampler.density()).min(1.0)
            }
            Sampler::Bytes(lanes) => {
                let groups = tier.patterns.min(8) as f64;
                // Halves of different patterns' bytes combine, so a group passes more than its own.
                let passed =
                    (tier.patterns as f64 / groups).powf(if tier.window == 1 { 1.0 } else { 1.7 });
                let mixed = groups
                    * (passed * self.overlap.collision)
                        .min(1.0)
                        .powi(lanes as i32);
                mixed
                    .max(if lanes == tier.window {
                        rate
                    } else {
                        rate / 4.0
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
        let smallest = (keys / 4)
            .clamp(SMALLEST_FILTER, LARGEST_FIRST_STAGE)
            .next_power_of_two();
        let sizes = |doublings: &'static [u32]| {
            doublings
                .iter()
                .map(move |doublings| (smallest << doublings).min(LARGEST_FIRST_STAGE))
        };
        let whole =
            sizes(&[0, 1, 2, 3, 4, 5, 7]).map(|bytes| self.priced(tier, part(bytes, 1.0), None));
        let inner = sizes(if smallest * 8 > self.caches.private {
            &[0, 1, 2]
        } else {
            &[]
        });
        let partitioned = inner.map(|bytes| part(bytes, 1.0)).flat_map(|inner| {
            sizes(&[0, 1, 2, 3])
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
        let tests_whole_window = sampler != Sampler::Keys
            && sampler.width() == 1
            && sampler.gram_len(tier.window) == tier.window;
        if self.needs_second_stage
            || !tests_whole_window
            || pass_rate > 2.0 * tier.window_rate + 0.001
        {
            tier.add_second_stage();
        }
        let fetch = self.caches.probe_cost(first_stage_bytes);
        let outer_fetch = outer.map_or(0.0, |(bytes, _)| {
            OUTER_COST + self.caches.probe_cost(bytes) / 2.0
        });
        let probe = fetch + inner.1 * outer_fetch;
        let first_stage = match sampler {
            Sampler::Bytes(lanes) => kernel.lane_per_byte * (lanes + 1) as f64,
            Sampler::Stride(..=4) => sampler.density() * (kernel.dense_probe + probe),
            Sampler::Stride(_) => sampler.density() * (kernel.sparse_probe + probe),
            Sampler::Keys => KEY_BYTE_COST + sampler.density() * (KEY_COST + probe),
            Sampler::NameStarts => {
                kernel.lane_per_byte * 4.0 + sampler.density() * (kernel.sparse_probe + probe)
            }
            Sampler::Minimizer(_) => {
                kernel.select_per_byte + sampler.density() * (kernel.sparse_probe + probe)
            }
        };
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
        let second_stage = hits * HIT_COST + windows * (WINDOW_COST + second_fetch);
        let verify =
            tier.window_rate * VERIFY_COST * self.caches.probe_cost(tier.bytes as usize * 3);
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
        let build = TIER_COST + keys * (2.5 + fetch + outer_fetch) + memory;
        tier.cost = first_stage + second_stage + verify + build / self.corpus_bytes;
        tier.cost += wrongly_passed + tier.filter_bytes() as f64 * self.memory_price;
        tier
    }
}

pub(super) fn cheapest(tiers: impl Iterator<Item = TierPlan>) -> Option<TierPlan> {
    tiers.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

pub(super) fn screen_bytes(tiers: &[TierPlan]) -> u64 {
    tiers.iter().map(TierPlan::filter_bytes).sum()
}
