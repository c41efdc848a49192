//! Ignoring case outside ASCII.
//!
//! Patterns and text are both folded, and then searched as if case were ignored for ASCII alone. So
//! text that is all ASCII is never copied.

use std::ops::{Deref, Range};
use std::sync::LazyLock;

use bloomgrep_filters::Kernel;

use super::batch::{Batch, BatchBuffer, Entry};
use super::found::Match;
use super::rules::Case;
use super::source::{InOrder, MapBatch, PatternSource};
use super::unicode::{CHAR_LEN, first_char, may_have_case, upper};
use crate::base::{Result, Spare};
use crate::engine::simd::{self, BLOCK, ByteTables, PADDING, for_each_bit};

/// What becomes of the first two bytes of each character outside ASCII.
struct Pairs {
    kernel: Kernel,
    /// The first bytes of the characters that may change.
    leads: ByteTables,
    /// By [`Pairs::index`]. Zeros where the whole character must be looked at.
    folded: Box<[u16; 1 << 14]>,
}

impl Pairs {
    #[inline]
    fn index(pair: [u8; 2]) -> usize {
        usize::from(u16::from_be_bytes(pair) & 0x3fff)
    }

    fn new() -> Self {
        let mut leads = ByteTables::new(1, 1, 0);
        let mut folded = Box::new([0; _]);
        for lead in
            (0xc2..=0xf4).filter(|&lead| (0x80..0xc0).any(|next| may_have_case([lead, next])))
        {
            // Every letter that begins so is in upper case once the text is copied.
            if lead != 0xd0 {
                leads.insert(lead.into());
            }
            for pair in (0..=255).map(|next| [lead, next]) {
                let mut own = [0; CHAR_LEN];
                let upper = match first_char(&pair).map(upper) {
                    Some(upper) if upper.encode_utf8(&mut own).len() == 2 => [own[0], own[1]],
                    _ if may_have_case(pair) => [0; 2],
                    _ => pair,
                };
                folded[Self::index(pair)] = u16::from_ne_bytes(upper);
            }
        }
        let kernel = Kernel::best();
        Self {
            kernel,
            leads,
            folded,
        }
    }
}

/// The original text, or a folded copy.
pub(crate) enum Text<'a> {
    Original(&'a [u8]),
    Copy(Spare<u8>),
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Original(text) => text,
            Self::Copy(text) => text,
        }
    }
}

/// A text as the tiers must see it, and the way back to its original offsets.
pub(crate) struct Folded<'a> {
    pub text: Text<'a>,
    /// The folded and original offsets after each letter whose length changed.
    shifts: Vec<(usize, usize)>,
}

impl<'a> Folded<'a> {
    #[inline]
    pub fn new(text: &'a [u8], case: Case) -> Self {
        let mut folded = Self {
            text: Text::Original(text),
            shifts: Vec::new(),
        };
        if case == Case::IgnoreUnicode && !text.is_ascii() {
            folded.fold(text);
        }
        folded
    }

    /// Changes the letters of a copy in place. The few whose length changes are put in afterwards.
    fn fold(&mut self, original: &[u8]) {
        static PAIRS: LazyLock<Pairs> = LazyLock::new(Pairs::new);
        let Pairs {
            kernel,
            leads,
            folded: pairs,
        } = &*PAIRS;
        let (mut copy, mut resized) = (Spare::default(), Vec::new());
        copy.resize(original.len() + PADDING, 0);
        simd::compiled_for(
            *kernel,
            #[inline(always)]
            || copy_with_upper_cyrillic(original, &mut copy),
        );
        let (bytes, mut marks) = (&mut copy[..], [0; BLOCK / 64]);
        for base in (0..original.len()).step_by(BLOCK) {
            let len = BLOCK.min(original.len() - base);
            simd::match_bytes(*kernel, &bytes[base..], len, leads, &mut marks);
            for (&marks, base) in marks.iter().zip((base..base + len).step_by(64)) {
                let run: &mut [u8; 65] = bytes[base..].first_chunk_mut().expect("it is padded");
                let mut others = 0;
                for_each_bit(&[marks], |at| {
                    let pair = &mut run[at % 64..].as_chunks_mut().0[0];
                    match pairs[Pairs::index(*pair)] {
                        0 => others |= 1 << at,
                        folded => *pair = folded.to_ne_bytes(),
                    }
                });
                for_each_bit(&[others], |at| {
                    let at = base + at;
                    fold_letter(&original[at..], &mut bytes[at..], |letter| {
                        resized.push((at, letter))
                    });
                });
            }
        }
        copy.truncate(original.len());
        if !resized.is_empty() {
            *copy = self.resize(&copy, &resized);
        }
        self.text = Text::Copy(copy);
    }

    /// `text` with the upper case of each of these letters.
    fn resize(&mut self, text: &[u8], letters: &[(usize, char)]) -> Vec<u8> {
        let (mut folded, mut copied) = (Vec::with_capacity(text.len()), 0);
        for &(at, letter) in letters {
            folded.extend_from_slice(&text[copied..at]);
            folded.extend(upper(letter).encode_utf8(&mut [0; CHAR_LEN]).bytes());
            copied = at + letter.len_utf8();
            self.shifts.push((folded.len(), copied));
        }
        folded.extend_from_slice(&text[copied..]);
        folded
    }

    /// Whether offsets are the same in both texts.
    #[inline]
    pub fn keeps_offsets(&self) -> bool {
        self.shifts.is_empty()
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

/// Nearly every letter of a Cyrillic text changes, which is too many to look up one by one. So
/// U+0430 to U+045F are folded by arithmetic, in a loop that compiles to vector code.
#[inline(always)]
fn copy_with_upper_cyrillic(text: &[u8], copy: &mut [u8]) {
    let fold = |before: u8, own: u8, after: u8| {
        let by = |is_so: bool, change: i8| u8::from(is_so).wrapping_neg() & change as u8;
        let change = by((own == 0xd1) & (after & 0xe0 == 0x80), -1)
            | by((before == 0xd0) & (own & 0xf0 == 0xb0), -0x20)
            | by((before == 0xd1) & (own & 0xf0 == 0x80), 0x20)
            | by((before == 0xd1) & (own & 0xf0 == 0x90), -0x10);
        own.wrapping_add(change)
    };
    let [first, second, ..] = *text else {
        return copy[..text.len()].copy_from_slice(text);
    };
    let last = text.len() - 1;
    (copy[0], copy[last]) = (fold(0, first, second), fold(text[last - 1], text[last], 0));
    let threes = text.iter().zip(&text[1..]).zip(&text[2..]);
    for (folded, ((&before, &own), &after)) in copy[1..].iter_mut().zip(threes) {
        *folded = fold(before, own, after);
    }
}

/// Writes the upper case of the letter that `original` begins with, unless its length differs.
#[inline(never)]
fn fold_letter(original: &[u8], copy: &mut [u8], resize: impl FnOnce(char)) {
    match first_char(original).map(|letter| (letter, upper(letter))) {
        Some((letter, upper)) if letter.len_utf8() != upper.len_utf8() => resize(letter),
        Some((_, upper)) => _ = upper.encode_utf8(copy),
        None => {}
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
pub(crate) struct FoldedList<'a>(pub &'a dyn PatternSource, pub Case);

impl FoldedList<'_> {
    pub fn as_source(&self) -> &dyn PatternSource {
        self
    }
}

impl PatternSource for FoldedList<'_> {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        let fold = |batch: Batch<'_>| {
            if self.1 != Case::IgnoreUnicode
                || *Folded::new(batch.bytes, self.1).text == *batch.bytes
            {
                return map(batch);
            }
            let mut folded = BatchBuffer::default();
            for entry in batch.entries() {
                match Folded::new(entry.pattern, self.1).text {
                    pattern if *pattern == *entry.pattern => folded.push(entry),
                    pattern => folded.push(Entry {
                        pattern: &pattern,
                        spelling: entry.listed(),
                        ..entry
                    }),
                }
            }
            map(folded.batch())
        };
        self.0.map_batches(threads, &fold, in_order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn naive(text: &[u8]) -> Vec<u8> {
        let fold = |letter: char| {
            if letter.is_ascii() {
                letter
            } else {
                upper(letter)
            }
        };
        let piece = |chunk: std::str::Utf8Chunk<'_>| {
            let valid: String = chunk.valid().chars().map(fold).collect();
            [valid.as_bytes(), chunk.invalid()].concat()
        };
        text.utf8_chunks().flat_map(piece).collect()
    }

    #[test]
    fn every_character_folds_as_by_itself() {
        let all: String = ('\0'..=char::MAX).collect();
        assert!(*Folded::new(all.as_bytes(), Case::IgnoreUnicode).text == naive(all.as_bytes()));
    }

    #[test]
    fn broken_characters_stay_as_they_are() {
        let (mut rng, letters) = (fastrand::Rng::with_seed(0), "aяЯбёѡıſɐςⓐａ中𐐨…".as_bytes());
        for len in (0..300).chain(BLOCK - 4..BLOCK + 4) {
            let mut text = Vec::new();
            while text.len() < len {
                text.extend(
                    letters[rng.usize(..letters.len())..]
                        .iter()
                        .take(rng.usize(1..8)),
                );
            }
            text.truncate(len);
            assert_eq!(*Folded::new(&text, Case::IgnoreUnicode).text, naive(&text));
        }
    }
}
