//! When a matcher builds its gate, and which texts go through it.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use crate::engine::plan::GateCosts;
use crate::engine::screen::{Gate, Sampler, Tier};
use crate::engine::verify::Verifier;

/// After a long text has misled the gate, this many go to the tiers, so that finding out again
/// costs little.
const RESTS: u32 = 32;

/// The gate is built once it should have saved this many times its cost. The costs leave out that
/// tiers skip settled lines, and at 1, a search with 662,000 words built it for nothing.
const PATIENCE: f64 = 2.0;

pub(super) struct Built {
    pub gate: Gate,
    pub costs: GateCosts,
}

/// A gate that is built once going without it has cost more than building it would.
#[derive(Default)]
pub(super) struct Gating {
    /// `None` if there is never to be a gate.
    expected: Option<GateCosts>,
    /// Nanoseconds still to be lost for want of the gate.
    patience: AtomicU64,
    /// The size of the corpus, or 0 if it is unknown, and how much of it has been searched for lines.
    corpus_bytes: u64,
    searched: AtomicU64,
    rests: AtomicU32,
    built: OnceLock<Built>,
}

fn gated(tiers: &[Tier]) -> Vec<&Tier> {
    tiers.iter().filter(|tier| tier.is_gated()).collect()
}

fn shapes(tiers: &[&Tier]) -> Vec<(Sampler, usize)> {
    (tiers
        .iter()
        .map(|tier| (tier.sampler(), tier.first_stage_bytes())))
    .collect()
}

impl Gating {
    /// `spare` is the memory that the matcher leaves.
    pub fn new(tiers: &[Tier], verifiers: &[Verifier], spare: Option<u64>) -> Self {
        let (tiers, patterns) = (gated(tiers), verifiers.first().map_or(0, Verifier::len));
        let is_possible = Gate::suits(&tiers)
            && patterns <= Gate::MOST_PATTERNS
            && spare.is_none_or(|spare| Gate::most_bytes(patterns) as u64 <= spare / 8);
        let expected = || GateCosts::expected(tiers[0].instructions(), &shapes(&tiers), patterns);
        Self {
            expected: is_possible.then(expected),
            patience: AtomicU64::new((PATIENCE * GateCosts::building(patterns)) as u64),
            ..Self::default()
        }
    }

    pub fn for_corpus(self, bytes: Option<u64>) -> Self {
        let corpus_bytes = bytes.unwrap_or(0);
        Self {
            corpus_bytes,
            ..self
        }
    }

    pub fn count_searched(&self, bytes: usize) {
        if self.corpus_bytes > 0 {
            self.searched.fetch_add(bytes as u64, Relaxed);
        }
    }

    /// The gate, if it should take this many bytes.
    #[inline]
    pub fn choose(&self, bytes: usize, tiers: &[Tier], verifiers: &[Verifier]) -> Option<&Built> {
        let Some(built) = self.built.get() else {
            return self.go_without(bytes, tiers, verifiers);
        };
        let rest = |left: u32| left.checked_sub(1);
        let is_chosen = bytes <= built.costs.short_text
            || built.costs.saving(bytes) > 0.0
                && self.rests.fetch_update(Relaxed, Relaxed, rest).is_err();
        is_chosen.then_some(built)
    }

    /// The gate, if it is built and a text of this length is short for it.
    #[inline]
    pub fn for_short(&self, bytes: usize) -> Option<&Built> {
        (self.built.get()).filter(|built| bytes <= built.costs.short_text)
    }

    pub fn was_misled(&self) {
        self.rests.store(RESTS, Relaxed);
    }

    fn go_without(&self, bytes: usize, tiers: &[Tier], verifiers: &[Verifier]) -> Option<&Built> {
        let lost = self.expected?.saving(bytes) as u64;
        let wait = |left: u64| left.checked_sub(lost);
        if lost == 0 || self.patience.fetch_update(Relaxed, Relaxed, wait).is_ok() {
            return None;
        }
        // What took half of the corpus to lose will not be won back in the rest.
        let is_late =
            (self.corpus_bytes / 2 + 1..=self.corpus_bytes).contains(&self.searched.load(Relaxed));
        (!is_late).then(|| self.build(tiers, verifiers)).flatten()
    }

    /// Builds the gate now, if there can be one.
    #[cold]
    pub fn build(&self, tiers: &[Tier], verifiers: &[Verifier]) -> Option<&Built> {
        let (verifier, _) = verifiers.first().zip(self.expected)?;
        Some(self.built.get_or_init(|| {
            let records = || verifier.view().records();
            let windows = || {
                records().map(|record| (record.pattern.len(), record.window_offset, record.onwards))
            };
            let tiers = gated(tiers);
            let gate = Gate::new(&tiers, verifier.len(), windows);
            let costs = GateCosts::of(tiers[0].instructions(), &shapes(&tiers), gate.reads());
            Built { gate, costs }
        }))
    }
}
