//! Matches in order, found one segment of the text at a time so that memory stays small.

use std::hint::select_unpredictable;
use std::iter::FusedIterator;
use std::ops::Range;

use super::core::{Core, Matcher};
use super::expressions::{Scope, raise};
use super::scratch::{Scratch, with_scratch};
use crate::base::Spare;
use crate::engine::pattern::{Edges, Folded, Match, MatchVisitor, line_around};
use crate::engine::verify::Automaton;

/// Segments start short, for callers who want only the first few matches, and then grow. This one
/// still takes a typical line or URL whole.
const FIRST_SEGMENT: usize = 256;
/// For a caller who wants only the first match.
const FIRST_LOOK: usize = 16;
/// The same as a chunk of input, so that the text stays in cache from one tier to the next. The
/// length is an unmeasured choice.
const LONGEST_SEGMENT: usize = 128 << 10;
/// Segments stop growing, and shrink again, around this many matches. They take 96 KiB, and so
/// stay in the core's own cache until they are used.
const MATCHES_PER_SEGMENT: usize = 1 << 12;
/// Overlapping matches have no bound for each byte, so a segment with more is given up and cut.
/// They take 768 KiB, an unmeasured choice between memory and scanning again.
pub(super) const MOST_OVERLAPPING: usize = 1 << 15;

/// With a match in this many bytes, a counter for each byte costs less than merging does.
const DENSE_BYTES: usize = 16;

/// Which matches to give.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub overlapping: bool,
    /// Leave out matches of the empty pattern, and those that hold a line terminator.
    pub within_lines: bool,
}

struct Collector<'a> {
    text: &'a [u8],
    starts: Range<usize>,
    terminator: Option<u8>,
    matches: &'a mut Vec<Match>,
    /// The scan is given up at this many matches.
    limit: usize,
}

impl Collector<'_> {
    #[inline]
    fn wanted(&self, found: Match) -> bool {
        let crosses = |terminator| memchr::memchr(terminator, &self.text[found.range()]).is_some();
        self.starts.contains(&found.start) && !self.terminator.is_some_and(crosses)
    }

    /// Adds those of the automaton's matches that a leftmost-longest search can reach. It may
    /// have one at every byte, and most lie inside others.
    fn follow_longest(&mut self, automaton: &Automaton, edges: Edges) {
        let states = automaton.states_at(self.text, self.starts.clone(), edges);
        let mut others = std::mem::take(self.matches);
        others.sort_by_key(leftmost_longest);
        let mut others = others.into_iter().peekable();
        let mut start = self.starts.start;
        while start < self.starts.end {
            while others.next_if(|other| other.start < start).is_some() {}
            let state = states.get(start - self.starts.start);
            let own = state.and_then(|&state| {
                automaton
                    .matches_at(state, self.text, start, edges)
                    .find(|&found| self.wanted(found))
            });
            let best = own
                .into_iter()
                .chain(others.next_if(|other| other.start == start))
                .min_by_key(leftmost_longest);
            self.matches.extend(best);
            start += best.map_or(1, |found| found.len.max(1) as usize);
        }
    }
}

fn leftmost_longest(found: &Match) -> (usize, u32, u32, usize) {
    (found.start, !found.len, found.id, found.link)
}

/// Orders by start and then by end, and keeps the first of equal patterns.
pub(super) fn order_overlapping(matches: &mut Vec<Match>) {
    if put_in_order(matches, |found| (found.start, found.len), true) {
        matches.dedup_by_key(|found| (found.start, found.len));
    }
}

/// Sorts by `place`, and then by pattern. Returns whether two may have one place.
///
/// The gate gives matches nearly in order, which suits an insertion sort. Tiers give a run each,
/// and those are dealt out by start, or else merged.
#[inline]
fn put_in_order(
    matches: &mut [Match],
    place: impl Fn(&Match) -> (usize, u32),
    may_deal: bool,
) -> bool {
    let rank = |found: &Match| (place(found).0 as u128) << 64 | u128::from(place(found).1);
    let key = |found: &Match| (rank(found), found.id, found.link);
    let (mut moves, mut has_ties) = (0, false);
    let mut highest = matches.first().map_or(0, rank);
    for next in 1..matches.len() {
        let (found, mut at) = (matches[next], next);
        if rank(&found) > highest {
            highest = rank(&found);
            continue;
        }
        while at > 0 && key(&matches[at - 1]) > key(&found) {
            has_ties |= rank(&matches[at - 1]) == rank(&found);
            matches[at] = matches[at - 1];
            at -= 1;
        }
        has_ties |= at > 0 && rank(&matches[at - 1]) == rank(&found);
        (matches[at], moves) = (found, moves + next - at);
        if moves > 64 + 2 * next {
            // A merge allocates, which a call on a short text must not.
            match matches.iter().all(|found| found.start < FIRST_SEGMENT) {
                true => matches.sort_unstable_by_key(key),
                false if may_deal && deal_by_start(matches) => {
                    put_in_order(matches, place, false);
                }
                false => matches.sort_by_key(key),
            }
            return true;
        }
    }
    has_ties
}

/// Sorts by start with no comparison, if the matches are dense enough for that to pay.
fn deal_by_start(matches: &mut [Match]) -> bool {
    let (first, last) = (matches.iter()).fold((usize::MAX, 0), |(first, last), found| {
        (first.min(found.start), last.max(found.start))
    });
    if last - first > matches.len() * DENSE_BYTES {
        return false;
    }
    let mut places = vec![0_u32; last - first + 1];
    (matches.iter()).for_each(|found| places[found.start - first] += 1);
    let mut total = 0;
    for place in &mut places {
        total += std::mem::replace(place, total);
    }
    let unsorted = matches.to_vec();
    for found in unsorted {
        let place = &mut places[found.start - first];
        matches[*place as usize] = found;
        *place += 1;
    }
    true
}

impl MatchVisitor for Collector<'_> {
    #[inline]
    fn horizon(&self) -> usize {
        if self.matches.len() < self.limit {
            0
        } else {
            usize::MAX
        }
    }

    #[inline]
    fn found(&mut self, found: Match) {
        if self.wanted(found) {
            self.matches.push(found);
        }
    }

    #[inline]
    fn found_backwards(&mut self, found: Match) -> usize {
        self.found(found);
        if self.matches.len() < self.limit {
            found.start + 1
        } else {
            0
        }
    }
}

/// How far a search has come.
pub(super) struct Cursor {
    /// The first start that has not been searched.
    next: usize,
    segment: usize,
    /// The longest segment that is likely to stay within the limit of matches.
    ceiling: usize,
    previous_end: Option<usize>,
}

impl Cursor {
    #[inline]
    pub fn new(next: usize, segment: usize) -> Self {
        Self {
            next,
            segment: segment.min(LONGEST_SEGMENT),
            ceiling: usize::MAX,
            previous_end: None,
        }
    }

    /// Replaces `matches` with those of the next segment. False at the end of the text.
    pub fn advance(
        &mut self,
        core: &Core,
        text: &[u8],
        wanted: Wanted,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) -> bool {
        matches.clear();
        if self.next > text.len() {
            return false;
        }
        if let Some(own) = &core.expressions {
            let scope = if wanted.within_lines {
                Scope::Line
            } else {
                own.scope()
            };
            if !text.is_empty() || !wanted.within_lines {
                raise(own.find(text, scope, wanted.overlapping, scratch, matches));
            }
            let end = text.len();
            if !wanted.within_lines
                && core.ends_with_empty_line(text)
                && matches.last().is_none_or(|last| last.start < end)
            {
                let mut last = Vec::new();
                raise(own.find(b"", scope, wanted.overlapping, scratch, &mut last));
                matches.extend(last.iter().map(|found| found.moved_to(end..end)));
            }
            self.next = usize::MAX;
            return true;
        }
        // A scan reads up to a pattern's length past its segment, which must not dominate.
        let mut end = self.next + self.segment.max(2 * core.longest).clamp(1, self.ceiling);
        // Fields are found from the start of their line, so a line is never split.
        if core.edges.has_fields() && end <= text.len() {
            end = line_around(text, end - 1, core.edges.terminator).end;
            end += usize::from(end == text.len());
        }
        let starts = self.next..end.min(text.len() + 1);
        let limit = match wanted.overlapping && starts.len() > 1 && !core.edges.has_fields() {
            true => MOST_OVERLAPPING.max(core.longest),
            false => usize::MAX,
        };
        self.next = starts.end;
        if !wanted.within_lines && core.empty_id.is_some() {
            matches.extend(core.empty_matches(text, starts.clone()));
        }
        let mut collector = Collector {
            text,
            starts: starts.clone(),
            terminator: (wanted.within_lines && core.spans_lines())
                .then_some(core.edges.terminator),
            matches,
            limit,
        };
        if wanted.overlapping {
            core.scan(text, starts.clone(), scratch, &mut collector);
            if matches.len() >= limit {
                (self.next, self.ceiling) = (starts.start, starts.len().div_ceil(4));
                matches.clear();
                return true;
            }
            if matches.len() < limit / 4 {
                self.ceiling = self.ceiling.saturating_mul(2);
            }
        } else if let Some(automaton) = core.scan_tiers(text, starts, scratch, &mut collector) {
            collector.follow_longest(automaton, core.edges);
        }
        self.segment = if matches.len() > MATCHES_PER_SEGMENT {
            self.segment / 2
        } else if matches.len() > MATCHES_PER_SEGMENT / 4 {
            self.segment
        } else {
            (self.segment * 4).clamp(FIRST_LOOK, LONGEST_SEGMENT)
        };
        if wanted.overlapping {
            order_overlapping(matches);
        } else {
            put_in_order(matches, |found| (found.start, !found.len), true);
            self.keep_clear(matches);
            self.next = self.next.max(self.previous_end.unwrap_or(0));
        }
        true
    }

    /// Drops each match that overlaps one before it, and an empty one directly after another.
    fn keep_clear(&mut self, matches: &mut Vec<Match>) {
        // With twice the offset, and one more for a match that is not empty, it is one comparison.
        let (mut least, mut kept) = (self.previous_end.map_or(0, |end| 2 * end + 1), 0);
        for index in 0..matches.len() {
            let found = matches[index];
            let is_clear = 2 * found.start + usize::from(found.len > 0) >= least;
            matches[kept] = found;
            kept += usize::from(is_clear);
            least = select_unpredictable(is_clear, 2 * found.end() + 1, least);
        }
        matches.truncate(kept);
        self.previous_end = matches.last().map(Match::end).or(self.previous_end);
    }
}

/// The matches in a text, from [`Matcher::find_iter`](super::Matcher::find_iter) or
/// [`Matcher::find_overlapping_iter`](super::Matcher::find_overlapping_iter).
///
/// ```
/// use bloomgrep::Matcher;
///
/// let matcher = Matcher::new(["he", "hers", "she"])?;
/// assert_eq!(matcher.find_iter("ushers").count(), 1);
/// assert_eq!(matcher.find_overlapping_iter("ushers").count(), 3);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
pub struct Matches<'a> {
    core: &'a Core,
    folded: Folded<'a>,
    wanted: Wanted,
    cursor: Cursor,
    segment: Spare<Match>,
    taken: usize,
}

impl<'a> Matches<'a> {
    #[inline]
    pub(super) fn new(core: &'a Core, text: &'a [u8], overlapping: bool) -> Self {
        let wanted = Wanted {
            overlapping,
            within_lines: false,
        };
        let is_clean = (core.gate_for_short(text)).is_some_and(|built| built.gate.is_clean(text));
        Self {
            core,
            folded: Folded::new(text, core.case),
            wanted,
            cursor: Cursor::new(if is_clean { usize::MAX } else { 0 }, FIRST_SEGMENT),
            segment: Spare::EMPTY,
            taken: 0,
        }
    }

    pub(super) fn starting_at(mut self, start: usize) -> Self {
        self.cursor.next = self.cursor.next.max(self.folded.folded_offset(start));
        self
    }

    pub(super) fn only_first(mut self) -> Self {
        self.cursor.segment = FIRST_LOOK;
        self
    }

    #[cfg(feature = "internal")]
    pub(crate) fn all_wanted(mut self) -> Self {
        self.cursor.segment = MATCHES_PER_SEGMENT;
        self
    }

    /// Finds the matches of the next segment that has any. False if there is none.
    fn refill(&mut self) -> bool {
        with_scratch(|scratch| self.refill_in(scratch))
    }

    #[inline]
    fn refill_in(&mut self, scratch: &mut Scratch) -> bool {
        if self.segment.capacity() == 0 {
            self.segment = Spare::default();
        }
        let (text, matches) = (&*self.folded.text, &mut *self.segment);
        self.taken = 0;
        matches.clear();
        while matches.is_empty() && self.cursor.next <= text.len() {
            (self.cursor).advance(self.core, text, self.wanted, scratch, matches);
        }
        !matches.is_empty()
    }
}

impl Iterator for Matches<'_> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        if self.taken == self.segment.len()
            && (self.cursor.next > self.folded.text.len() || !self.refill())
        {
            return None;
        }
        self.taken += 1;
        Some(self.folded.original_match(self.segment[self.taken - 1]))
    }
}

impl FusedIterator for Matches<'_> {}

impl Matcher {
    /// Adds the matches of a whole text, for a caller who has a scratch.
    pub(crate) fn matches_in_text(
        &self,
        text: &[u8],
        overlapping: bool,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) {
        let mut all = Matches::new(&self.core, text, overlapping);
        while all.refill_in(scratch) {
            matches.extend(
                all.segment
                    .iter()
                    .map(|&found| all.folded.original_match(found)),
            );
        }
    }

    /// [`is_match`](Self::is_match), for a caller who has a scratch.
    pub(crate) fn has_match(&self, text: &[u8], scratch: &mut Scratch) -> bool {
        Matches::new(&self.core, text, false)
            .only_first()
            .refill_in(scratch)
    }

    /// What a search is about, for a caller who gives a text and says nothing of lines.
    pub(crate) fn scope(&self) -> Scope {
        match &self.core.expressions {
            Some(own) => own.scope(),
            None if self.core.edges.has_fields() => Scope::Line,
            None => Scope::Text,
        }
    }
}

/// Every occurrence in order, for a caller who has a scratch and takes a stretch at a time.
pub(crate) struct Hits<'a>(Matches<'a>, &'a mut Scratch);

impl<'a> Hits<'a> {
    pub fn new(matcher: &'a Matcher, text: &'a [u8], scratch: &'a mut Scratch) -> Self {
        Self(Matches::new(&matcher.core, text, true), scratch)
    }

    #[inline]
    pub fn peek(&mut self) -> Option<Match> {
        let Self(all, scratch) = self;
        let is_spent = all.taken == all.segment.len()
            && (all.cursor.next > all.folded.text.len() || !all.refill_in(scratch));
        (!is_spent).then(|| all.folded.original_match(all.segment[all.taken]))
    }

    #[inline]
    pub fn next_before(&mut self, end: usize) -> Option<Match> {
        let found = self.peek().filter(|found| found.start < end)?;
        self.0.taken += 1;
        Some(found)
    }

    /// Passes over those that start before `start`.
    #[inline]
    pub fn skip_to(&mut self, start: usize) {
        let (start, all) = (self.0.folded.folded_offset(start), &mut self.0);
        let rest = all.segment[all.taken..].iter();
        all.taken += rest.take_while(|found| found.start < start).count();
        all.cursor.next = all.cursor.next.max(start);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_of_matches_are_ordered_however_dense_they_are() {
        let mut rng = fastrand::Rng::with_seed(0);
        for span in [100, 400, 5000, 1 << 20] {
            let mut found = |id| {
                let start = rng.usize(..span);
                Match::new(id, 0, start..start + rng.usize(1..4))
            };
            let mut matches: Vec<_> = (1..2000).rev().map(&mut found).collect();
            (matches.chunks_mut(500)).for_each(|run| run.sort_by_key(Match::start));
            let mut expected = matches.clone();
            expected.sort_by_key(|found| (found.start, found.len, found.id));
            expected.dedup_by_key(|found| found.range());
            order_overlapping(&mut matches);
            assert_eq!(matches, expected, "{span}");
        }
    }
}
