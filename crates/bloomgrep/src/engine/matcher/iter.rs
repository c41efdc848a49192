//! Matches in order, found one segment of the text at a time so that memory stays small.

use std::iter::FusedIterator;
use std::ops::Range;

use super::{Core, Match, Sink, with_scratch};
use crate::engine::Scratch;

const SEGMENT: usize = 32 << 10;

/// Which matches to give.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    pub overlapping: bool,
    /// Leave out matches that are empty or hold a line terminator.
    pub within_lines: bool,
}

struct Collector<'a> {
    text: &'a [u8],
    starts: Range<usize>,
    overlapping: bool,
    terminator: Option<u8>,
    matches: &'a mut Vec<Match>,
    /// The length and id of the automaton's match at each start, when only the longest counts.
    /// It may find one at every byte, which would be slow to sort.
    longest: Vec<(u32, u32)>,
}

impl Collector<'_> {
    #[inline]
    fn wanted(&self, found: Match) -> bool {
        let crosses = |terminator| memchr::memchr(terminator, &self.text[found.range()]).is_some();
        self.starts.contains(&found.start) && !self.terminator.is_some_and(crosses)
    }

    /// Leaves in `matches` only those of both kinds that a leftmost-longest search could reach.
    fn follow_longest(&mut self) {
        for found in self.matches.drain(..) {
            let best = &mut self.longest[found.start - self.starts.start];
            if best.1 == 0 || (found.len, best.1) > (best.0, found.id) {
                *best = (found.len, found.id);
            }
        }
        let mut start = self.starts.start;
        while let Some(&(len, id)) = self.longest.get(start - self.starts.start) {
            if id != 0 {
                self.matches.push(Match { start, len, id });
            }
            start += len.max(1) as usize;
        }
    }
}

impl Sink for Collector<'_> {
    #[inline]
    fn found(&mut self, found: Match) {
        if self.wanted(found) {
            self.matches.push(found);
        }
    }

    #[inline]
    fn found_backwards(&mut self, found: Match) -> usize {
        if self.overlapping || !self.wanted(found) {
            self.found(found);
            return found.start + 1;
        }
        if self.longest.is_empty() {
            self.longest = vec![(0, 0); self.starts.len()];
        }
        self.longest[found.start - self.starts.start] = (found.len, found.id);
        found.start
    }
}

/// How far a search has come.
#[derive(Default)]
pub(super) struct Cursor {
    /// The first start that has not been searched.
    pub next: usize,
    previous_end: Option<usize>,
}

impl Cursor {
    pub fn at(next: usize) -> Self {
        Self {
            next,
            previous_end: None,
        }
    }

    /// Replaces `matches` with those of the next segment. False at the end of the text.
    pub fn advance(
        &mut self,
        core: &Core,
        text: &[u8],
        selection: Selection,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) -> bool {
        matches.clear();
        if self.next > text.len() {
            return false;
        }
        // A scan reads up to a pattern's length past its segment, which must not dominate.
        let starts = self.next..(self.next + SEGMENT.max(2 * core.longest)).min(text.len() + 1);
        self.next = starts.end;
        if !selection.within_lines {
            matches.extend(core.empty_matches(text, starts.clone()));
        }
        let mut collector = Collector {
            text,
            starts: starts.clone(),
            overlapping: selection.overlapping,
            terminator: (selection.within_lines && core.spans_lines())
                .then_some(core.edges.terminator),
            matches,
            longest: Vec::new(),
        };
        core.scan(text, starts, scratch, &mut collector);
        if !collector.longest.is_empty() {
            collector.follow_longest();
        }
        if selection.overlapping {
            matches.sort_by_key(|found| (found.start, found.len, found.id));
            matches.dedup_by_key(|found| (found.start, found.len));
        } else {
            matches.sort_by_key(|found| (found.start, !found.len, found.id));
            matches.retain(|found| self.accept(found));
            self.next = self.next.max(self.previous_end.unwrap_or(0));
        }
        true
    }

    fn accept(&mut self, found: &Match) -> bool {
        let is_clear = |end| found.start > end || found.start == end && found.len > 0;
        let accept = self.previous_end.is_none_or(is_clear);
        if accept {
            self.previous_end = Some(found.end());
        }
        accept
    }
}

/// The matches in a text, from [`Matcher::find_iter`](super::Matcher::find_iter) or
/// [`Matcher::find_overlapping_iter`](super::Matcher::find_overlapping_iter).
pub struct Matches<'a> {
    core: &'a Core,
    text: &'a [u8],
    selection: Selection,
    cursor: Cursor,
    segment: Vec<Match>,
    taken: usize,
}

impl<'a> Matches<'a> {
    pub(super) fn new(core: &'a Core, text: &'a [u8], overlapping: bool) -> Self {
        let selection = Selection {
            overlapping,
            within_lines: false,
        };
        Self {
            core,
            text,
            selection,
            cursor: Cursor::default(),
            segment: Vec::new(),
            taken: 0,
        }
    }

    pub(super) fn starting_at(mut self, start: usize) -> Self {
        self.cursor = Cursor::at(start);
        self
    }
}

impl Iterator for Matches<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        while self.taken == self.segment.len() {
            self.taken = 0;
            let Self {
                core,
                text,
                selection,
                cursor,
                segment,
                ..
            } = self;
            if !with_scratch(|scratch| cursor.advance(core, text, *selection, scratch, segment)) {
                return None;
            }
        }
        self.taken += 1;
        Some(self.segment[self.taken - 1])
    }
}

impl FusedIterator for Matches<'_> {}
