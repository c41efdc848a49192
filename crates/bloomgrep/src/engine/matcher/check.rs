//! Compares the patterns behind each window that passes the screen, within a budget of work.

use std::ops::Range;

use super::core::Core;
use super::scratch::Scratch;
use crate::engine::pattern::{Case, Link, Match, MatchVisitor};
use crate::engine::screen::{Tier, WindowVisitor};
use crate::engine::verify::{Automaton, SAFE_DEPTH, SAFE_LEN, VerifierView};

// Work is counted in stage 2 look-ups. The three rates are estimates, not measurements: they
// decide only how soon the automaton takes over.

/// What the automaton would spend on each byte, and so what verification may.
const WORK_PER_BYTE: usize = 2;
/// What reading one record of a bucket costs.
const WORK_PER_RECORD: usize = 3;
/// Comparing one cache line of a long pattern counts as one look-up.
const BYTES_PER_WORK: usize = 64;
/// Lets a burst of matches pass. The amount is an unmeasured choice: more wastes longer on a
/// hostile text, and less turns to the automaton for a harmless one.
const SPARE_WORK: usize = 16 << 10;
/// Windows whose buckets are fetched together. The number is an unmeasured choice: more overlap
/// more cache misses, but a match often makes the rest needless.
const GROUP: usize = 16;

pub(super) struct Check<'a, 'b, S> {
    core: &'a Core,
    verifier: VerifierView<'a>,
    text: &'b [u8],
    visitor: &'b mut S,
    /// Work so far, counted from what the text before the scan would have been allowed.
    work: usize,
    spare: usize,
    /// Set once the budget is spent: its patterns are left to it.
    automaton: Option<&'a Automaton>,
}

impl<'a, 'b, S: MatchVisitor> Check<'a, 'b, S> {
    /// Screens and verifies one tier. The caller must run the automaton that is returned, and
    /// pass it on to the later tiers.
    pub fn run(
        core: &'a Core,
        tier: &Tier,
        text: &'b [u8],
        windows: Range<usize>,
        automaton: Option<&'a Automaton>,
        scratch: &mut Scratch,
        visitor: &'b mut S,
    ) -> Option<&'a Automaton> {
        let (verifier, work) = (
            core.verifiers[tier.segment].view(),
            windows.start * WORK_PER_BYTE,
        );
        let spare = if core.fallback.is_built() {
            SPARE_WORK / 16
        } else {
            SPARE_WORK
        };
        let spare = spare.min(text.len() * WORK_PER_BYTE + 256);
        let mut check = Self {
            core,
            verifier,
            text,
            visitor,
            work,
            spare,
            automaton,
        };
        tier.scan(text, windows, core.edges, &mut scratch.screen, &mut check);
        check.automaton
    }

    #[inline]
    fn spend(&mut self, work: usize, at: usize) {
        self.work += work;
        let earned = at * WORK_PER_BYTE;
        if self.work > earned + self.spare {
            self.overspend(earned);
        }
    }

    #[cold]
    fn overspend(&mut self, earned: usize) {
        let over = (self.work - earned) as u64;
        self.automaton = self.core.fallback.overspent(
            over,
            &self.core.verifiers,
            self.core.case,
            self.core.edges,
        );
        self.work = earned;
    }

    #[inline]
    fn is_abandoned(&self) -> bool {
        self.automaton.is_some() && self.core.fallback.takes_all
    }

    #[inline]
    fn equal(&self, pattern: &[u8], text: &[u8]) -> bool {
        if self.core.case == Case::Sensitive {
            pattern == text
        } else {
            pattern.eq_ignore_ascii_case(text)
        }
    }

    #[inline]
    fn verify(&mut self, window: usize, bucket: Link) {
        for (depth, record) in self.verifier.bucket(bucket).enumerate() {
            let pattern = record.pattern;
            let is_bounded = depth < SAFE_DEPTH && pattern.len() <= SAFE_LEN;
            if !is_bounded || self.core.fallback.takes_all {
                match self.automaton {
                    Some(_) if depth >= SAFE_DEPTH => return,
                    Some(_) => continue,
                    None => self.spend(WORK_PER_RECORD, window),
                }
            }
            let start = window.wrapping_sub(record.window_offset);
            let Some(text) = self
                .text
                .get(start..)
                .and_then(|text| text.get(..pattern.len()))
            else {
                continue;
            };
            let end = start + pattern.len();
            if self.core.edges.allow(self.text, start, end)
                && self.compare(pattern, text, window)
                && !self.verifier.is_removed(&record)
            {
                self.visitor
                    .found(Match::new(record.id, record.link, start..end));
                if window < self.visitor.horizon() {
                    return;
                }
            }
        }
    }

    #[inline]
    fn compare(&mut self, pattern: &[u8], text: &[u8], window: usize) -> bool {
        if pattern.len() <= SAFE_LEN {
            return self.equal(pattern, text);
        }
        pattern
            .chunks(SAFE_LEN)
            .zip(text.chunks(SAFE_LEN))
            .all(|(pattern, text)| {
                self.spend(SAFE_LEN / BYTES_PER_WORK, window);
                self.equal(pattern, text)
            })
    }
}

impl<S: MatchVisitor> WindowVisitor for Check<'_, '_, S> {
    #[inline]
    fn horizon(&self) -> usize {
        if self.is_abandoned() {
            usize::MAX
        } else {
            self.visitor.horizon()
        }
    }

    #[inline]
    fn window(&mut self, start: usize, hash: u64) {
        if self.visitor.wants(start) {
            self.verify(start, self.verifier.look_up(hash));
        }
    }

    fn windows(&mut self, starts: &[usize], hashes: &[u64], tested: usize, last: usize) {
        let mut next = 0;
        while next < starts.len() && !self.is_abandoned() {
            let group = next..starts.len().min(next + GROUP);
            hashes[group.clone()]
                .iter()
                .for_each(|&hash| self.verifier.prefetch_slot(hash));
            let mut buckets = [0; GROUP];
            for (bucket, &hash) in buckets.iter_mut().zip(&hashes[group.clone()]) {
                *bucket = self.verifier.look_up(hash);
                self.verifier.prefetch_record(*bucket);
            }
            for (&start, bucket) in starts[group.clone()].iter().zip(buckets) {
                if self.visitor.wants(start) {
                    self.verify(start, bucket);
                }
            }
            let horizon = self.visitor.horizon();
            next = group.end
                + starts[group.end..]
                    .iter()
                    .take_while(|&&start| start < horizon)
                    .count();
        }
        if self.core.fallback.takes_all && self.automaton.is_none() {
            self.spend(tested, last);
        }
    }
}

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
        let windows = starts.start..starts.end + self.longest;
        self.tiers.iter().fold(None, |automaton, tier| {
            Check::run(
                self,
                tier,
                text,
                windows.clone(),
                automaton,
                scratch,
                visitor,
            )
        })
    }
}
