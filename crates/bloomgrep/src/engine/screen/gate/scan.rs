//! Runs the gate over a text: hit by hit while the visitor may stop or skip, and else in blocks.

use std::ops::Range;

use super::build::{Gate, Lane, MOST_TIERS};
use crate::engine::screen::scan::{ScreenScratch, WindowVisitor};
use crate::engine::simd::{self, BLOCK, ByteTables, STEP, Sweep, for_each_bit};

/// Blocks take over once this many more positions have been swept than skipped. They mispredict
/// fewer branches and overlap their cache misses, but a skip wastes the rest of one. Most lines and
/// URLs are shorter than this.
const HIT_BY_HIT: usize = 256;

/// Receives the windows that pass the gate. They come in the order of their last tested grams, so
/// one may start up to 7 bytes before the one before it.
pub(crate) trait GateVisitor: WindowVisitor {
    /// Whether so many windows were wrong, in this many bytes, that the tiers would do better.
    fn is_misled(&self, bytes: usize) -> bool;

    /// How many windows of its batches it has had no use for.
    fn skipped(&self) -> usize;
}

/// A scan that has come as far as its first hit, or has gone a while without one.
#[derive(Clone, Copy)]
pub(crate) struct Begun {
    start: usize,
    end: usize,
    sweep: Sweep,
    hits: u64,
}

#[inline(always)]
fn has_three(bits: u32) -> bool {
    let later = bits & bits.wrapping_sub(1);
    later & later.wrapping_sub(1) != 0
}

impl Gate {
    fn sweep_from(&self, at: usize) -> Sweep {
        let carry = self.first_carry;
        Sweep { at, carry }
    }

    /// `None` if it is already plain that no window starts in `starts`, as with most short texts.
    #[inline(always)]
    pub fn begin(&self, text: &[u8], starts: Range<usize>) -> Option<Begun> {
        let end = (starts.end + STEP - 1).min((text.len() + 1).saturating_sub(self.least_rest));
        let start = match &self.direct {
            Some((tables, least)) if text.len() >= *least && starts.len() <= HIT_BY_HIT => {
                let near = &text[..text.len().min(starts.end + least)];
                let first = simd::find_bytes(self.kernel, near, starts.start, tables)?;
                self.confirm((near, tables), first, starts.end)?
            }
            _ => starts.start,
        };
        let mut sweep = self.sweep_from(start);
        let stop = end.min(start + HIT_BY_HIT);
        let hits = simd::sweep_to_hit(self.kernel, &self.tables, text, stop, &mut sweep);
        (hits != 0 || sweep.at < end).then_some(Begun {
            start,
            end,
            sweep,
            hits,
        })
    }

    /// The first start before `end` that passes both the direct tables and a step of the sweep.
    /// `at` is the first that passes the former.
    fn confirm(
        &self,
        (text, tables): (&[u8], &ByteTables),
        mut at: usize,
        end: usize,
    ) -> Option<usize> {
        while at < end {
            let mut sweep = self.sweep_from(at);
            if simd::sweep_to_hit(self.kernel, &self.tables, text, at + 1, &mut sweep) != 0 {
                return Some(at);
            }
            at = simd::find_bytes(self.kernel, text, at + 1, tables)?;
        }
        None
    }

    /// True only if `text` has no window.
    pub fn is_clean(&self, text: &[u8]) -> bool {
        self.begin(text, 0..text.len()).is_none()
    }

    /// Visits every window that may be a pattern's, and perhaps a few that start later than was
    /// asked for. If the visitor is misled, returns the first start that is left undone.
    #[inline]
    pub fn scan<V: GateVisitor>(
        &self,
        text: &[u8],
        Begun {
            start,
            end,
            mut sweep,
            mut hits,
        }: Begun,
        scratch: &mut ScreenScratch,
        visitor: &mut V,
    ) -> Option<usize> {
        let (mut calm, mut last_hit) = (sweep.at - start, start);
        scratch.counters.probes += calm as u64;
        // A hit at the very start promises more. It is found again in the first block.
        if !V::SKIPS && hits != 0 && calm <= 3 * STEP && end - start >= 64 {
            sweep = self.sweep_from(start);
            self.visit_block(
                text,
                &mut sweep,
                (end - start).min(HIT_BY_HIT),
                scratch,
                visitor,
            );
            (hits, calm) = (0, BLOCK);
        }
        loop {
            self.visit_step(text, sweep.at - STEP, hits, scratch, visitor);
            let horizon = visitor.horizon();
            if horizon.max(sweep.at) >= end {
                return None;
            } else if horizon > sweep.at {
                calm = calm.saturating_sub(horizon - sweep.at);
                sweep = self.sweep_from(horizon);
            } else if visitor.is_misled(sweep.at - start) {
                return Some(sweep.at - (STEP - 1));
            }
            let before = sweep.at;
            // So do two in a row.
            if !V::SKIPS && hits != 0 && before < std::mem::replace(&mut last_hit, before) + 32 {
                calm = BLOCK;
            }
            if calm < HIT_BY_HIT || end - before < 32 {
                let stop = end.min(before + HIT_BY_HIT);
                hits = simd::sweep_to_hit(self.kernel, &self.tables, text, stop, &mut sweep);
                calm += sweep.at - before;
            } else {
                let block = (BLOCK.min(calm) & !31).min(end - before);
                let is_wasted = self.visit_block(text, &mut sweep, block, scratch, visitor);
                (hits, calm) = (0, if is_wasted { 0 } else { 2 * block });
            }
            scratch.counters.probes += (sweep.at - before) as u64;
        }
    }

    #[inline(always)]
    fn visit_step(
        &self,
        text: &[u8],
        base: usize,
        mut hits: u64,
        scratch: &mut ScreenScratch,
        visitor: &mut impl GateVisitor,
    ) {
        while hits != 0 && visitor.horizon() < base + STEP {
            let shift = hits.trailing_zeros() & !7;
            let (at, groups) = (base + shift as usize / 8, (hits >> shift) as u8);
            for_each_bit(&[self.tiers_of[usize::from(groups)].into()], |tier| {
                let Lane { hasher, lag } = &self.lanes[tier];
                visitor.window(at - lag, hasher.hash_among_others(text, at - lag));
            });
            hits &= !(0xff << shift);
            scratch.counters.first_stage_hits += 1;
            scratch.counters.second_stage_hits += 1;
        }
    }

    /// Returns whether the visitor skipped most of the windows.
    #[inline(never)]
    fn visit_block(
        &self,
        text: &[u8],
        sweep: &mut Sweep,
        len: usize,
        scratch: &mut ScreenScratch,
        visitor: &mut impl GateVisitor,
    ) -> bool {
        let (base, buffers, pending) = (sweep.at, &mut *scratch.block, &mut scratch.pending);
        let (verdicts, positions) = (&mut buffers.edge[..], &mut buffers.positions);
        let found = (&mut *verdicts, &mut *positions);
        let count = simd::sweep_block(self.kernel, &self.tables, text, len, sweep, found);
        // A window is noted as its place and its tier.
        let windows = &mut pending.places;
        windows.resize(2 * count, 0);
        let mut listed = 0;
        for (index, &at) in positions[..count].iter().enumerate() {
            let mut tiers = self.tiers_of[usize::from(verdicts[at as usize])];
            // Two tiers seldom pass together, but too often to guess when.
            if has_three(tiers) || windows.len() < listed + 2 {
                windows.resize(listed + 2 * (count - index) + MOST_TIERS, 0);
                while has_three(tiers) {
                    windows[listed] = at << 8 | tiers.trailing_zeros();
                    (listed, tiers) = (listed + 1, tiers & (tiers - 1));
                }
            }
            let later = tiers & (tiers - 1);
            let two = [tiers, later].map(|tiers| at << 8 | tiers.trailing_zeros());
            windows[listed..listed + 2].copy_from_slice(&two);
            listed += 1 + usize::from(later != 0);
        }
        let lane = |window: &u32| &self.lanes[*window as usize % MOST_TIERS];
        let start = |window: &u32| base + (window >> 8) as usize - lane(window).lag;
        let hash = |(window, &start)| lane(window).hasher.hash_among_others(text, start);
        pending.starts.extend(windows[..listed].iter().map(start));
        pending
            .hashes
            .extend(windows.iter().zip(&pending.starts).map(hash));
        windows.clear();
        let (windows, skipped) = (pending.starts.len(), visitor.skipped());
        visitor.windows(&pending.starts, &pending.hashes, windows, sweep.at);
        pending.starts.clear();
        pending.hashes.clear();
        scratch.counters.first_stage_hits += count as u64;
        scratch.counters.second_stage_hits += count as u64;
        (visitor.skipped() - skipped) * 2 > windows
    }
}
