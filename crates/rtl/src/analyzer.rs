//! Turns the core's candidates into exact occurrences.
//!
//! Only the bytes around candidates are searched, and an occurrence counts only if its own
//! candidate came. So a candidate that the core loses is a lost match, as it would be on a board.

use std::ops::Range;

use bloomgrep::{Error, Matcher};

use crate::updates::tier_for;
use crate::{Candidate, Design, Signature};

/// Verifies one packet after another, each in as many pieces as it comes in.
pub struct Analyzer {
    matcher: Matcher,
    anchors: Vec<Anchor>,
    reaches: Vec<Reach>,
    longest: usize,
    /// The packet from `settled` on. Occurrences that begin earlier have been reported.
    text: Vec<u8>,
    settled: u64,
    /// In order, each with whether it has stood for an occurrence.
    waiting: Vec<(Candidate, bool)>,
    false_candidates: u64,
}

/// Where in a signature its grams are.
struct Anchor {
    id: u32,
    tier: usize,
    stride: u64,
    first_gram_end: u64,
}

/// How far a tier's signatures extend on each side of a gram's end.
#[derive(Clone, Copy, Default)]
struct Reach {
    before: u64,
    after: u64,
}

impl Analyzer {
    pub fn new(design: &Design, signatures: &[Signature]) -> Result<Self, Error> {
        let mut reaches = vec![Reach::default(); design.tiers.len()];
        let mut anchors = Vec::with_capacity(signatures.len());
        for Signature { id, bytes, .. } in signatures {
            let tier = tier_for(design, bytes)?;
            let (reach, mut first_gram_end) = (&mut reaches[tier], u64::MAX);
            for gram in design.grams(tier, bytes) {
                let end = (gram.as_ptr_range().end.addr() - bytes.as_ptr().addr()) as u64;
                first_gram_end = first_gram_end.min(end);
                reach.before = reach.before.max(end);
                reach.after = reach.after.max(bytes.len() as u64 - end);
            }
            let stride = design.tiers[tier].stride as u64;
            anchors.push(Anchor {
                id: *id,
                tier,
                stride,
                first_gram_end,
            });
        }
        let patterns = signatures.iter().map(|signature| &signature.bytes);
        Ok(Self {
            longest: patterns.clone().map(Vec::len).max().unwrap_or(0),
            matcher: Matcher::new(patterns)?,
            anchors,
            reaches,
            text: Vec::new(),
            settled: 0,
            waiting: Vec::new(),
            false_candidates: 0,
        })
    }

    /// Takes a packet's next bytes, and their candidates: in order, and placed from the packet's
    /// start. `report` gets the offset and id of each occurrence, once and in order, at the latest
    /// with the piece that is `last`.
    pub fn feed<E>(
        &mut self,
        bytes: &[u8],
        candidates: impl IntoIterator<Item = Candidate>,
        last: bool,
        mut report: impl FnMut(u64, u32) -> Result<(), E>,
    ) -> Result<(), E> {
        self.text.extend_from_slice(bytes);
        (self.waiting).extend(candidates.into_iter().map(|candidate| (candidate, false)));
        // The tail is searched again next time, so wait until it is the smaller part.
        if !last && self.text.len() < 2 * self.longest {
            return Ok(());
        }
        let ready = self.text.len() - if last { 0 } else { self.longest };
        for window in self.windows() {
            for found in self
                .matcher
                .find_overlapping_iter(&self.text[window.clone()])
            {
                let start = window.start + found.start();
                if start >= ready {
                    break;
                }
                let (anchor, start) = (&self.anchors[found.pattern()], self.settled + start as u64);
                let own = anchor.candidate(start);
                if let Ok(index) = self.waiting.binary_search_by_key(&own, |entry| entry.0) {
                    self.waiting[index].1 = true;
                    report(start, anchor.id)?;
                }
            }
        }
        self.text.drain(..ready);
        self.settled += ready as u64;
        let judged =
            (self.waiting).partition_point(|entry| last || entry.0.position < self.settled);
        self.false_candidates += self
            .waiting
            .drain(..judged)
            .filter(|entry| !entry.1)
            .count() as u64;
        if last {
            self.settled = 0;
        }
        Ok(())
    }

    /// The candidates so far that stood for no occurrence.
    pub fn false_candidates(&self) -> u64 {
        self.false_candidates
    }

    /// The parts of `text` around candidates, merged so that no byte is searched twice.
    fn windows(&self) -> Vec<Range<usize>> {
        let place = |at: u64| at.saturating_sub(self.settled).min(self.text.len() as u64) as usize;
        let mut windows: Vec<_> = (self.waiting.iter())
            .map(|(candidate, _)| {
                let (end, reach) = (candidate.position + 1, self.reaches[candidate.tier]);
                place(end.saturating_sub(reach.before))..place(end + reach.after)
            })
            .collect();
        windows.sort_by_key(|window| window.start);
        windows.dedup_by(|next, merged| {
            let touches = next.start <= merged.end;
            if touches {
                merged.end = merged.end.max(next.end);
            }
            touches
        });
        windows
    }
}

impl Anchor {
    /// Of an occurrence's neighbouring grams, exactly one ends where the tier probes.
    fn candidate(&self, start: u64) -> Candidate {
        let end = (start + self.first_gram_end).next_multiple_of(self.stride);
        Candidate {
            position: end - 1,
            tier: self.tier,
        }
    }
}
