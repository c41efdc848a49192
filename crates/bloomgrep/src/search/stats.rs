//! What a search did, and how long each phase took.

use std::fmt;
use std::time::Duration;

use super::select::Extent;
use crate::engine::pattern::Strategy;
use crate::engine::plan::Plan;
use crate::engine::screen::Counters;
use crate::signature::Account;

/// Measurements of one search. It displays as `name: value` lines.
///
/// ```
/// use bloomgrep::{Input, PatternList, Searcher};
///
/// # struct Quiet;
/// # impl bloomgrep::Sink for Quiet {
/// #     fn end(&mut self, _: &bloomgrep::Summary<'_>) -> bloomgrep::Flow { bloomgrep::Flow::Continue }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> bloomgrep::Flow { bloomgrep::Flow::Stop }
/// # }
/// # let mut sink = Quiet;
/// let mut list = PatternList::new();
/// list.add_pattern("cat")?;
/// let stats = Searcher::builder().build(list).search([Input::bytes("a cat\n")], &mut sink)?;
/// assert_eq!(stats.bytes(), 6);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Stats {
    strategy: Strategy,
    patterns: u64,
    predicted_pass_rate: Option<f64>,
    counts_lines: bool,
    bytes: u64,
    counters: Counters,
    /// Present for regexes.
    pub(super) account: Option<Account>,
    pub(super) lines: u64,
    pub(super) lines_checked: u64,
    pub(super) patterns_checked: u64,
    pub(super) batches: u64,
    // Times since the search began.
    planned: Duration,
    pub(super) built: Duration,
    pub(super) finished: Duration,
    // The phases of feed-forward, summed over its batches.
    pub(super) screening: Duration,
    pub(super) sifting: Duration,
    pub(super) checking: Duration,
}

impl Stats {
    pub(super) fn new(plan: &Plan, counts_lines: bool, planned: Duration) -> Self {
        Self {
            strategy: plan.strategy(),
            patterns: plan.patterns(),
            predicted_pass_rate: Some(plan.predicted_pass_rate()),
            counts_lines,
            planned,
            ..Self::default()
        }
    }

    /// For a search that has no plan of its own.
    pub(super) fn unplanned(
        strategy: Strategy,
        patterns: u64,
        counts_lines: bool,
        planned: Duration,
    ) -> Self {
        Self {
            strategy,
            patterns,
            counts_lines,
            planned,
            ..Self::default()
        }
    }

    pub(super) fn add_scanned(&mut self, extent: &Extent, counters: Counters) {
        self.bytes += extent.bytes;
        self.lines += extent.lines;
        self.counters += counters;
    }

    /// The strategy that was used.
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// The bytes of input that were scanned.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// How many batches the input was searched in. The resident strategy has one.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn batches(&self) -> u64 {
        self.batches
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "strategy: {}", self.strategy)?;
        let mut seconds =
            |name, time: Duration| writeln!(f, "{name} seconds: {:.3}", time.as_secs_f64());
        seconds("build", self.built)?;
        seconds("scan", self.finished - self.built)?;
        seconds("plan", self.planned)?;
        seconds("insert", self.built - self.planned)?;
        if self.strategy == Strategy::FeedForward {
            seconds("screen", self.screening)?;
            seconds("survivor", self.sifting)?;
            seconds("exact check", self.checking)?;
        }
        writeln!(f, "bytes: {}", self.bytes)?;
        writeln!(f, "patterns: {}", self.patterns)?;
        match &self.account {
            Some(account) => account.fmt(f)?,
            None => writeln!(f, "patterns checked exactly: {}", self.patterns_checked)?,
        }
        if self.counts_lines {
            writeln!(f, "lines: {}", self.lines)?;
            writeln!(f, "lines checked exactly: {}", self.lines_checked)?;
        }
        let Counters {
            probes,
            first_stage_hits,
            second_stage_hits,
        } = self.counters;
        let rate = |hits| hits as f64 / probes.max(1) as f64;
        writeln!(f, "probes: {probes}")?;
        if let Some(predicted) = self.predicted_pass_rate {
            writeln!(f, "predicted pass rate: {predicted:.6}")?;
        }
        writeln!(f, "observed pass rate: {:.6}", rate(first_stage_hits))?;
        writeln!(
            f,
            "observed pass rate of both stages: {:.6}",
            rate(second_stage_hits)
        )?;
        writeln!(f, "batches: {}", self.batches)
    }
}

impl fmt::Debug for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
