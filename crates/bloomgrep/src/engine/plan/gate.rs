//! What the gate costs beside the tiers, in nanoseconds.
//!
//! It needs only the shapes of the tiers, so that it serves a saved index too. The constants are
//! rough readings of profiles of the real lists on a Zen 3 with AVX2.

use std::ops::RangeInclusive;

use bloomgrep_filters::InstructionSet;

use super::caches::Caches;
use super::cost::{CostModel, KernelCosts};
use super::tier::cheapest;
use crate::engine::screen::{Gate, Sampler, TierPlan};

/// Starting a tier's scan.
const TIER_START: f64 = 80.0;
/// What following up the hits of stage 1 adds to it.
const HITS_FACTOR: f64 = 1.35;
/// A position of the sweep, and a look-up apart from the wait for its entry.
const POSITION: f64 = 0.12;
const LOOK_UP: f64 = 0.4;
const PORTABLE_LOOK_UP: f64 = 0.55;
/// A window that the gate passes and no pattern has.
const WRONG_WINDOW: f64 = 10.0;
/// A window that some pattern has, whether or not the rest is there.
const TRUE_WINDOW: f64 = 25.0;
/// A further tier must save this much for each byte, to pay for its build and its group.
const LEAST_GAIN: f64 = 0.02;
/// It leaves two of the gate's groups to the tiers with the most patterns.
const MOST_TIERS: usize = 6;
const BUILD_PATTERN: f64 = 60.0;
const BUILD_TABLES: f64 = 20_000.0;

#[derive(Clone, Copy)]
pub(crate) struct GateCosts {
    tiers_start: f64,
    /// What the tiers spend on each byte, less what the gate does.
    saving_per_byte: f64,
    /// Up to this length, the gate is cheaper even if the tiers cost nothing for each byte.
    pub short_text: usize,
    /// The tiers are cheaper once there is a wrong window in fewer bytes than this.
    pub bytes_per_wrong_window: usize,
}

impl GateCosts {
    /// Each tier is a sampler and the size of its stage 1, and each read of the gate is a table's
    /// size and its look-ups for each position.
    pub fn of(
        set: InstructionSet,
        tiers: &[(Sampler, usize)],
        reads: impl Iterator<Item = (usize, f64)>,
    ) -> Self {
        let caches = Caches::detect();
        let stage = |&(sampler, bytes): &(Sampler, usize)| {
            KernelCosts::of(set).first_stage(sampler, caches.probe_cost(bytes))
        };
        let look_up = if set == InstructionSet::Portable {
            PORTABLE_LOOK_UP
        } else {
            LOOK_UP
        };
        let gate: f64 = reads
            .map(|(bytes, each)| each * (look_up + caches.probe_cost(bytes) / 2.0))
            .sum();
        let gate = POSITION + gate;
        let tiers_start = TIER_START * tiers.len() as f64;
        let saving_per_byte = HITS_FACTOR * tiers.iter().map(stage).sum::<f64>() - gate;
        Self {
            tiers_start,
            saving_per_byte,
            short_text: (tiers_start / gate) as usize,
            // A dictionary has about this many under either way.
            bytes_per_wrong_window: (WRONG_WINDOW / saving_per_byte.max(0.0)).min(24.0) as usize
                / 2
                + 1,
        }
    }

    /// For a gate that is not built yet.
    pub fn expected(set: InstructionSet, tiers: &[(Sampler, usize)], patterns: usize) -> Self {
        let bytes = (patterns * size_of::<u64>()).min(Gate::most_bytes(patterns));
        Self::of(set, tiers, [(bytes, 1.0)].into_iter())
    }

    pub fn building(patterns: usize) -> f64 {
        BUILD_TABLES + BUILD_PATTERN * patterns as f64
    }

    /// What the gate saves on a text of this length. It may be negative.
    #[inline]
    pub fn saving(self, bytes: usize) -> f64 {
        self.tiers_start + self.saving_per_byte * bytes as f64
    }
}

impl CostModel<'_> {
    /// Behind a gate a tier costs no pass, so if long texts will use one, tiers are split further.
    /// Longer windows then lead to the verifier less often.
    pub(super) fn split_for_gate(&self, mut tiers: Vec<TierPlan>) -> Vec<TierPlan> {
        let shapes: Vec<_> = (tiers
            .iter()
            .map(|tier| (tier.sampler, tier.first_stage_bytes)))
        .collect();
        let patterns = self.list.patterns() as usize;
        let saving = GateCosts::expected(self.instructions, &shapes, patterns).saving_per_byte;
        let has_gate = patterns <= Gate::MOST_PATTERNS
            && !tiers.iter().any(|tier| tier.sampler.is_anchored())
            && saving * self.corpus_bytes > GateCosts::building(patterns);
        let rate = |lengths: RangeInclusive<usize>| {
            (self.overlap).rate(self.list, lengths.clone(), 1, *lengths.start())
        };
        while has_gate && tiers.len() < MOST_TIERS {
            let cuts = tiers.iter().enumerate().flat_map(|(index, tier)| {
                let (first, last) = tier.lengths().into_inner();
                let used = (first + 1..=last).filter(|&len| self.list.patterns_of(len..=len) > 0);
                used.map(move |cut| {
                    let saved = tier.window_rate - rate(first..=cut - 1) - rate(cut..=last);
                    (saved * TRUE_WINDOW, index, [first..=cut - 1, cut..=last])
                })
            });
            let best = cuts.max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, index, halves)) = best.filter(|best| best.0 > LEAST_GAIN) else {
                break;
            };
            let [Some(short), Some(long)] = halves.map(|half| cheapest(self.options(half))) else {
                break;
            };
            tiers.splice(index..=index, [short, long]);
        }
        tiers
    }
}
