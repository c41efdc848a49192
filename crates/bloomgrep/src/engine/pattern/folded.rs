//! Ignoring case outside ASCII.
//!
//! Patterns and text are both folded, and then searched as if case were ignored for ASCII alone. So
//! text that is all ASCII is never copied.

use std::borrow::Cow;
use std::ops::Range;

use super::batch::{Batch, BatchBuffer, Entry};
use super::found::Match;
use super::rules::Case;
use super::source::PatternSource;
use super::unicode::{CHAR_LEN, first_char, upper};
use crate::base::Result;

/// The first byte from `at` on that is not ASCII.
#[inline]
fn next_wide(text: &[u8], mut at: usize) -> Option<usize> {
    if text.get(at)?.is_ascii() {
        let is_ascii = |chunk: &&[u8; 64]| chunk.iter().fold(0, |all, byte| all | byte) < 0x80;
        at += 64 * text[at..].as_chunks().0.iter().take_while(is_ascii).count();
    }
    text[at..]
        .iter()
        .position(|byte| !byte.is_ascii())
        .map(|more| at + more)
}

/// A text as the tiers must see it, and the way back to its original offsets.
pub(crate) struct Folded<'a> {
    pub text: Cow<'a, [u8]>,
    /// The folded and original offsets after each letter whose length changed.
    shifts: Vec<(usize, usize)>,
}

impl<'a> Folded<'a> {
    #[inline]
    pub fn new(text: &'a [u8], case: Case) -> Self {
        let mut folded = Self {
            text: Cow::Borrowed(text),
            shifts: Vec::new(),
        };
        if case == Case::IgnoreUnicode {
            folded.fold(text);
        }
        folded
    }

    fn fold(&mut self, original: &[u8]) {
        let (mut folded, mut copied, mut from) = (Vec::new(), 0, 0);
        while let Some(at) = next_wide(original, from) {
            let letter = first_char(&original[at..]);
            from = at + letter.map_or(1, char::len_utf8);
            let Some(upper) = letter.map(upper).filter(|&upper| Some(upper) != letter) else {
                continue;
            };
            folded.reserve(original.len() - copied);
            folded.extend_from_slice(&original[copied..at]);
            folded.extend(upper.encode_utf8(&mut [0; CHAR_LEN]).bytes());
            copied = from;
            if upper.len_utf8() != from - at {
                self.shifts.push((folded.len(), from));
            }
        }
        if copied > 0 {
            folded.extend_from_slice(&original[copied..]);
            self.text = Cow::Owned(folded);
        }
    }

    fn original_offset(&self, at: usize) -> usize {
        let before = &self.shifts[..self.shifts.partition_point(|&(folded, _)| folded <= at)];
        before
            .last()
            .map_or(at, |&(folded, original)| original + (at - folded))
    }

    /// The folded offset of the character at `at` in the original, or of one just before it.
    pub fn folded_offset(&self, at: usize) -> usize {
        let before = &self.shifts[..self.shifts.partition_point(|&(_, original)| original <= at)];
        let folded = before
            .last()
            .map_or(at, |&(folded, original)| folded + (at - original));
        folded.min(self.text.len())
    }

    #[inline]
    pub fn original_match(&self, found: Match) -> Match {
        if self.shifts.is_empty() {
            return found;
        }
        found.moved_to(self.original_offset(found.start())..self.original_offset(found.end()))
    }

    pub fn restore(&self, ranges: &mut [Range<usize>]) {
        for range in ranges.iter_mut().take_while(|_| !self.shifts.is_empty()) {
            *range = self.original_offset(range.start)..self.original_offset(range.end);
        }
    }
}

impl Case {
    /// Bytes that two patterns share exactly if they are equal, or equal but for an ignored case.
    #[inline]
    pub(crate) fn canonical<'a>(self, pattern: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        if self == Self::Sensitive {
            return pattern;
        }
        buffer.clear();
        buffer.extend_from_slice(&Folded::new(pattern, self).text);
        buffer.make_ascii_uppercase();
        buffer
    }
}

/// A list's patterns as the tiers must see them. Folding twice changes nothing.
pub(crate) struct FoldedList<'a, S>(pub &'a S, pub Case);

impl<S: PatternSource> PatternSource for FoldedList<'_, S> {
    fn for_each_batch<T: Send>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        in_order: impl FnMut(T, u32) + Send,
    ) -> Result<()> {
        let fold = |batch: Batch<'_>| {
            if self.1 != Case::IgnoreUnicode || next_wide(batch.bytes, 0).is_none() {
                return map(batch);
            }
            let mut folded = BatchBuffer::default();
            for entry in batch.entries() {
                match Folded::new(entry.pattern, self.1).text {
                    Cow::Borrowed(_) => folded.push(entry),
                    Cow::Owned(pattern) => folded.push(Entry {
                        pattern: &pattern,
                        spelling: entry.listed(),
                        ..entry
                    }),
                }
            }
            map(folded.batch())
        };
        self.0.for_each_batch(threads, fold, in_order)
    }
}
