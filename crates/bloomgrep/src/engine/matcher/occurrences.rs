//! Counts of every occurrence, by pattern, without keeping the matches.

use super::core::Matcher;
use super::iter::{Cursor, Wanted};
use super::scratch::Scratch;
use crate::engine::pattern::{Entry, Folded, Link, Match};

/// What a link of 40 bits leaves of a word. A larger count takes several words.
const COUNT_BITS: u32 = 24;
const MOST: u64 = (1 << COUNT_BITS) - 1;

/// How often the patterns of one matcher occur in one text.
#[derive(Default)]
pub(crate) struct Occurrences {
    /// In order of link. Most texts have few matches, so sorting beats hashing.
    words: Vec<u64>,
    /// The number of lines that the empty pattern matches.
    empty: u64,
}

impl Occurrences {
    fn merge(&mut self) {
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

    /// The patterns that occur and are not empty, with their counts. A few may come twice.
    pub(crate) fn entries<'a>(
        &'a self,
        matcher: &'a Matcher,
    ) -> impl Iterator<Item = (Entry<'a>, u64)> {
        self.words.iter().filter_map(move |word| {
            let record = matcher.core.record((word >> COUNT_BITS) as Link)?;
            Some((record.entry()?, word & MOST))
        })
    }

    /// Like [`entries`](Self::entries), with the empty pattern.
    pub(crate) fn patterns<'a>(
        &'a self,
        matcher: &'a Matcher,
    ) -> impl Iterator<Item = (&'a [u8], u64)> {
        let others = (self.entries(matcher)).map(|(entry, count)| (entry.pattern, count));
        others.chain((self.empty > 0).then_some((&[][..], self.empty)))
    }
}

impl Matcher {
    /// Counts the occurrences that lie within a line, overlapping ones too.
    pub(crate) fn occurrences(&self, text: &[u8], scratch: &mut Scratch) -> Occurrences {
        let wanted = Wanted {
            overlapping: true,
            within_lines: true,
        };
        let (core, folded) = (&*self.core, Folded::new(text, self.core.case));
        let (mut cursor, mut segment) = (Cursor::new(0, text.len()), Vec::new());
        let (mut counts, mut merge_at) = (Occurrences::default(), 1 << 15);
        while cursor.advance(core, &folded.text, wanted, scratch, &mut segment) {
            let word = |found: &Match| (found.link as u64) << COUNT_BITS | 1;
            counts.words.extend(segment.iter().map(word));
            if counts.words.len() >= merge_at {
                counts.merge();
                merge_at = merge_at.max(2 * counts.words.len());
            }
        }
        counts.merge();
        counts.words.shrink_to_fit();
        if core.empty_id.is_some() {
            let mut lines = Vec::new();
            core.lines_with_empty_match(&folded.text, &mut lines);
            counts.empty = lines.len() as u64;
        }
        counts
    }

    /// The first match of the empty pattern in `line`, which includes its terminator if it has one.
    pub(crate) fn empty_match(&self, line: &[u8]) -> Option<Match> {
        let is_unterminated = line.last() != Some(&self.core.edges.terminator);
        let starts = 0..line.len() + usize::from(is_unterminated);
        self.core.empty_matches(line, starts).next()
    }
}
