//! What to search for, and how much to find out.

use std::sync::Arc;

use super::also::Also;
use super::context::Context;
use crate::base::{Error, Result};
use crate::engine::pattern::{Boundary, Settings};
use crate::input::Framing;
use crate::list::PatternList;
use crate::record::{RecordOptions, Replacement};

/// How much a search finds out about each input. Less is faster.
///
/// ```
/// use bloomgrep::{Detail, Flow, Input, PatternList, Searcher, Sink, Summary};
///
/// struct Count(u64);
///
/// impl Sink for Count {
///     fn end(&mut self, summary: &Summary<'_>) -> Flow {
///         self.0 += summary.selected();
///         Flow::Continue
///     }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> Flow { Flow::Stop }
/// }
///
/// let (mut list, mut count) = (PatternList::new(), Count(0));
/// list.add_pattern("cat")?;
/// let searcher = Searcher::builder().detail(Detail::Count).build(list);
/// searcher.search([Input::bytes("cat\ndog\ncat\n")], &mut count)?;
/// assert_eq!(count.0, 2);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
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
    /// How often each distinct pattern occurs in all the inputs together, overlapping occurrences
    /// included: see [`Sink::pattern`](crate::Sink::pattern). The search cannot be inverted or
    /// have a maximum count.
    Report(Report),
}

#[derive(Clone, Default)]
pub(super) struct Options {
    pub memory: Option<u64>,
    /// A feed-forward batch ends once it holds this many chunks' worth of bytes.
    pub held_chunks: u64,
    /// It also ends at this many parts, since each keeps a little memory.
    pub held_parts: usize,
    pub settings: Settings,
    pub framing: Framing,
    pub detail: Detail,
    pub overlapping: bool,
    pub invert: bool,
    pub line_numbers: bool,
    pub line_stats: bool,
    pub context: Context,
    pub max_count: Option<u64>,
    pub skip_binary: bool,
    pub maps: bool,
    /// The locale's text is UTF-8.
    pub utf8: bool,
    pub words_like_grep: bool,
    pub also: Vec<Also>,
    /// The sink has no use for whole lines.
    pub may_cut_zeros: bool,
    pub records: Option<RecordOptions>,
    pub except: Option<Arc<PatternList>>,
    pub min_patterns: Option<MinPatterns>,
    pub max_per_pattern: Option<u64>,
    pub replacement: Option<Arc<Replacement>>,
}

/// How many different patterns must match: see [`min_patterns`](crate::SearcherBuilder::min_patterns).
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Input, MinPatterns, PatternList, Searcher};
///
/// let mut list = PatternList::new();
/// list.add_lines(Input::bytes("cat\ndog\n"))?;
/// let searcher = Searcher::builder().min_patterns(MinPatterns::All).build(list);
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes("cat cat\ncat dog\n")), ["cat dog"]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MinPatterns {
    /// This many or more.
    Count(usize),
    /// All of the list.
    All,
}

impl Options {
    /// Chunks take the longer way, which has records, quotas and replacing.
    pub(super) fn is_staged(&self) -> bool {
        self.records.is_some()
            || self.min_patterns.is_some()
            || self.max_per_pattern.is_some()
            || self.replacement.is_some()
    }

    /// The search needs one matcher of all the patterns from start to end.
    pub(super) fn needs_one_matcher(&self) -> bool {
        self.is_staged()
            || self.except.is_some()
            || !self.also.is_empty()
            || !self.settings.forms.is_empty()
    }

    /// The patterns are counted for a whole input, and not for each line.
    pub(super) fn counts_patterns_by_input(&self) -> bool {
        self.min_patterns.is_some() && self.detail == Detail::Presence && !self.invert
    }

    /// Refuses options that contradict each other.
    pub(super) fn check(&self) -> Result<()> {
        let is_report = matches!(self.detail, Detail::Report(_));
        let leaves_out = self.invert || self.max_count.is_some();
        let refusals = [
            (
                is_report && leaves_out,
                "a report cannot be inverted or have a maximum count",
            ),
            (
                is_report && (self.min_patterns.is_some() || self.max_per_pattern.is_some()),
                "a report counts every match, so it takes no limit on patterns",
            ),
            (
                self.max_per_pattern.is_some() && self.invert,
                "an inverted search has no matches to limit for each pattern",
            ),
            (
                self.replacement.is_some()
                    && (leaves_out
                        || self.overlapping
                        || self.skip_binary
                        || self.max_per_pattern.is_some()),
                "replacing gives all the input, so it cannot be inverted, overlap or have a maximum",
            ),
            (
                self.records.is_some() && self.framing.terminator != b'\n',
                "records end with their lines, and not with another byte",
            ),
            (
                self.records.is_some() && matches!(self.settings.boundary, Boundary::Field { .. }),
                "a record has columns, and no fields",
            ),
            (
                self.also.contains(&Also::Wide) && self.settings.terminator == 0,
                "UTF-16 cannot be found in records, or in lines that end with NUL",
            ),
        ];
        refusals
            .iter()
            .find(|(applies, _)| *applies)
            .map_or(Ok(()), |(_, why)| Err(Error::unsupported(*why)))
    }

    /// The sink receives lines.
    pub(super) fn reports_lines(&self) -> bool {
        matches!(self.detail, Detail::Lines | Detail::Matches)
    }

    /// It matters where the selected lines are, not only how many a chunk has.
    pub(super) fn locates_lines(&self) -> bool {
        match self.detail {
            Detail::Presence | Detail::Count
                if self.records.is_some() || self.max_per_pattern.is_some() =>
            {
                true
            }
            Detail::Presence => self.skip_binary,
            Detail::Count => self.max_count.is_some(),
            Detail::Lines | Detail::Matches => true,
            Detail::Report(_) => false,
        }
    }

    /// The number of selected lines that ends an input.
    pub(super) fn limit(&self) -> Option<u64> {
        match self.detail {
            Detail::Presence => Some(self.max_count.unwrap_or(1).min(1)),
            _ => self.max_count,
        }
    }

    pub(super) fn numbers_lines(&self) -> bool {
        self.line_numbers && self.reports_lines()
    }

    /// Counting takes a pass over the text, so it is done only where the number is used.
    pub(super) fn counts_lines(&self) -> bool {
        self.numbers_lines() || self.line_stats || (self.invert && !self.locates_lines())
    }

    /// Lines with no match are results too.
    pub(super) fn keeps_every_line(&self) -> bool {
        self.invert && self.locates_lines()
    }
}

/// Which patterns [`Detail::Report`](crate::Detail::Report) gives to [`Sink::pattern`](crate::Sink::pattern).
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Detail, Input, PatternList, Report, Searcher};
///
/// let mut list = PatternList::new();
/// list.add_lines(Input::bytes("cat\ndog\n"))?;
/// let searcher = Searcher::builder().detail(Detail::Report(Report::Missing)).build(list);
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes("a cat\n")), ["dog"]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// All of them.
    Counts,
    /// Those that occur.
    Found,
    /// Those that do not.
    Missing,
}

#[cfg(feature = "internal")]
#[doc(hidden)]
impl Report {
    /// From one of `counts`, `found` and `missing`.
    pub fn named(name: &str) -> Self {
        match name {
            "found" => Self::Found,
            "missing" => Self::Missing,
            _ => Self::Counts,
        }
    }
}
