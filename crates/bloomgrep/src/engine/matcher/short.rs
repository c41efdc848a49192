//! A direct table for patterns of one to three bytes, for lists where they settle most lines.
//!
//! A line is then read only as far as its first match, where a tier would probe all of it.

use std::ops::Range;

use crate::engine::pattern::{Boundary, Case};
use crate::engine::plan::{DENSE, Plan, SHORT_LEN};
use crate::engine::simd::padded;

/// One bit for every three bytes that begin with a pattern.
pub(super) struct ShortTable {
    bits: Box<[u64; 1 << 18]>,
    terminator: u8,
}

impl ShortTable {
    pub fn is_worthwhile(plan: &Plan) -> bool {
        let short = || plan.tiers.iter().filter(|tier| tier.window <= SHORT_LEN);
        plan.settings.boundary == Boundary::None
            && (plan.settings.case != Case::IgnoreUnicode || plan.list.short_ones_are_utf8)
            // The table takes 2 MiB and must be filled first, so it needs spare memory and a corpus
            // that repays it. Both limits are unmeasured choices.
            && plan.shares.automaton.is_none_or(|spare| spare > 8 << 20)
            && plan.corpus_bytes.is_none_or(|bytes| bytes > 1 << 20)
            && short().all(|tier| {
                plan.list
                    .patterns_of(SHORT_LEN + 1..=*tier.lengths().end().max(&SHORT_LEN))
                    == 0
            })
            && short().map(|tier| tier.window_rate).sum::<f64>() > DENSE
    }

    pub fn new<'a>(patterns: impl Iterator<Item = &'a [u8]>, case: Case, terminator: u8) -> Self {
        let bits = vec![0; 1 << 18].try_into().expect("the lengths are equal");
        let mut table = Self { bits, terminator };

        for pattern in
            patterns.filter(|pattern| pattern.len() <= SHORT_LEN && !pattern.contains(&terminator))
        {
            let spellings = if case == Case::Sensitive {
                1
            } else {
                1 << pattern.len()
            };
            for flipped in 0..spellings {
                let mut bytes = [0; 4];
                for (at, &byte) in pattern.iter().enumerate() {
                    let flip = flipped >> at & 1 == 1 && byte.is_ascii_alphabetic();
                    bytes[at] = if flip { byte ^ 0x20 } else { byte };
                }
                table.set(index(bytes), 1 << (8 * (SHORT_LEN - pattern.len())));
            }
        }
        table
    }

    fn set(&mut self, first: usize, count: usize) {
        if count == 1 {
            self.bits[first / 64] |= 1 << (first % 64);
        } else {
            self.bits[first / 64..][..count / 64].fill(u64::MAX);
        }
    }

    /// Appends the lines of `text` that hold one of the patterns.
    pub fn select_lines(&self, text: &[u8], lines: &mut Vec<Range<usize>>) {
        let has = |bytes: [u8; 4]| self.bits[index(bytes) / 64] >> (index(bytes) % 64) & 1 == 1;
        // No pattern holds a terminator, so no hit reaches into the next line.
        let near_end = |at: usize| {
            let mut bytes = padded::<4>(&text[at..]);
            bytes[(text.len() - at).min(4)..].fill(self.terminator);
            has(bytes)
        };
        let mut start = 0;
        let ends = memchr::memchr_iter(self.terminator, text).map(|at| at + 1);
        for end in ends.chain([text.len()]) {
            let is_match = match text.get(start..end + 3) {
                Some(line) => line.array_windows().any(|&bytes| has(bytes)),
                None => (start..end).any(near_end),
            };
            if is_match {
                lines.push(start..end);
            }
            start = end;
        }
    }
}

#[inline]
fn index(bytes: [u8; 4]) -> usize {
    u32::from_be_bytes(bytes) as usize >> 8
}
