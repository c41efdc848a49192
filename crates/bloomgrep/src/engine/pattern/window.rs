//! A window is the part of a pattern by which stage 2 and the verifier know it.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::engine::simd::padded;

/// Hashes windows of one length to 64 bits, the same on every machine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WindowHasher {
    len: usize,
    fold: u64,
}

/// The first 256 bits of π's fraction, with each word made odd. They are part of the index format.
const SEEDS: [u64; 4] = [
    0x243f_6a88_85a3_08d3,
    0x1319_8a2e_0370_7345,
    0xa409_3822_299f_31d1,
    0x082e_fa98_ec4e_6c89,
];

#[inline(always)]
fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// A second hash of the same window, unrelated to the first.
#[inline]
pub(crate) fn rehash(hash: u64) -> u64 {
    mix(hash ^ SEEDS[2], SEEDS[1])
}

impl WindowHasher {
    /// The hash reads at most four 64-bit words. A longer window would tell more patterns apart,
    /// but cost more to hash; that trade was not measured.
    pub const MAX_LEN: usize = 32;

    pub fn new(len: usize, fold: u8) -> Self {
        assert!((1..=Self::MAX_LEN).contains(&len));
        Self {
            len,
            fold: u64::from_le_bytes([fold; 8]),
        }
    }

    pub fn len(self) -> usize {
        self.len
    }

    /// Hashes the window at the start of `bytes`.
    #[inline(always)]
    pub fn hash(self, bytes: &[u8]) -> u64 {
        let len = self.len;
        let word = |bytes: &[u8]| u64::from_le_bytes(padded(bytes)) | self.fold;
        let pair = |bytes: &[u8], second: usize, seeds: &[u64]| {
            mix(
                word(&bytes[..8]) ^ seeds[0],
                word(&bytes[second..][..8]) ^ seeds[1],
            )
        };
        let content = match len {
            ..=8 => mix(
                (word(bytes) << (64 - 8 * len)).swap_bytes() ^ SEEDS[0],
                SEEDS[1],
            ),
            9..=16 => pair(&bytes[..len], len - 8, &SEEDS),
            _ => pair(&bytes[..len], 8, &SEEDS) ^ pair(&bytes[len - 16..len], 8, &SEEDS[2..]),
        };
        mix(content ^ len as u64, SEEDS[3])
    }

    /// [`hash`](Self::hash), where the length changes from call to call and a branch on it would
    /// be mispredicted. A window that does not fit gets any hash.
    #[inline(always)]
    pub fn hash_among_others(&self, text: &[u8], start: usize) -> u64 {
        let (len, bytes) = (self.len, text.get(start..).unwrap_or_default());
        let second = bytes
            .get(len.saturating_sub(8)..)
            .and_then(<[u8]>::first_chunk);
        let (Some(&first), Some(&second), ..=16) = (bytes.first_chunk(), second, len) else {
            return self.hash_if_whole(bytes);
        };
        let [first, second] = [first, second].map(|word| u64::from_le_bytes(word) | self.fold);
        let short = first
            .swap_bytes()
            .wrapping_shr(0_u32.wrapping_sub(8 * len as u32));
        let first = select_unpredictable(len <= 8, short, first);
        let second = select_unpredictable(len <= 8, 0, second);
        mix(
            mix(first ^ SEEDS[0], second ^ SEEDS[1]) ^ len as u64,
            SEEDS[3],
        )
    }

    #[inline(never)]
    fn hash_if_whole(&self, bytes: &[u8]) -> u64 {
        if bytes.len() < self.len {
            0
        } else {
            self.hash(bytes)
        }
    }

    /// Hashes a whole field, of any length. `has_no_lf` spares a search for one.
    ///
    /// A pattern may run on over several lines, and the CR of a CRLF may or may not be part of
    /// it. So the hash stops at the first LF, and leaves out the CRs before that.
    #[inline(always)]
    pub fn hash_field(self, bytes: &[u8], field: Range<usize>, has_no_lf: bool) -> u64 {
        let (mut rest, mut len) = (&bytes[field.start..], field.len());
        if !has_no_lf {
            len = memchr::memchr(b'\n', &rest[..len]).unwrap_or(len);
        }
        while len > 0 && rest[len - 1] == b'\r' {
            len -= 1;
        }
        let piece = |len, bytes| Self { len, ..self }.hash(bytes);
        let mut hash = 0;
        while len > Self::MAX_LEN {
            hash = rehash(hash ^ piece(Self::MAX_LEN, rest));
            (rest, len) = (&rest[Self::MAX_LEN..], len - Self::MAX_LEN);
        }
        if len == 0 {
            SEEDS[0]
        } else {
            hash ^ piece(len, rest)
        }
    }

    /// Appends the hash of the window at each of `starts`.
    pub fn hash_all(
        self,
        bytes: &[u8],
        starts: impl Iterator<Item = usize>,
        hashes: &mut Vec<u64>,
    ) {
        let hash = |start: usize| self.hash(&bytes[start..]);
        // Each arm compiles to a loop with no test of the length.
        match self.len {
            ..=8 => hashes.extend(starts.map(hash)),
            9..=16 => hashes.extend(starts.map(hash)),
            _ => hashes.extend(starts.map(hash)),
        }
    }
}
