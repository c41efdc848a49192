//! Puts a plan together from the list's statistics, the samples and the machine.

use bloomgrep_filters::Kernel;

use super::caches::Caches;
use super::corpus::{Corpus, UNKNOWN_CORPUS_BYTES};
use super::cost::CostModel;
use super::overlap::{NameStarts, Overlap};
use super::strategy::Shares;
use super::{strategy, trial};
use crate::base::{Result, available_memory};
use crate::engine::pattern::{
    Boundary, Folded, FoldedList, LONG, ListStats, PatternSource, Patterns, Settings, Strategy,
};
use crate::engine::screen::{Samples, TierPlan};

/// A smaller sample is studied before another thread could start. The size is an estimate, not a
/// measurement.
const THREADED_SAMPLE: usize = 16 << 10;

pub(crate) struct Plan {
    pub(crate) settings: Settings,
    pub(crate) kernel: Kernel,
    pub(crate) list: ListStats,
    pub(crate) tiers: Vec<TierPlan>,
    pub(crate) corpus_sample: Vec<u8>,
    pub(crate) corpus_bytes: Option<u64>,
    pub(crate) shares: Shares,
    pub(super) caches: Caches,
    pub(super) strategy: Strategy,
    pub(super) reason: &'static str,
    pub(crate) most_held: Option<f64>,
    memory: Option<u64>,
}

impl Plan {
    /// Reads the list once, and plans for this machine.
    pub fn new(list: &dyn PatternSource, corpus: &Corpus<'_>, settings: &Settings) -> Result<Self> {
        let kernel = settings.simd.kernel()?;
        settings.check_delimiter()?;
        let list = ListStats::gather(
            &FoldedList(list, settings.case),
            settings.threads,
            settings.memory,
        )?;
        Self::choose(
            list,
            corpus,
            settings,
            kernel,
            Caches::detect(),
            available_memory,
        )
    }

    /// A resident plan in which only the filters count towards `room`.
    pub fn for_filters(
        list: &dyn PatternSource,
        corpus: &Corpus<'_>,
        settings: &Settings,
        room: u64,
    ) -> Result<Self> {
        settings.check_delimiter()?;
        let list = ListStats::gather(
            &FoldedList(list, settings.case),
            settings.threads,
            Some(room),
        )?;
        let settings = Settings {
            strategy: Strategy::Resident,
            memory: Some(strategy::memory_for_filters(&list, room)?),
            ..settings.clone()
        };
        let kernel = settings.simd.kernel()?;
        Self::choose(list, corpus, &settings, kernel, Caches::detect(), || None)
    }

    fn choose(
        list: ListStats,
        corpus: &Corpus<'_>,
        settings: &Settings,
        kernel: Kernel,
        caches: Caches,
        available_memory: impl FnOnce() -> Option<u64>,
    ) -> Result<Self> {
        let corpus_bytes = corpus.bytes.unwrap_or(UNKNOWN_CORPUS_BYTES).max(1);
        // Planning must stay a small part of the job, whose size a library caller does not say. It
        // studies one byte in 2,048, up to 64 KiB: an unmeasured choice between better estimates
        // and a quick start.
        let job_bytes = corpus
            .bytes
            .unwrap_or(corpus.sample.len() as u64 * 2048 + list.bytes() * 64);
        let effort = (job_bytes.min(settings.memory.map_or(u64::MAX, |memory| memory * 2)) / 2048)
            .min(64 << 10) as usize
            & !255;
        let corpus_sample = thinned(
            &Folded::new(corpus.sample, settings.case).text,
            effort.max(1024),
        );
        let samples = samples(&list, &corpus_sample, kernel, settings);
        let mut model = CostModel {
            memory_price: 0.0,
            needs_second_stage: false,
            overlap: Overlap::measure(&list, &corpus_sample, samples.fold, effort, samples.threads),
            boundary: settings.boundary,
            name_starts: (settings.boundary == Boundary::Indicator)
                .then(|| NameStarts::measure(&list, &corpus_sample, samples.fold, effort))
                .flatten(),
            list: &list,
            caches,
            instructions: kernel.instruction_set(),
            corpus_bytes: corpus_bytes as f64,
        };
        let fastest = trial::improve(model.best_tiers(), &model, &samples);
        let choice = strategy::choose(&mut model, fastest, corpus, settings, available_memory)?;
        Ok(Self {
            settings: settings.clone(),
            kernel,
            list,
            tiers: choice.tiers,
            corpus_sample,
            corpus_bytes: corpus.bytes,
            shares: choice.shares,
            caches,
            strategy: choice.strategy,
            reason: choice.reason,
            most_held: choice.most_held,
            memory: choice.memory,
        })
    }

    /// The same job, planned for the resident strategy in the same memory.
    pub fn into_resident(self) -> Result<Self> {
        let corpus = Corpus {
            sample: &self.corpus_sample,
            bytes: self.corpus_bytes,
            ..Corpus::default()
        };
        let settings = Settings {
            strategy: Strategy::Resident,
            memory: self.memory,
            ..self.settings
        };
        Self::choose(
            self.list,
            &corpus,
            &settings,
            self.kernel,
            self.caches,
            || None,
        )
    }

    pub(crate) fn samples(&self) -> Samples<'_> {
        samples(&self.list, &self.corpus_sample, self.kernel, &self.settings)
    }

    /// About `size` of the patterns, folded if case is ignored.
    pub fn sample_of_list(&self, size: usize) -> Patterns {
        self.list.sample_of(0..=LONG, size)
    }

    /// Never [`Strategy::Auto`].
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    pub fn patterns(&self) -> u64 {
        self.list.patterns()
    }

    /// What a resident matcher leaves of its memory, unless it needs the automaton.
    pub fn spare_memory(&self) -> u64 {
        self.shares.automaton.unwrap_or(0)
    }

    /// The mean size of a pattern with its label.
    pub fn entry_bytes(&self) -> u64 {
        self.list.bytes() / self.patterns().max(1)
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
}

fn samples<'a>(
    list: &'a ListStats,
    corpus: &'a [u8],
    kernel: Kernel,
    settings: &Settings,
) -> Samples<'a> {
    // Each thread takes a few megabytes, which a cap has no share for.
    let is_threaded = corpus.len() >= THREADED_SAMPLE && settings.memory.is_none();
    Samples {
        list,
        corpus,
        kernel,
        fold: settings.case.fold(),
        threads: if is_threaded {
            settings.threads.min(4)
        } else {
            1
        },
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
    use crate::engine::plan::{strategy, tier};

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
            ListStats::gather(&list, 1, None).unwrap(),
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
        .unwrap()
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
    fn turning_resident_keeps_to_half_the_free_memory() {
        let plan = plan(&[(19, 800_000)], Corpus::default(), 1 << 20, 120 << 20);
        assert!(plan.most_held.is_some());
        let plan = plan.into_resident().unwrap();
        let matcher = strategy::verifier_bytes(&plan.list) + tier::screen_bytes(&plan.tiers);
        assert_eq!(plan.shares.automaton, Some((60 << 20) - matcher));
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
    fn runs_are_screened_by_their_one_rare_byte() {
        let mut list = Patterns::default();
        (1..=1000).for_each(|len| list.push(&[vec![b'b'], vec![b'a'; len]].concat(), 1));
        let corpus = Corpus {
            sample: &[b'a'; 64 << 10],
            bytes: Some(20_000_000),
            ..Corpus::default()
        };
        let plan = Plan::new(&list, &corpus, &Settings::default()).unwrap();
        assert!(plan.predicted_pass_rate() < 0.01, "{plan}");
    }

    #[test]
    fn the_first_stage_follows_the_cache() {
        let inner = |cache| {
            plan(&[(19, 500_000)], Corpus::default(), cache, 8 << 30).tiers[0].first_stage_bytes
        };
        assert!(inner(128 << 10) < inner(16 << 20));
    }
}
