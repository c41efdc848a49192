//! The plan: tiers, filter sizes and strategy, chosen before anything is built.

mod explain;
mod list;
mod machine;
mod overlap;
mod tiers;
mod trial;

use bloomgrep_filters::Kernel;
use list::LONG;
pub(super) use list::ListStats;
use machine::Caches;
use overlap::Overlap;
use tiers::CostModel;
pub(super) use tiers::TierPlan;

use super::matcher::grep_joins_words;
use super::screen::Samples;
use super::unicode::{Folded, FoldedList};
use super::verifier::Verifier;
use super::{PatternSource, Settings, Strategy};
use crate::Result;

/// A matcher this small is not worth a third pass over the list.
const ALWAYS_RESIDENT: u64 = 32 << 20;
/// The length to plan for when the corpus's is unknown.
const UNKNOWN_CORPUS_BYTES: u64 = 1 << 30;
/// With more windows than this for each byte, feed-forward would hold back much of the corpus.
const FEED_FORWARD_WINDOW_RATE: f64 = 0.005;

/// What is known of the text to be searched.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Corpus<'a> {
    pub sample: &'a [u8],
    pub bytes: Option<u64>,
    /// Whether someone may be waiting for each line's result.
    pub live: bool,
    /// Whether lines that do not match are needed too.
    pub keeps_every_line: bool,
}

pub(crate) struct Plan {
    pub(super) settings: Settings,
    pub(super) kernel: Kernel,
    pub(super) list: ListStats,
    pub(super) tiers: Vec<TierPlan>,
    pub(super) corpus_sample: Vec<u8>,
    pub(super) corpus_bytes: Option<u64>,
    caches: Caches,
    strategy: Strategy,
    reason: &'static str,
}

impl Plan {
    /// Reads the list once, and plans for this machine.
    pub fn new(
        list: &impl PatternSource,
        corpus: &Corpus<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        let kernel = settings.simd.kernel()?;
        let list = ListStats::gather(&FoldedList(list, settings.case), settings.threads)?;
        let joins_words = settings
            .joins_words
            .or_else(|| Some(grep_joins_words(&list, settings)));
        let settings = &Settings {
            joins_words,
            ..settings.clone()
        };
        Ok(Self::choose(
            list,
            corpus,
            settings,
            kernel,
            Caches::detect(),
            machine::available_memory,
        ))
    }

    fn choose(
        list: ListStats,
        corpus: &Corpus<'_>,
        settings: &Settings,
        kernel: Kernel,
        caches: Caches,
        available_memory: impl FnOnce() -> Option<u64>,
    ) -> Self {
        let corpus_bytes = corpus.bytes.unwrap_or(UNKNOWN_CORPUS_BYTES).max(1);
        // Planning must stay a small part of the job, whose size a library caller does not say.
        let job_bytes = corpus
            .bytes
            .unwrap_or(corpus.sample.len() as u64 * 2048 + list.bytes() * 64);
        let effort = (job_bytes / 2048).min(64 << 10) as usize & !255;
        let corpus_sample = thinned(
            &Folded::new(corpus.sample, settings.case).text,
            effort.max(1024),
        );
        let model = CostModel {
            overlap: Overlap::measure(&list, &corpus_sample, settings.case.fold(), effort),
            list: &list,
            caches,
            instructions: kernel.instruction_set(),
            corpus_bytes: corpus_bytes as f64,
        };
        let samples = Samples {
            list: &list,
            corpus: &corpus_sample,
            kernel,
            fold: settings.case.fold(),
        };
        let mut plan = Self {
            tiers: trial::improve(model.best_tiers(), &model, &samples),
            settings: settings.clone(),
            kernel,
            list,
            corpus_sample,
            corpus_bytes: corpus.bytes,
            caches,
            strategy: settings.strategy,
            reason: "it was asked for",
        };
        if plan.strategy == Strategy::Auto {
            (plan.strategy, plan.reason) = plan.best_strategy(corpus, available_memory);
        }
        if plan.strategy == Strategy::FeedForward {
            let limit = plan.set_apart_limit();
            let mut room = limit.min(plan.list.bytes() / 8);
            for tier in &mut plan.tiers {
                tier.set_apart = tier.bytes <= room;
                if tier.set_apart {
                    room -= tier.bytes
                } else {
                    tier.add_second_stage()
                }
            }
        }
        plan
    }

    fn best_strategy(
        &self,
        corpus: &Corpus<'_>,
        available_memory: impl FnOnce() -> Option<u64>,
    ) -> (Strategy, &'static str) {
        let large_tiers = self
            .tiers
            .iter()
            .filter(|tier| tier.bytes > self.set_apart_limit());
        if self.resident_bytes() <= ALWAYS_RESIDENT {
            (Strategy::Resident, "the list is small")
        } else if available_memory().is_some_and(|free| self.resident_bytes() > free / 2) {
            (
                Strategy::FeedForward,
                "the list would take over half of the free memory",
            )
        } else if corpus.live {
            (Strategy::Resident, "results are wanted as lines arrive")
        } else if corpus.keeps_every_line {
            (
                Strategy::Resident,
                "feed-forward would have to hold back every line",
            )
        } else if large_tiers.map(|tier| tier.window_rate).sum::<f64>() > FEED_FORWARD_WINDOW_RATE {
            (Strategy::Resident, "many lines would pass the screen")
        } else {
            (
                Strategy::FeedForward,
                "the list is large and few lines should pass the screen",
            )
        }
    }

    pub(super) fn samples(&self) -> Samples<'_> {
        Samples {
            list: &self.list,
            corpus: &self.corpus_sample,
            kernel: self.kernel,
            fold: self.settings.case.fold(),
        }
    }

    /// Never [`Strategy::Auto`].
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    pub fn patterns(&self) -> u64 {
        self.list.patterns_of(0..=LONG)
    }

    /// The share of all probes that should pass stage 1.
    pub fn predicted_pass_rate(&self) -> f64 {
        let probes: f64 = self.tiers.iter().map(|tier| tier.sampler.density()).sum();
        let hits: f64 = self
            .tiers
            .iter()
            .map(|tier| tier.sampler.density() * tier.pass_rate)
            .sum();
        if probes > 0.0 { hits / probes } else { 0.0 }
    }

    fn screen_bytes(&self) -> u64 {
        self.tiers
            .iter()
            .map(|tier| {
                (tier.first_stage_bytes + tier.outer_bytes + tier.second_stage_bytes) as u64
            })
            .sum()
    }

    fn resident_bytes(&self) -> u64 {
        self.screen_bytes() + Verifier::memory_for(self.patterns(), self.list.bytes())
    }

    /// Bytes of short patterns, and again of frequent ones, that feed-forward may keep resident.
    pub(super) fn set_apart_limit(&self) -> u64 {
        (self.list.bytes() / 8).min(4 << 20)
    }

    pub(super) fn second_filter_bytes(&self) -> usize {
        (self.patterns() / 2).clamp(16 << 10, 4 << 20) as usize
    }
}

/// About `len` bytes of `sample`, from all over it.
fn thinned(sample: &[u8], len: usize) -> Vec<u8> {
    let step = sample.len().div_ceil(len).max(1);
    sample
        .chunks(512)
        .step_by(step)
        .flatten()
        .copied()
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::source::Patterns;

    fn plan(lengths: &[(usize, usize)], corpus: Corpus<'_>, private: usize, free: u64) -> Plan {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut list = Patterns::default();
        for len in lengths
            .iter()
            .flat_map(|&(len, count)| std::iter::repeat_n(len, count))
        {
            list.push(&(0..len).map(|_| rng.u8(..)).collect::<Vec<_>>(), 1);
        }
        let (list, caches) = (
            ListStats::gather(&list, 1).unwrap(),
            Caches {
                private,
                shared: 32 << 20,
            },
        );
        Plan::choose(
            list,
            &corpus,
            &Settings::default(),
            Kernel::best(),
            caches,
            || Some(free),
        )
    }

    #[test]
    fn a_large_list_is_fed_forward_unless_results_are_awaited_and_it_fits() {
        let (large, file) = ([(19, 800_000)], Corpus::default());
        let pipe = Corpus { live: true, ..file };
        let strategy = |list: &[_], corpus, free| plan(list, corpus, 1 << 20, free).strategy;
        assert_eq!(strategy(&[(19, 1000)], file, 8 << 30), Strategy::Resident);
        assert_eq!(strategy(&large, file, 8 << 30), Strategy::FeedForward);
        assert_eq!(strategy(&large, pipe, 8 << 30), Strategy::Resident);
        assert_eq!(strategy(&large, pipe, 32 << 20), Strategy::FeedForward);
    }

    #[test]
    fn one_short_pattern_gets_its_own_tier() {
        let plan = plan(
            &[(2, 1), (24, 100_000)],
            Corpus::default(),
            1 << 20,
            8 << 30,
        );
        assert_eq!(
            plan.tiers
                .iter()
                .map(|tier| tier.window)
                .collect::<Vec<_>>(),
            [2, 24]
        );
    }

    #[test]
    fn the_first_stage_follows_the_cache() {
        let inner = |cache| {
            plan(&[(19, 500_000)], Corpus::default(), cache, 8 << 30).tiers[0].first_stage_bytes
        };
        assert!(inner(128 << 10) < inner(16 << 20));
    }
}
