//! Splits the patterns into tiers by length, and picks each tier's sampler, for the least cost.

use std::ops::RangeInclusive;

use super::cost::CostModel;
use super::tier::{SECOND_STAGE_BITS, cheapest, screen_bytes};
use crate::engine::pattern::{Boundary, LONG};
use crate::engine::screen::{Sampler, TierPlan};
use crate::engine::simd::Minimizer;

/// A tier may begin at the first length in use from each of these on. They are an unmeasured choice
/// that keeps planning short, and lie closest where one more byte of window matters most.
const CUTS: [usize; 17] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 17, 19, 23, 27, 32];
/// Below this size, and for a short list, weighing all of those would take longer than the scan.
/// The size is an estimate, not a measurement.
const SMALL_CORPUS: f64 = 2e6;
/// The cuts for such a job, also an unmeasured choice. They keep the shortest lengths apart, since
/// a tiny window would crowd longer patterns into a few buckets.
const FEW_CUTS: [usize; 6] = [1, 2, 3, 4, 7, 16];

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
            Boundary::Field { .. } => self.field_tier().into_iter().collect(),
            // A few patterns are found sooner than every line is hashed. But fields never crowd
            // and never hit inside a line, which the samples may not show, so they get the doubt.
            Boundary::Line => {
                let tiers = self.tiers_by_length();
                let cost: f64 = tiers.iter().map(|tier| tier.cost).sum();
                let fields = self.field_tier().filter(|tier| tier.cost < 2.0 * cost);
                fields.map_or(tiers, |tier| vec![tier])
            }
            _ => self.tiers_by_length(),
        }
    }

    /// One tier for all lengths.
    fn field_tier(&self) -> Option<TierPlan> {
        let shortest = (1..=LONG).find(|&len| self.list.patterns_of(len..=len) > 0)?;
        let mut tier = self.blank(shortest..=LONG);
        tier.sampler = Sampler::Fields;
        // The samples are too small to tell how many fields are listed.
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
        // With few patterns a stride's filter is small anyway, and it needs fewer probes. The limit
        // is an unmeasured choice.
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
}
