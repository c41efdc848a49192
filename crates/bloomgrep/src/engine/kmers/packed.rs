//! DNA at two bits a base.

use std::ops::Range;

use crate::base::{Error, Result};
use crate::engine::simd::{reverse_complement, short_word};

/// Readable bytes that must follow the last base. The AVX-512 kernel loads 64 bytes at once, and
/// one more holds the last bases.
pub(super) const SLACK: usize = 65;
/// The bases in a [`Packed::short_word`]. Eight bytes hold 32, but up to three come before the
/// first one wanted, so seven whole bytes are always left.
pub(super) const SHORT_WORD: usize = 28;

#[inline(always)]
pub(super) fn is_base(byte: u8) -> bool {
    matches!(byte | 0x20, b'a' | b'c' | b'g' | b't' | b'u')
}

/// Bases as [`pack_bases`](crate::engine::simd::pack_bases) leaves them, and [`SLACK`].
#[derive(Clone, Copy)]
pub(super) struct Packed<'a>(pub &'a [u8]);

impl Packed<'_> {
    #[inline(always)]
    pub fn short_word(self, at: usize) -> u64 {
        short_word(self.0, at)
    }

    /// The `len` bases from `at`, for `len` from 1 to 32.
    #[inline(always)]
    pub fn word(self, at: usize, len: usize) -> u64 {
        let bytes = self.0[at / 4..].first_chunk().expect("slack follows");
        (u128::from_le_bytes(*bytes) >> (at % 4 * 2)) as u64 & u64::MAX >> (64 - 2 * len)
    }

    /// Whether a k-mer at `at` can be read. A saved table may name any place.
    #[inline(always)]
    pub fn reaches(self, at: usize, k: usize) -> bool {
        (at + k) / 4 + 16 <= self.0.len()
    }

    /// The words of the k-mer at `at`.
    #[inline(always)]
    pub fn forward(self, at: usize, k: usize) -> impl Iterator<Item = u64> {
        (0..k.div_ceil(32)).map(move |index| self.word(at + index * 32, (k - index * 32).min(32)))
    }

    /// The words of its reverse complement.
    #[inline(always)]
    pub fn reverse(self, at: usize, k: usize) -> impl Iterator<Item = u64> {
        (0..k.div_ceil(32)).map(move |index| {
            let left = k - index * 32;
            let len = left.min(32);
            reverse_complement(self.word(at + left - len, len), len)
        })
    }
}

/// Sequences whose k-mers are the patterns.
#[derive(Default)]
pub struct Reference {
    bytes: Vec<u8>,
    len: usize,
    /// The stretches that hold only A, C, G, T and U, each within one sequence.
    runs: Vec<Range<u32>>,
    run_start: usize,
}

impl Reference {
    /// Positions are kept in 32 bits.
    pub const MAX_LEN: usize = u32::MAX as usize - 1;

    pub fn new() -> Self {
        Self::default()
    }

    /// The bases given so far, over all sequences.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn memory(&self) -> u64 {
        (self.bytes.len() + size_of_val(&self.runs[..])) as u64
    }

    /// The letter at `at`, if it was a base.
    pub fn base(&self, at: usize) -> u8 {
        b"ACTG"[usize::from(self.bytes[at / 4] >> (at % 4 * 2) & 3)]
    }

    pub fn begin_sequence(&mut self) {
        self.end_run(self.len, self.len);
    }

    /// Appends to the current sequence. A letter that is no base breaks every k-mer it is in.
    pub fn extend(&mut self, bases: &[u8]) -> Result<()> {
        let start = self.len;
        if bases.len() > Self::MAX_LEN - start {
            return Err(Error::limit(
                "the reference has more than 4,294,967,294 bases",
            ));
        }
        self.len += bases.len();
        self.bytes.resize(self.len / 4 + SLACK, 0);
        for (index, sixteen) in bases.chunks(16).enumerate() {
            let at = start + index * 16;
            let codes = sixteen.iter().rev().map(|byte| u64::from(byte >> 1 & 3));
            let word = codes.fold(0, |word, code| word << 2 | code) << (at % 4 * 2);
            let bytes = &mut self.bytes[at / 4..][..8];
            bytes.copy_from_slice(&(word | u64::from(bytes[0])).to_le_bytes());
        }
        if !bases.iter().fold(true, |all, &byte| all & is_base(byte)) {
            let others = (start..).zip(bases).filter(|&(_, &byte)| !is_base(byte));
            others.for_each(|(at, _)| self.end_run(at, at + 1));
        }
        Ok(())
    }

    fn end_run(&mut self, end: usize, next: usize) {
        if end > self.run_start {
            self.runs.push(self.run_start as u32..end as u32);
        }
        self.run_start = next;
    }

    /// The packed bases, and the runs that hold a k-mer.
    pub(super) fn finish(mut self, k: usize) -> (Vec<u8>, Vec<Range<u32>>) {
        self.begin_sequence();
        self.bytes.resize(self.len / 4 + SLACK, 0);
        self.runs.retain(|run| run.len() >= k);
        self.bytes.shrink_to_fit();
        (self.bytes, self.runs)
    }
}
