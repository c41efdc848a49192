//! The events of a search, and the trait that receives them.

use std::ops::Range;
use std::path::Path;

use crate::base::Error;
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Entry, Match};

/// What a [`Sink`] wants next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// Go on.
    Continue,
    /// End the current input here, and go on with the next.
    SkipInput,
    /// End the search. No more events follow.
    Stop,
}

/// Receives the results of a search.
///
/// Events come in input order and one at a time, though from any of the search's threads. An
/// input gives `begin`, its lines and `end`, or else `open_failed` alone.
pub trait Sink: Send {
    /// An input was opened.
    fn begin(&mut self, _name: &Path) -> Flow {
        Flow::Continue
    }

    /// A line was selected. Called only for [`Detail::Lines`](crate::Detail::Lines) and
    /// [`Detail::Matches`](crate::Detail::Matches).
    fn line(&mut self, _line: &Line<'_>) -> Flow {
        Flow::Continue
    }

    /// A line is near a selected one: see [`context`](crate::SearcherBuilder::context).
    fn context(&mut self, _line: &Line<'_>) -> Flow {
        Flow::Continue
    }

    /// An input has ended, was skipped, or could be read no further.
    fn end(&mut self, summary: &Summary<'_>) -> Flow;

    /// An input could not be opened.
    fn open_failed(&mut self, error: &Error) -> Flow;

    /// A distinct pattern occurs `count` times. Called only for
    /// [`Detail::Report`](crate::Detail::Report), after the last input and in list order. The empty
    /// pattern counts once for each line that it selects.
    fn pattern(&mut self, _pattern: &Pattern<'_>, _count: u64) -> Flow {
        Flow::Continue
    }

    /// The search may now wait for a stream, so buffered output should go out.
    fn flush(&mut self) -> Flow {
        Flow::Continue
    }
}

/// A selected line, or a line of context.
#[derive(Debug)]
pub struct Line<'a> {
    pub(super) text: &'a [u8],
    pub(super) number: Option<u64>,
    pub(super) offset: u64,
    pub(super) binary: bool,
    /// The whole chunk is known to be ASCII.
    pub(super) ascii: bool,
    pub(super) matches: &'a [Match],
    /// Where `text` starts in the text that `matches` refer to.
    pub(super) start: usize,
    /// What found the matches, if the line is selected for them.
    pub(super) matcher: Option<&'a Matcher>,
    /// Where the empty pattern matches in `text`, if nothing else does.
    pub(super) empty: Option<Match>,
}

impl<'a> Line<'a> {
    /// The line without its terminator.
    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// The line's number, from 1, if line numbers were asked for.
    pub fn number(&self) -> Option<u64> {
        self.number
    }

    /// The position of the line's first byte in the input, from 0.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the input counts as binary here: see
    /// [`detect_binary`](crate::SearcherBuilder::detect_binary).
    pub fn is_binary(&self) -> bool {
        self.binary
    }

    /// Whether the line is all ASCII, which the search often knows already.
    #[inline]
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn is_ascii(&self) -> bool {
        self.ascii || self.text.is_ascii()
    }

    /// The matches of [`patterns`](Self::patterns) that are not empty, without looking up their
    /// patterns: each has only an index in the list, from 0.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn matches(&self) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
        let start = self.start;
        (self.matches.iter()).map(move |m| (m.pattern(), m.start() - start..m.end() - start))
    }

    /// Why the line was selected, for [`Detail::Matches`](crate::Detail::Matches): the
    /// leftmost-longest or [`overlapping`](crate::SearcherBuilder::overlapping) matches, each with
    /// its pattern and its place in [`text`](Self::text). An empty match is given only if it
    /// alone selects the line, and once; the empty pattern has no label. A line of context gives nothing.
    pub fn patterns(&self) -> impl Iterator<Item = (Pattern<'a>, Range<usize>)> + 'a {
        let (start, matcher) = (self.start, self.matcher);
        let listed = self.matches.iter().filter_map(move |found| {
            let range = found.start() - start..found.end() - start;
            Some((Pattern(matcher?.entry(found)?), range))
        });
        listed.chain(self.empty.map(|found| {
            let id = found.pattern() as u32 + 1;
            let entry = matcher.and_then(|matcher| matcher.entry(&found));
            (Pattern(entry.unwrap_or(Entry::new(b"", id))), found.range())
        }))
    }
}

/// How the search of one input ended.
#[derive(Debug)]
pub struct Summary<'a> {
    pub(super) name: &'a Path,
    pub(super) selected: u64,
    pub(super) limit_offset: Option<u64>,
    pub(super) error: Option<&'a Error>,
}

impl<'a> Summary<'a> {
    /// The input's name.
    pub fn name(&self) -> &'a Path {
        self.name
    }

    /// The number of lines selected. At most 1 for [`Detail::Presence`](crate::Detail::Presence).
    /// For [`Detail::Report`](crate::Detail::Report), the number of occurrences.
    pub fn selected(&self) -> u64 {
        self.selected
    }

    /// If [`max_count`](crate::SearcherBuilder::max_count) lines were selected, the position in
    /// the input just after the last of them. Not known for
    /// [`Detail::Presence`](crate::Detail::Presence).
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn limit_offset(&self) -> Option<u64> {
        self.limit_offset
    }

    /// What kept the input from being read to its end.
    pub fn error(&self) -> Option<&'a Error> {
        self.error
    }
}

/// A pattern as it first appears in the list.
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a>(pub(super) Entry<'a>);

impl<'a> Pattern<'a> {
    /// The line of its first appearance, from 1 on through the whole list. The names on one line
    /// of a hosts file share an id.
    pub fn id(&self) -> u64 {
        self.0.id.into()
    }

    /// The pattern in the list's own spelling.
    pub fn bytes(&self) -> &'a [u8] {
        self.0.listed()
    }

    /// Its label, unless that is absent or empty.
    pub fn label(&self) -> Option<&'a [u8]> {
        Some(self.0.label).filter(|label| !label.is_empty())
    }
}
