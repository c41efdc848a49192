//! A search of a text that arrives in pieces.

use super::core::Matcher;
use super::iter::Matches;
use crate::engine::pattern::{Boundary, Match};

/// Finds every occurrence, overlapping ones too, whatever the pieces that the text comes in.
///
/// Offsets count from the start of the stream. Each match is reported once, by the call that
/// settles it. A stream keeps about as many bytes as the longest pattern has, and searches them
/// again with each piece, so pieces should not be much shorter than that.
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
        self.matcher = matcher;
    }

    /// Searches the next piece.
    pub fn push(&mut self, piece: &[u8], found: impl FnMut(Match)) {
        let (longest, reach) = (
            self.matcher.longest_match(),
            self.matcher.core.edges.reach(),
        );
        let mut text = Vec::with_capacity(self.tail.len() + piece.len());
        text.extend_from_slice(&self.tail);
        text.extend_from_slice(piece);
        // A boundary is known only once the bytes after the match have come.
        let len = text.len() - self.delimiters;
        let open_end = (self.tail_offset + len + 1).saturating_sub(reach);
        self.report(&text, open_end, found);
        self.first_open_end = open_end;
        let dropped = len.saturating_sub(longest + 2 * reach);
        let (past, kept) = text.split_at(self.delimiters + dropped);
        self.tail.clear();
        let edges = self.matcher.core.edges;
        if let Boundary::Field { number, delimiter } = edges.boundary {
            let line = memchr::memrchr(edges.terminator, past).map_or(past, |end| &past[end..]);
            let delimiters = memchr::memchr_iter(delimiter, line).take(number.get() as usize);
            self.delimiters = delimiters.count();
            self.tail.resize(self.delimiters, delimiter);
        }
        self.tail.extend_from_slice(kept);
        self.tail_offset += dropped;
    }

    /// Ends the text, and reports the matches that were waiting to see what follows them.
    pub fn finish(self, found: impl FnMut(Match)) {
        self.report(&self.tail, usize::MAX, found);
    }

    fn report(&self, text: &[u8], open_end: usize, found: impl FnMut(Match)) {
        let core = &self.matcher.core;
        let first_start = (self
            .first_open_end
            .saturating_sub(self.matcher.longest_match()))
        .max(self.first_start)
        .saturating_sub(self.tail_offset);
        Matches::new(core, text, true)
            .starting_at(self.delimiters + first_start)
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
