//! What to search for, and how much to find out.

use super::also::Also;
use super::context::Context;
use crate::engine::pattern::Settings;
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
}

impl Options {
    /// The sink receives lines.
    pub(super) fn reports_lines(&self) -> bool {
        matches!(self.detail, Detail::Lines | Detail::Matches)
    }

    /// It matters where the selected lines are, not only how many a chunk has.
    pub(super) fn locates_lines(&self) -> bool {
        match self.detail {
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
