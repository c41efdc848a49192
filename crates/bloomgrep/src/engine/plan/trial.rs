//! A second opinion on tiers that look slow.
//!
//! The model takes a pattern's grams as they come. Where the corpus is full of them, as with runs
//! and shared heads, much depends on the windows that get chosen, so those are tried on the samples.

use std::ops::RangeInclusive;

use super::cost::CostModel;
use super::tier::cheapest;
use crate::engine::pattern::{Edges, Settings};
use crate::engine::screen::{
    Sampler, Samples, ScreenScratch, Tier, TierKeyer, TierPlan, WindowVisitor,
};

/// Nanoseconds a byte above which a tier is worth a trial. The limit, 500 MB a second, is an
/// unmeasured choice between planning time and missing a better tier.
const SLOW: f64 = 2.0;
/// The patterns in a trial. The number is an unmeasured choice: more predict better, and take
/// longer.
const TRIED_PATTERNS: usize = 256;

pub(super) fn improve(
    tiers: Vec<TierPlan>,
    model: &CostModel<'_>,
    samples: &Samples<'_>,
) -> Vec<TierPlan> {
    let (Some(first), Some(last)) = (tiers.first(), tiers.last()) else {
        return tiers;
    };
    let is_slow =
        |tier: &TierPlan| tier.cost > SLOW && tier.bytes > tier.patterns * tier.window as u64;
    if first.sampler == Sampler::Fields || !tiers.iter().any(is_slow) || samples.corpus.len() < 4096
    {
        return tiers;
    }
    let all = first.window..=*last.lengths().end();
    if let Some(single) = best_by_trial(all, model, samples).filter(|tier| tier.cost < SLOW / 4.0) {
        return vec![single];
    }
    let improve = |tier: TierPlan| {
        let tried = is_slow(&tier).then(|| best_by_trial(tier.lengths(), model, samples));
        tried
            .flatten()
            .filter(|tried| tried.cost < tier.cost)
            .unwrap_or(tier)
    };
    tiers.into_iter().map(improve).collect()
}

fn best_by_trial(
    lengths: RangeInclusive<usize>,
    model: &CostModel<'_>,
    samples: &Samples<'_>,
) -> Option<TierPlan> {
    let lanes = (*lengths.start()).min(4);
    let mut tried = Vec::new();
    for sampler in [
        Sampler::Bytes(lanes),
        Sampler::Stride(8),
        Sampler::Stride(3),
        Sampler::Stride(1),
    ] {
        let tier = model
            .options(lengths.clone())
            .find(|tier| tier.sampler == sampler);
        tried.extend(tier.and_then(|tier| measure(tier, model, samples)));
        if tried.last().is_some_and(|tier| tier.cost < SLOW / 4.0) {
            break;
        }
    }
    cheapest(tried.into_iter())
}

/// Prices `tier` from the hits of a sample of its patterns, taking the rest to add as many.
fn measure(tier: TierPlan, model: &CostModel<'_>, samples: &Samples<'_>) -> Option<TierPlan> {
    let patterns = samples.list.sample_of(tier.lengths(), TRIED_PATTERNS);
    let small = TierPlan {
        first_stage_bytes: 64 << 10,
        outer_bytes: 0,
        second_stage_bytes: 8 << 10,
        ..tier.clone()
    };
    let keyer = TierKeyer::new(samples, &small);
    let mut screen = Tier::empty(&small, samples.kernel, samples.fold).ok()?;
    for batch in patterns.batches() {
        screen.insert(&keyer.keys(batch, (0..batch.spans.len() as u32).collect(), true));
    }
    let mut scratch = ScreenScratch::default();
    screen.scan(
        samples.corpus,
        0..samples.corpus.len(),
        Edges::new(&Settings::default()),
        &mut scratch,
        &mut Ignore,
    );
    let counters = scratch.take_counters();
    let scale = tier.patterns as f64 / patterns.len() as f64;
    let rate = |hits: u64, of: u64| ((hits + 1) as f64 * scale / of as f64).min(1.0);
    let window_rate =
        rate(counters.second_stage_hits, samples.corpus.len() as u64).min(tier.window_rate);
    model.sized(
        &TierPlan {
            window_rate,
            ..tier
        },
        rate(counters.first_stage_hits, counters.probes),
    )
}

struct Ignore;

impl WindowVisitor for Ignore {
    fn horizon(&self) -> usize {
        0
    }

    fn window(&mut self, _: usize, _: u64) {}

    fn windows(&mut self, _: &[usize], _: &[u64], _: usize, _: usize) {}
}
