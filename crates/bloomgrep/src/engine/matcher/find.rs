//! The searches of one text.

use super::check::Check;
use super::core::{Core, Matcher};
use super::expressions::raise;
use super::iter::Matches;
use super::scratch::with_scratch;
use crate::engine::pattern::{Case, Folded, Match, MatchVisitor};

/// A search for any match takes stretches of text that grow from this length by this factor, so
/// that an early match ends it early, and a text with none pays for few starts.
const FIRST_STRETCH: usize = 112;
const GROWTH: usize = 16;

impl Matcher {
    /// Whether any pattern occurs in `text`.
    pub fn is_match(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> bool {
        self.core.is_match(text.as_ref())
    }

    /// The leftmost match; of those that start there, the longest.
    pub fn find(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> Option<Match> {
        self.find_iter(text).only_first().next()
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

impl Core {
    fn is_match(&self, text: &[u8]) -> bool {
        if self.case != Case::IgnoreUnicode && self.favourites.settle(text) {
            return true;
        }
        let Some(built) = self.gate_for_short(text) else {
            return self.is_match_in_stretches(text);
        };
        let Some(begun) = built.gate.begin(text, 0..text.len()) else {
            return false;
        };
        let (mut any, mut windows) = (Any(false), 0..text.len());
        let automaton = with_scratch(|scratch| {
            Check::resume_gate(self, text, (built, begun), &mut windows, scratch, &mut any)
        });
        any.0 || (automaton.is_some() || !windows.is_empty()) && self.is_match_in_stretches(text)
    }

    #[inline(never)]
    fn is_match_in_stretches(&self, text: &[u8]) -> bool {
        if let Some(own) = &self.expressions {
            let mut selected = Vec::new();
            raise(with_scratch(|scratch| {
                own.select(text, own.scope(), scratch, &mut selected)?;
                match selected.is_empty() && self.ends_with_empty_line(text) {
                    true => own.select(b"", own.scope(), scratch, &mut selected),
                    false => Ok(()),
                }
            }));
            return !selected.is_empty();
        }
        let text = &*Folded::new(text, self.case).text;
        if self.case == Case::IgnoreUnicode && self.favourites.settle(text)
            || self.empty_id.is_some()
                && self.empty_matches(text, 0..text.len() + 1).next().is_some()
        {
            return true;
        }
        with_scratch(|scratch| {
            let (mut any, mut windows) = (Any(false), 0..FIRST_STRETCH.min(text.len()));
            while self.kmers.is_none()
                && (self.scan_windows(text, windows.clone(), scratch, &mut any)).is_none()
            {
                if any.0 || windows.end == text.len() {
                    return any.0;
                }
                windows = windows.end..windows.end.saturating_mul(GROWTH).min(text.len());
            }
            self.scan(text, 0..text.len(), scratch, &mut any);
            any.0
        })
    }
}

/// Stops at the first match.
struct Any(bool);

impl MatchVisitor for Any {
    const SKIPS: bool = true;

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
