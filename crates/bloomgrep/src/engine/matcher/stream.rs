//! A search of a text that arrives in pieces.

use std::iter::repeat_n;
use std::ops::Range;

use super::core::Matcher;
use super::expressions::Scope;
use super::iter::{MOST_OVERLAPPING, Matches, order_overlapping};
use super::scratch::with_scratch;
use crate::base::Spare;
use crate::engine::pattern::{Boundary, Case, Match, MatchVisitor, WindowHasher};

/// Finds every occurrence, overlapping ones too, whatever the pieces that the text comes in.
///
/// Offsets count from the start of the stream. Each match is reported once, by the call that
/// settles it. A stream keeps up to twice as many bytes as the longest pattern has. Pieces may be
/// of any size, but with Unicode case, whole lines or fields, or the empty pattern, what is kept is
/// searched again with each piece. Regexes and signatures keep all of the text until it ends, or
/// all of a line if they are matched against lines.
///
/// ```
/// let mut stream = bloomgrep::Matcher::new(["needle"])?.stream();
/// let mut starts = Vec::new();
/// stream.push(b"hay nee", |found| starts.push(found.start()));
/// stream.push(b"dle hay", |found| starts.push(found.start()));
/// stream.finish(|found| starts.push(found.start()));
/// assert_eq!(starts, [4]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stream {
    matcher: Matcher,
    /// The end of the text so far, after `delimiters` delimiters.
    tail: Vec<u8>,
    /// They stand for the fields of the tail's first line that have been dropped.
    delimiters: usize,
    tail_offset: usize,
    /// Matches that end before this offset have been reported.
    first_open_end: usize,
    /// What stood before this offset was no longer known when the patterns changed.
    first_start: usize,
    undecided: Undecided,
}

/// The patterns whose windows have been seen, and whose ends have not.
#[derive(Clone, Copy, Debug)]
struct Undecided {
    /// Where the first of them starts.
    start: usize,
    /// The length of text that decides one.
    due: usize,
}

impl Undecided {
    const NONE: Self = Self {
        start: usize::MAX,
        due: usize::MAX,
    };
    const UNKNOWN: Self = Self { start: 0, due: 0 };
}

/// Collects the matches that a piece settles, at their offsets in the stream.
struct Settled {
    offset: usize,
    first_start: usize,
    ends: Range<usize>,
    matches: Spare<Match>,
    undecided: Undecided,
}

impl MatchVisitor for Settled {
    fn horizon(&self) -> usize {
        if self.matches.len() < MOST_OVERLAPPING {
            0
        } else {
            usize::MAX
        }
    }

    fn found(&mut self, mut found: Match) {
        found.start += self.offset;
        if found.start >= self.first_start && self.ends.contains(&found.end()) {
            self.matches.push(found);
        }
    }

    fn undecided(&mut self, start: usize, len: usize) {
        self.undecided.start = self.undecided.start.min(self.offset + start);
        self.undecided.due = self.undecided.due.min(self.offset + len);
    }

    fn found_backwards(&mut self, found: Match) -> usize {
        self.found(found);
        found.start + 1
    }
}

impl Stream {
    pub(super) fn new(matcher: Matcher) -> Self {
        Self {
            matcher,
            tail: Vec::new(),
            delimiters: 0,
            tail_offset: 0,
            first_open_end: 0,
            first_start: 0,
            undecided: Undecided::NONE,
        }
    }

    /// Goes on with other patterns, such as the newest of an [`Index`](crate::Index).
    ///
    /// If both matchers have the same options, a pattern that is in both loses no match. One that
    /// is new is sure to be found where it starts in a later piece.
    pub fn switch_to(&mut self, matcher: Matcher) {
        if self.tail_offset > 0 {
            self.first_start = self.tail_offset + matcher.core.edges.reach().min(self.tail.len());
        }
        (self.matcher, self.undecided) = (matcher, Undecided::UNKNOWN);
    }

    /// Searches the next piece.
    pub fn push(&mut self, piece: &[u8], found: impl FnMut(Match)) {
        if let Some(scope) = self
            .matcher
            .core
            .expressions
            .as_ref()
            .map(|own| own.scope())
        {
            return self.push_for_expressions(piece, scope, found);
        }
        let (longest, reach) = (
            self.matcher.longest_match(),
            self.matcher.core.edges.reach(),
        );
        self.tail.extend_from_slice(piece);
        // A boundary is known only once the bytes after the match have come.
        let len = self.tail.len() - self.delimiters;
        let open_end = (self.tail_offset + len + 1).saturating_sub(reach);
        if let Some(settled) = self.search_new_windows(piece.len(), open_end) {
            self.undecided = settled.undecided;
            settled.matches.iter().copied().for_each(found);
        } else {
            self.undecided = Undecided::UNKNOWN;
            self.report(open_end, found);
        }
        self.first_open_end = open_end;
        let needed = longest + 2 * reach;
        if len > 2 * needed {
            self.drop_bytes(len - needed);
            self.tail.shrink_to(4 * needed + 4096);
        }
    }

    fn push_for_expressions(&mut self, piece: &[u8], scope: Scope, found: impl FnMut(Match)) {
        let last = memchr::memrchr(self.matcher.core.edges.terminator, piece);
        let Some(last) = last.filter(|_| scope == Scope::Line) else {
            return self.tail.extend_from_slice(piece);
        };
        self.tail.extend_from_slice(&piece[..=last]);
        self.report(usize::MAX, found);
        self.drop_bytes(self.tail.len() - self.delimiters);
        self.first_open_end = self.tail_offset;
        self.tail.extend_from_slice(&piece[last + 1..]);
    }

    /// Searches only the windows that reach into a small piece, and those that it may decide.
    /// `None` if all that is kept must be searched.
    fn search_new_windows(&self, piece: usize, open_end: usize) -> Option<Settled> {
        let (core, text) = (&*self.matcher.core, &self.tail[..]);
        if piece >= core.longest
            || core.case == Case::IgnoreUnicode
            || core.edges.has_fields()
            || core.empty_id.is_some()
            || self.delimiters > 0
        {
            return None;
        }
        let mut from = text.len().saturating_sub(piece + WindowHasher::MAX_LEN);
        let mut undecided = self.undecided;
        if undecided.due <= self.tail_offset + text.len() {
            from = from.min(undecided.start.saturating_sub(self.tail_offset));
            undecided = Undecided::NONE;
        }
        let mut settled = Settled {
            offset: self.tail_offset,
            first_start: self.first_start,
            ends: self.first_open_end..open_end,
            matches: Spare::default(),
            undecided,
        };
        let automaton = with_scratch(|scratch| {
            core.scan_windows(text, from..text.len(), scratch, &mut settled)
        });
        (automaton.is_none() && settled.horizon() == 0).then(|| {
            order_overlapping(&mut settled.matches);
            settled
        })
    }

    fn drop_bytes(&mut self, dropped: usize) {
        let past = &self.tail[..self.delimiters + dropped];
        let edges = self.matcher.core.edges;
        if let Boundary::Field { number, delimiter } = edges.boundary {
            let line = memchr::memrchr(edges.terminator, past).map_or(past, |end| &past[end..]);
            let delimiters = memchr::memchr_iter(delimiter, line).take(number.get() as usize);
            self.delimiters = delimiters.count();
            self.tail
                .splice(..past.len(), repeat_n(delimiter, self.delimiters));
        } else {
            self.tail.drain(..past.len());
            self.delimiters = 0;
        }
        self.tail_offset += dropped;
    }

    /// Ends the text, and reports the matches that were waiting to see what follows them.
    pub fn finish(self, found: impl FnMut(Match)) {
        // To a regex, no line follows the last terminator.
        if !(self.matcher.has_expressions() && self.tail.is_empty() && self.tail_offset > 0) {
            self.report(usize::MAX, found);
        }
    }

    fn report(&self, open_end: usize, found: impl FnMut(Match)) {
        let core = &self.matcher.core;
        let first_start = (self
            .first_open_end
            .saturating_sub(self.matcher.longest_match()))
        .max(self.first_start)
        .saturating_sub(self.tail_offset);
        Matches::new(core, &self.tail, true)
            .starting_at(self.delimiters + first_start)
            .filter(|local| local.start >= self.delimiters)
            .map(|local| Match {
                start: local.start - self.delimiters + self.tail_offset,
                ..local
            })
            .filter(|found| (self.first_open_end..open_end).contains(&found.end()))
            .for_each(found);
    }
}

impl Matcher {
    /// Starts a search of a text that arrives in pieces.
    pub fn stream(&self) -> Stream {
        Stream::new(self.clone())
    }
}
