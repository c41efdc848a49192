//! The searches of one text.

use super::core::Matcher;
use super::iter::Matches;
use super::scratch::with_scratch;
use crate::engine::pattern::{Folded, Match, MatchVisitor};

impl Matcher {
    /// Whether any pattern occurs in `text`.
    pub fn is_match(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> bool {
        let core = &*self.core;
        let text = &*Folded::new(text.as_ref(), core.case).text;
        let mut any = Any(core.empty_matches(text, 0..text.len() + 1).next().is_some());
        with_scratch(|scratch| core.scan(text, 0..text.len(), scratch, &mut any));
        any.0
    }

    /// The leftmost match; of those that start there, the longest.
    pub fn find(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> Option<Match> {
        self.find_iter(text).next()
    }

    /// Leftmost-longest matches that do not overlap, in order. The empty pattern matches
    /// wherever no other does, except directly after a match.
    pub fn find_iter<'a>(&'a self, text: &'a (impl AsRef<[u8]> + ?Sized)) -> Matches<'a> {
        Matches::new(&self.core, text.as_ref(), false)
    }

    /// Every occurrence of every pattern, ordered by start and then by end.
    pub fn find_overlapping_iter<'a>(
        &'a self,
        text: &'a (impl AsRef<[u8]> + ?Sized),
    ) -> Matches<'a> {
        Matches::new(&self.core, text.as_ref(), true)
    }
}

/// Stops at the first match.
struct Any(bool);

impl MatchVisitor for Any {
    fn horizon(&self) -> usize {
        if self.0 { usize::MAX } else { 0 }
    }

    fn found(&mut self, _: Match) {
        self.0 = true;
    }

    fn found_backwards(&mut self, _: Match) -> usize {
        self.0 = true;
        0
    }
}
