//! Counts of every occurrence, by pattern, without keeping the matches.

use std::hint::select_unpredictable;
use std::sync::Arc;

use super::core::Matcher;
use super::expressions::Scope;
use super::iter::{Cursor, Wanted};
use super::scratch::{Scratch, with_scratch};
use crate::base::Spare;
use crate::engine::pattern::{Entry, Folded, Link, Match};
use crate::engine::simd::MIXER;

/// What a link of 40 bits leaves of a word. A larger count takes several words.
const COUNT_BITS: u32 = 24;
const MOST: u64 = (1 << COUNT_BITS) - 1;
/// Places in the table of recent patterns. They fit the innermost cache.
const RECENT: usize = 2048;

/// How often the patterns of one matcher occur in one text.
#[derive(Default)]
pub(crate) struct Occurrences {
    /// A link and a count in each.
    words: Vec<u64>,
    /// The number of lines that the empty pattern matches.
    empty: u64,
}

impl Occurrences {
    /// Where matches are dense, a few patterns make most of them. Those are summed in a small
    /// table, which each pattern holds until another needs its place.
    fn add(&mut self, matches: &[Match]) {
        let word = |found: &Match| (found.link as u64) << COUNT_BITS | 1;
        if matches.len() < RECENT / 8 {
            return self.words.extend(matches.iter().map(word));
        }
        for matches in matches.chunks(MOST as usize) {
            let (mut recent, mut len) = ([0; RECENT], self.words.len());
            self.words.resize(len + matches.len() + 1, 0);
            for word in matches.iter().map(word) {
                let held =
                    &mut recent[(word.wrapping_mul(MIXER) >> (64 - RECENT.ilog2())) as usize];
                let is_own = (*held ^ word) <= MOST;
                self.words[len] = *held;
                len += usize::from(!is_own & (*held != 0));
                *held = select_unpredictable(is_own, *held + 1, word);
            }
            for held in recent {
                self.words[len] = held;
                len += usize::from(held != 0);
            }
            self.words.truncate(len);
        }
    }

    /// Leaves few patterns that come twice.
    pub(crate) fn merge(&mut self) {
        self.words.sort_unstable();
        self.words.dedup_by(|word, kept| {
            let joins = (*word ^ *kept) <= MOST && (*word & MOST) + (*kept & MOST) <= MOST;
            *kept += if joins { *word & MOST } else { 0 };
            joins
        });
    }

    pub(crate) fn total(&self) -> u64 {
        self.empty + self.words.iter().map(|word| word & MOST).sum::<u64>()
    }

    /// The patterns that occur and are not empty, with their counts. Some may come twice.
    pub(crate) fn entries<'a>(
        &'a self,
        matcher: &'a Matcher,
    ) -> impl Iterator<Item = (Entry<'a>, u64)> {
        self.words.iter().filter_map(move |word| {
            let record = matcher.core.record((word >> COUNT_BITS) as Link)?;
            Some((record.entry()?, word & MOST))
        })
    }

    /// Each pattern's link, with its count. That of the empty pattern is 0. Some may come twice.
    pub(crate) fn links(&self) -> impl Iterator<Item = (Link, u64)> {
        let others = (self.words.iter()).map(|word| ((word >> COUNT_BITS) as Link, word & MOST));
        others.chain((self.empty > 0).then_some((0, self.empty)))
    }
}

impl Matcher {
    /// The bytes of the pattern at `link`, as it is held.
    pub(crate) fn pattern_at(&self, link: Link) -> Option<&[u8]> {
        match (link, &self.core.expressions) {
            (0, _) => Some(&[]),
            (_, Some(expressions)) => Some(expressions.entry(link)?.pattern),
            (_, None) => Some(self.core.record(link)?.pattern),
        }
    }

    /// Whether both have the same patterns at the same links, as clones do.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.core, &other.core)
    }

    /// Counts the occurrences that lie within a line, overlapping ones too.
    pub(crate) fn occurrences(&self, text: &[u8], scratch: &mut Scratch) -> Occurrences {
        let wanted = Wanted {
            overlapping: true,
            within_lines: true,
        };
        let (core, folded) = (&*self.core, Folded::new(text, self.core.case));
        let (mut cursor, mut segment) = (Cursor::new(0, text.len()), Spare::default());
        let (mut counts, mut merge_at) = (Occurrences::default(), 1 << 15);
        while cursor.advance(core, &folded.text, wanted, scratch, &mut segment) {
            counts.add(&segment);
            if counts.words.len() >= merge_at {
                counts.merge();
                merge_at = merge_at.max(2 * counts.words.len());
            }
        }
        counts.words.shrink_to_fit();
        if core.empty_id.is_some() {
            let mut lines = Vec::new();
            core.lines_with_empty_match(&folded.text, &mut lines);
            counts.empty = lines.len() as u64;
        }
        counts
    }

    /// The first empty match in a `line` that has no other. It includes its terminator if it has one.
    pub(crate) fn empty_match(&self, line: &[u8]) -> Option<Match> {
        if let Some(own) = &self.core.expressions {
            // The line was selected by this same search, so it does not fail.
            let mut matches = Vec::new();
            with_scratch(|scratch| own.find(line, Scope::Line, false, scratch, &mut matches))
                .ok()?;
            return matches.pop();
        }
        let is_unterminated = line.last() != Some(&self.core.edges.terminator);
        let starts = 0..line.len() + usize::from(is_unterminated);
        self.core.empty_matches(line, starts).next()
    }
}
