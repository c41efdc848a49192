//! Compares the patterns behind each window that passes the screen, within a budget of work.

use std::ops::Range;

use super::core::Core;
use super::gating::Built;
use super::scratch::Scratch;
use crate::engine::pattern::{Case, Edges, Link, Match, MatchVisitor};
use crate::engine::screen::{Begun, GateVisitor, Tier, WindowVisitor};
use crate::engine::simd::padded;
use crate::engine::verify::{Automaton, Record, SAFE_DEPTH, SAFE_LEN, VerifierView};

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
/// Windows whose buckets are fetched together, while the next group's slots are on their way.
const GROUP: usize = 32;

/// The bytes of one comparison.
const HEAD: usize = size_of::<u128>();
/// For each length, the bits of that many bytes.
static HEAD_MASKS: [u128; HEAD + 1] = {
    let (mut masks, mut len) = ([0; _], 1);
    while len <= HEAD {
        masks[len] = u128::MAX >> (8 * (HEAD - len));
        len += 1;
    }
    masks
};
/// The gate may pass this many windows wrongly before their rate counts, since they come in bursts.
const SPARE_WRONG_WINDOWS: usize = 32;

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
    /// Letter case counts, and no pattern has been removed.
    is_plain: bool,
    /// Windows that came in a batch, and lay before the horizon by the time of their turn.
    skipped: usize,
    /// Windows that no pattern has.
    wrong: usize,
    bytes_per_wrong_window: usize,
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
        let mut check = Self::new(core, tier.segment, text, windows.start, visitor);
        check.automaton = automaton;
        tier.scan(text, windows, core.edges, &mut scratch.screen, &mut check);
        check.automaton
    }

    /// Like [`run`](Self::run) for all tiers at once, if the gate suits. Moves the start of
    /// `windows` past what it has done.
    #[inline(always)]
    pub fn run_gate(
        core: &'a Core,
        text: &'b [u8],
        windows: &mut Range<usize>,
        scratch: &mut Scratch,
        visitor: &'b mut S,
    ) -> Option<&'a Automaton> {
        let built = (core.gating).choose(windows.len(), &core.tiers, &core.verifiers)?;
        let Some(begun) = built.gate.begin(text, windows.clone()) else {
            scratch.screen.count_probes(windows.len());
            windows.start = windows.end;
            return None;
        };
        Self::resume_gate(core, text, (built, begun), windows, scratch, visitor)
    }

    /// [`run_gate`](Self::run_gate), from where the gate has had its first hit.
    pub fn resume_gate(
        core: &'a Core,
        text: &'b [u8],
        (built, begun): (&Built, Begun),
        windows: &mut Range<usize>,
        scratch: &mut Scratch,
        visitor: &'b mut S,
    ) -> Option<&'a Automaton> {
        let mut check = Self::new(core, 0, text, windows.start, visitor);
        check.bytes_per_wrong_window = built.costs.bytes_per_wrong_window;
        let undone = (built.gate).scan(text, begun, &mut scratch.screen, &mut check);
        if undone.is_some() && windows.len() > built.costs.short_text {
            core.gating.was_misled();
        }
        windows.start = undone.unwrap_or(windows.end);
        check.automaton
    }

    #[inline]
    fn new(
        core: &'a Core,
        segment: usize,
        text: &'b [u8],
        from: usize,
        visitor: &'b mut S,
    ) -> Self {
        let spare = if core.fallback.is_built() {
            SPARE_WORK / 16
        } else {
            SPARE_WORK
        };
        let verifier = core.verifiers[segment].view();
        Self {
            core,
            verifier,
            is_plain: core.case == Case::Sensitive && verifier.is_whole(),
            text,
            visitor,
            work: from * WORK_PER_BYTE,
            spare: spare.min(text.len() * WORK_PER_BYTE + 256),
            automaton: None,
            skipped: 0,
            wrong: 0,
            bytes_per_wrong_window: 1,
        }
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

    /// Most buckets hold one short pattern, and most searches compare bytes as they are.
    #[inline(always)]
    fn verify(&mut self, window: usize, bucket: Link) {
        if self.is_plain
            && let Some((found, offset, head)) = self.verifier.lone_record(bucket)
            && let start = window.wrapping_sub(offset)
            && let Some(text) = self.text.get(start..)
            && let Some(text) = text.first_chunk::<{ HEAD + Edges::MOST_REACH }>()
        {
            let len = found.len as usize;
            if (head ^ u128::from_le_bytes(padded(text))) & HEAD_MASKS[len] == 0
                && self.core.edges.allow(self.text, start, start + len)
            {
                self.found(Match { start, ..found });
            }
        } else if bucket != 0 {
            self.verify_any(window, bucket);
        }
    }

    #[inline(always)]
    fn found(&mut self, found: Match) {
        if S::SKIPS {
            self.core
                .favourites
                .learn(&self.text[found.start..], found.len as usize);
        }
        self.visitor.found(found);
    }

    #[inline(never)]
    fn verify_any(&mut self, window: usize, bucket: Link) {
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
            let len = start.wrapping_add(pattern.len() + self.core.edges.reach());
            if start <= window && len > self.text.len() {
                self.visitor.undecided(start, len);
            }
            let Some(onwards) = (self.text.get(start..)).filter(|text| text.len() >= pattern.len())
            else {
                continue;
            };
            let end = start + pattern.len();
            if self.begins_alike(&record, onwards)
                && self.core.edges.allow(self.text, start, end)
                && self.compare(&record, onwards, window)
                && !self.verifier.is_removed(&record)
            {
                self.found(Match::new(record.id, record.link, start..end));
                if window < self.visitor.horizon() {
                    return;
                }
            }
        }
    }

    /// Compares the first 16 bytes of a pattern, with no call and no branch on its length.
    #[inline(always)]
    fn begins_alike(&self, record: &Record<'_>, text: &[u8]) -> bool {
        let len = record.pattern.len().min(HEAD);
        if let (Some(&own), Some(&other)) = (record.onwards.first_chunk(), text.first_chunk()) {
            let differences = u128::from_le_bytes(own) ^ u128::from_le_bytes(other);
            let is_same = differences & HEAD_MASKS[len] == 0;
            if is_same || self.core.case == Case::Sensitive {
                return is_same;
            }
        }
        self.equal(&record.pattern[..len], &text[..len])
    }

    /// Compares the rest.
    #[inline(always)]
    fn compare(&mut self, record: &Record<'_>, text: &[u8], window: usize) -> bool {
        let len = record.pattern.len();
        len <= HEAD || self.compare_long(&record.pattern[HEAD..], &text[HEAD..len], window)
    }

    fn compare_long(&mut self, pattern: &[u8], text: &[u8], window: usize) -> bool {
        if pattern.len() <= SAFE_LEN - HEAD {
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
    const SKIPS: bool = S::SKIPS;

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
            let bucket = self.verifier.look_up(hash);
            self.wrong += usize::from(bucket == 0);
            self.verify(start, bucket);
        }
    }

    fn windows(&mut self, starts: &[usize], hashes: &[u64], tested: usize, last: usize) {
        let (verifier, mut next) = (self.verifier, 0);
        (hashes.iter().take(GROUP)).for_each(|&hash| verifier.prefetch_slot(hash));
        while next < starts.len() && !self.is_abandoned() {
            let group = next..starts.len().min(next + GROUP);
            let (mut known, mut count) = ([(0, 0); GROUP], 0);
            let later = &hashes[group.end..];
            for (index, (&start, &hash)) in
                (starts[group.clone()].iter().zip(&hashes[next..])).enumerate()
            {
                if let Some(&hash) = later.get(index) {
                    verifier.prefetch_slot(hash);
                }
                let bucket = verifier.look_up(hash);
                verifier.prefetch_record(bucket);
                known[count % GROUP] = (start, bucket);
                count += usize::from(bucket != 0);
            }
            self.wrong += group.len() - count;
            for &(start, bucket) in &known[..count] {
                if !S::SKIPS || self.visitor.wants(start) {
                    self.verify(start, bucket);
                } else {
                    self.skipped += 1;
                }
            }
            let horizon = self.visitor.horizon();
            let passed = starts[group.end..]
                .iter()
                .take_while(|&&start| start < horizon)
                .count();
            (next, self.skipped) = (group.end + passed, self.skipped + passed);
        }
        if self.core.fallback.takes_all && self.automaton.is_none() {
            self.spend(tested, last);
        }
    }
}

impl<S: MatchVisitor> GateVisitor for Check<'_, '_, S> {
    #[inline]
    fn is_misled(&self, bytes: usize) -> bool {
        self.wrong.saturating_sub(SPARE_WRONG_WINDOWS) * self.bytes_per_wrong_window > bytes
    }

    fn skipped(&self) -> usize {
        self.skipped
    }
}
