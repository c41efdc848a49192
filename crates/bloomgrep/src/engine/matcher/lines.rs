//! Searches of whole lines, where one match settles a line.

use std::ops::Range;

use super::check::Check;
use super::core::{Core, Matcher};
use super::expressions::{Scope, raise};
use super::iter::{Cursor, Wanted};
use super::scratch::Scratch;
use crate::base::Spare;
use crate::engine::pattern::{
    Folded, Match, MatchVisitor, is_settled, line_around, lines_of, merge_lines,
};
use crate::engine::screen::Tier;

/// Which of a line's matches to give.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MatchChoice {
    LeftmostLongest,
    /// Those, and each word that starts where a match ends, whatever stands before it.
    JoinedWords,
    Overlapping,
}

impl MatchChoice {
    pub fn of(overlapping: bool) -> Self {
        if overlapping {
            Self::Overlapping
        } else {
            Self::LeftmostLongest
        }
    }
}

/// Where wanted, a match for each selected line. Only their patterns have a meaning.
type Witnesses = Option<Vec<Match>>;

struct LineVisitor<'a> {
    text: &'a [u8],
    terminator: u8,
    /// Lines settled by earlier tiers, from the current position on.
    settled: &'a [Range<usize>],
    fresh: &'a mut Vec<Range<usize>>,
    witnesses: &'a mut Witnesses,
    horizon: usize,
}

impl<'a> LineVisitor<'a> {
    fn new(
        text: &'a [u8],
        terminator: u8,
        settled: &'a [Range<usize>],
        fresh: &'a mut Vec<Range<usize>>,
        witnesses: &'a mut Witnesses,
    ) -> Self {
        Self {
            text,
            terminator,
            settled,
            fresh,
            witnesses,
            horizon: 0,
        }
    }

    #[inline]
    fn keep(&mut self, found: Match) -> Option<Range<usize>> {
        let line = line_around(self.text, found.start, self.terminator);
        let is_within_line = found.end() < line.end
            || found.end() == line.end && self.text[line.end - 1] != self.terminator;
        is_within_line.then(|| {
            self.fresh.push(line.clone());
            if let Some(witnesses) = self.witnesses {
                witnesses.push(found);
            }
            line
        })
    }
}

impl MatchVisitor for LineVisitor<'_> {
    const SKIPS: bool = true;

    #[inline]
    fn horizon(&self) -> usize {
        self.horizon
    }

    #[inline]
    fn wants(&mut self, start: usize) -> bool {
        !is_settled(&mut self.settled, &mut self.horizon, start)
    }

    #[inline]
    fn found(&mut self, found: Match) {
        if let Some(line) = self.keep(found) {
            self.horizon = line.end;
        }
    }

    fn found_backwards(&mut self, found: Match) -> usize {
        self.keep(found).map_or(found.start + 1, |line| line.start)
    }
}

impl Core {
    pub(super) fn lines_with_empty_match(&self, text: &[u8], lines: &mut Vec<Range<usize>>) {
        let mut start = 0;
        while start < text.len() {
            let line = line_around(text, start, self.edges.terminator);
            let is_unterminated = text[line.end - 1] != self.edges.terminator;
            start = line.end;
            if self
                .empty_matches(text, line.start..line.end + usize::from(is_unterminated))
                .next()
                .is_some()
            {
                lines.push(line);
            }
        }
    }

    /// Adds the lines that `tiers` match to `lines`.
    fn select_lines(
        &self,
        tiers: &[Tier],
        text: &[u8],
        scratch: &mut Scratch,
        lines: &mut Vec<Range<usize>>,
        witnesses: &mut Witnesses,
    ) {
        let (terminator, mut fresh) = (self.edges.terminator, Vec::new());
        if let Some(tier) = &self.kmers {
            let mut visitor = LineVisitor::new(text, terminator, &[], lines, witnesses);
            return tier.scan(text, 0..text.len(), &mut scratch.kmers, &mut visitor);
        }
        let (mut undone, mut automaton) = (0..text.len(), None);
        let is_mostly_settled =
            |lines: &[Range<usize>]| lines.iter().map(Range::len).sum::<usize>() > text.len() / 3;
        // The gate cannot leave a tier out.
        if tiers.len() == self.tiers.len() && !is_mostly_settled(lines) {
            let mut visitor = LineVisitor::new(text, terminator, lines, &mut fresh, witnesses);
            automaton = Check::run_gate(self, text, &mut undone, scratch, &mut visitor);
            merge_lines(lines, &mut fresh);
        }
        for (index, tier) in tiers.iter().enumerate() {
            let windows = if tier.is_gated() {
                undone.clone()
            } else {
                0..text.len()
            };
            if windows.is_empty() {
                continue;
            }
            if undone.start == 0 && is_mostly_settled(lines) {
                self.select_among_rest(&tiers[index..], text, scratch, lines, witnesses);
                break;
            }
            let mut visitor = LineVisitor::new(text, terminator, lines, &mut fresh, witnesses);
            automaton = Check::run(self, tier, text, windows, automaton, scratch, &mut visitor);
            merge_lines(lines, &mut fresh);
        }
        if let Some(automaton) = automaton {
            let mut visitor = LineVisitor::new(text, terminator, &[], &mut fresh, witnesses);
            automaton.scan_backwards(text, 0..text.len(), self.edges, |found| {
                visitor.found_backwards(found)
            });
            fresh.reverse();
            merge_lines(lines, &mut fresh);
        }
    }

    /// When many lines are settled, it pays to copy the others together and search only those.
    fn select_among_rest(
        &self,
        tiers: &[Tier],
        text: &[u8],
        scratch: &mut Scratch,
        lines: &mut Vec<Range<usize>>,
        witnesses: &mut Witnesses,
    ) {
        let (mut rest, mut gaps, mut from) = (Vec::new(), Vec::new(), 0);
        for line in lines.iter().chain([&(text.len()..text.len())]) {
            if line.start > from {
                rest.extend_from_slice(&text[from..line.start]);
                gaps.push((rest.len(), line.start - rest.len()));
            }
            from = line.end;
        }
        let mut found = Vec::new();
        self.select_lines(tiers, &rest, scratch, &mut found, witnesses);
        let mut gap = 0;
        for line in &mut found {
            while gaps[gap].0 <= line.start {
                gap += 1;
            }
            let (_, shift) = gaps[gap];
            *line = line.start + shift..line.end + shift;
        }
        merge_lines(lines, &mut found);
    }
}

impl Matcher {
    /// Only direct tables read text evenly enough to hide the wait for a mapped file's memory.
    pub(crate) fn suits_mapping(&self) -> bool {
        self.core.tiers.iter().all(Tier::has_direct_tables)
            && self.core.expressions.iter().all(|own| own.suits_mapping())
    }

    /// Replaces `lines` with the lines of `text` that match, each with its terminator.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn matching_lines(
        &self,
        text: &[u8],
        scratch: &mut Scratch,
        lines: &mut Vec<Range<usize>>,
    ) {
        lines.clear();
        if let Some(own) = &self.core.expressions {
            return raise(own.select(text, Scope::Line, scratch, lines));
        }
        let folded = Folded::new(text, self.core.case);
        let text = &*folded.text;
        self.core.gating.count_searched(text.len());
        match self.core.empty_id {
            Some(_) => self.core.lines_with_empty_match(text, lines),
            None => self.core.favourites.settle_lines(text, lines),
        }
        (self.core).select_lines(&self.core.tiers, text, scratch, lines, &mut None);
        folded.restore(lines);
    }

    /// [`matching_lines`](Self::matching_lines) and [`matches_in_lines`](Self::matches_in_lines)
    /// together, in one scan.
    pub(crate) fn lines_and_matches(
        &self,
        text: &[u8],
        choice: MatchChoice,
        scratch: &mut Scratch,
        (lines, matches): (&mut Vec<Range<usize>>, &mut Vec<Match>),
    ) {
        self.matches_in_lines(text, choice, scratch, matches);
        if self.has_empty_pattern() {
            return self.matching_lines(text, scratch, lines);
        }
        lines.clear();
        lines.extend(lines_of(matches, text, self.core.edges.terminator));
        if self.has_expressions() {
            matches.retain(|found| found.len > 0);
        }
    }

    /// One match for each line that has a non-empty one. Only their patterns have a meaning.
    pub(crate) fn witnesses(&self, text: &[u8], scratch: &mut Scratch) -> Vec<Match> {
        let (folded, mut witnesses) = (Folded::new(text, self.core.case), Some(Vec::new()));
        self.core.select_lines(
            &self.core.tiers,
            &folded.text,
            scratch,
            &mut Vec::new(),
            &mut witnesses,
        );
        witnesses.unwrap_or_default()
    }

    /// Replaces `matches` with those that lie within a line, in order. Only a regex's can be empty.
    pub(crate) fn matches_in_lines(
        &self,
        text: &[u8],
        choice: MatchChoice,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) {
        matches.clear();
        let overlapping = choice == MatchChoice::Overlapping;
        let wanted = Wanted {
            overlapping,
            within_lines: true,
        };
        let (mut cursor, mut segment) = (
            Cursor::new(0, if overlapping { 0 } else { text.len() }),
            Spare::default(),
        );
        let (core, folded) = (&*self.core, Folded::new(text, self.core.case));
        while cursor.advance(core, &folded.text, wanted, scratch, &mut segment) {
            if choice != MatchChoice::JoinedWords && folded.keeps_offsets() {
                matches.extend_from_slice(&segment);
                continue;
            }
            for &found in &*segment {
                let (mut next, mut end) = (Some(found), 0);
                while let Some(found) = next {
                    matches.push(folded.original_match(found));
                    end = found.end();
                    next = (choice == MatchChoice::JoinedWords)
                        .then(|| core.joined_word(&folded.text, end, scratch))
                        .flatten();
                }
                if end > found.end() {
                    cursor = Cursor::new(end, 0);
                    break;
                }
            }
        }
    }
}

impl Core {
    /// The longest match at `start` that fails only the boundary on its left.
    pub(super) fn joined_word(
        &self,
        text: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Option<Match> {
        let first_bytes = self.first_bytes.get_or_init(|| {
            let mut first_bytes = [false; 256];
            for record in self.records() {
                first_bytes[usize::from(record.pattern[0])] = true;
            }
            first_bytes
        });
        if !first_bytes[usize::from(*text.get(start)?)] || self.edges.may_start(text, start) {
            return None;
        }
        let rest = &text[start..text.len().min(start + self.longest + self.edges.reach())];
        let wanted = Wanted {
            overlapping: false,
            within_lines: true,
        };
        let mut matches = Vec::new();
        Cursor::new(0, 1).advance(self, rest, wanted, scratch, &mut matches);
        let found = matches.first().filter(|found| found.start == 0)?;
        Some(found.moved_to(start..start + found.end()))
    }
}
