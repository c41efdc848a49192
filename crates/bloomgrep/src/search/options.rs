//! What to search for and how: the builder of a [`Searcher`].

use std::num::NonZero;
use std::thread;

use super::Searcher;
use crate::PatternList;
use crate::engine::{Boundary, Case, Settings, Simd, Strategy};
use crate::input::Framing;

/// How much a search finds out about each input. Less is faster.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// Whether any line is selected. Reading ends soon after the first.
    Presence,
    /// How many lines are selected.
    Count,
    /// Each selected line.
    #[default]
    Lines,
    /// Each selected line, with its matches.
    Matches,
}

#[derive(Clone, Default)]
pub(super) struct Options {
    pub settings: Settings,
    pub framing: Framing,
    pub detail: Detail,
    pub invert: bool,
    pub line_numbers: bool,
    pub line_stats: bool,
}

impl Options {
    pub(super) fn reports_lines(&self) -> bool {
        matches!(self.detail, Detail::Lines | Detail::Matches)
    }

    pub(super) fn numbers_lines(&self) -> bool {
        self.line_numbers && self.reports_lines()
    }

    /// Counting takes a pass over the text, so it is done only where the number is used.
    pub(super) fn counts_lines(&self) -> bool {
        self.numbers_lines() || self.line_stats || (self.invert && !self.reports_lines())
    }

    /// Lines with no match are results too.
    pub(super) fn keeps_every_line(&self) -> bool {
        self.invert && self.reports_lines()
    }
}

/// Sets up a [`Searcher`].
#[derive(Clone, Default)]
#[must_use]
pub struct SearcherBuilder {
    options: Options,
    threads: Option<NonZero<usize>>,
}

impl SearcherBuilder {
    /// Whether letter case matters. By default it does.
    pub fn case(mut self, case: Case) -> Self {
        self.options.settings.case = case;
        self
    }

    /// What must surround a match. By default, anything may.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.options.settings.boundary = boundary;
        self
    }

    /// Selects the lines that have no match.
    pub fn invert(mut self, invert: bool) -> Self {
        self.options.invert = invert;
        self
    }

    /// How much to report. By default, each selected line.
    pub fn detail(mut self, detail: Detail) -> Self {
        self.options.detail = detail;
        self
    }

    /// Gives each reported line its number.
    pub fn line_numbers(mut self, line_numbers: bool) -> Self {
        self.options.line_numbers = line_numbers;
        self
    }

    /// Counts all lines for [`Stats`](crate::Stats), even where the search has no need to.
    pub fn line_stats(mut self, line_stats: bool) -> Self {
        self.options.line_stats = line_stats;
        self
    }

    /// Makes a NUL byte end a line and mark the input as binary, as GNU grep does.
    ///
    /// An input with a NUL in its first 96 KiB is binary from its start (a stream, from the read
    /// that brought the NUL). Any other is binary from the line that its first NUL ends.
    pub fn detect_binary(mut self, detect: bool) -> Self {
        self.options.framing.detect_binary = detect;
        self
    }

    /// Forces a strategy. By default the plan chooses.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.options.settings.strategy = strategy;
        self
    }

    /// Forces a kernel. By default it is the best that the CPU has.
    pub fn simd(mut self, simd: Simd) -> Self {
        self.options.settings.simd = simd;
        self
    }

    /// The number of threads that build and scan. The default, 0, is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = NonZero::new(threads);
        self
    }

    /// About how many bytes a thread reads at a time: from 1 to 64 MiB, and 128 KiB by default.
    pub fn chunk_size(mut self, bytes: usize) -> Self {
        self.options.framing.chunk_size = bytes.clamp(1, 64 << 20);
        self
    }

    /// A searcher for the patterns of `list`.
    pub fn build(mut self, list: PatternList) -> Searcher {
        let threads = (self.threads).or_else(|| thread::available_parallelism().ok());
        self.options.settings.threads = threads.map_or(1, NonZero::get);
        self.options.settings.joins_words = None;
        self.options.settings.terminator = self.options.framing.terminator;
        Searcher {
            list,
            options: self.options,
        }
    }
}
