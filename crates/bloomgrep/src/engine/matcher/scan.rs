//! One text through the gate or the tiers, and then through the automaton if that was called on.

use std::ops::Range;

use super::check::Check;
use super::core::Core;
use super::scratch::Scratch;
use crate::engine::pattern::MatchVisitor;
use crate::engine::verify::Automaton;

impl Core {
    /// Gives `visitor` the matches of non-empty patterns that start in `starts`. It may get some
    /// twice, and some that start elsewhere.
    pub(super) fn scan(
        &self,
        text: &[u8],
        starts: Range<usize>,
        scratch: &mut Scratch,
        visitor: &mut impl MatchVisitor,
    ) {
        let automaton = self.scan_tiers(text, starts.clone(), scratch, visitor);
        if let Some(automaton) = automaton.filter(|_| visitor.horizon() < text.len()) {
            automaton.scan_backwards(text, starts, self.edges, |found| {
                visitor.found_backwards(found)
            });
        }
    }

    /// [`scan`](Self::scan), less the patterns left to the automaton if one is returned.
    pub(super) fn scan_tiers(
        &self,
        text: &[u8],
        starts: Range<usize>,
        scratch: &mut Scratch,
        visitor: &mut impl MatchVisitor,
    ) -> Option<&Automaton> {
        if let Some(tier) = &self.kmers {
            tier.scan(text, starts.clone(), &mut scratch.kmers, visitor);
        }
        let windows = starts.start..(starts.end + self.longest).min(text.len());
        self.scan_windows(text, windows, scratch, visitor)
    }

    /// Like [`scan_tiers`](Self::scan_tiers), for the windows that start in `windows`.
    #[inline]
    pub(super) fn scan_windows<V: MatchVisitor>(
        &self,
        text: &[u8],
        windows: Range<usize>,
        scratch: &mut Scratch,
        visitor: &mut V,
    ) -> Option<&Automaton> {
        let mut undone = windows.clone();
        let mut automaton = Check::run_gate(self, text, &mut undone, scratch, visitor);
        // Crowded buckets lie in the last tiers. Unless a short match would end the search, they go
        // first, so that the others do no work which the automaton would then do again.
        let count = self.tiers.len();
        for index in 0..count {
            let tier = &self.tiers[if V::SKIPS { index } else { count - 1 - index }];
            let windows = if tier.is_gated() { &undone } else { &windows };
            if !windows.is_empty() {
                automaton = Check::run(
                    self,
                    tier,
                    text,
                    windows.clone(),
                    automaton,
                    scratch,
                    visitor,
                );
            }
        }
        automaton
    }
}
