//! Families that a circuit computes with wires and XOR gates alone. They are slow in software.

use super::family::{HashFamily, seeded_family};
use super::mixing::{mix, random, reduce};
use crate::Key;

/// The bits of output that the families which pick key bits give.
const PICKED_BITS: usize = 32;

seeded_family! {
    /// H3: the XOR of one random word for each set bit of the key.
    ///
    /// Zero bytes at a key's end add nothing, so keep one filter for each key length.
    ///
    /// ```
    /// use bloomgrep_filters::hash::{H3, HashFamily};
    ///
    /// let family = H3::new(1);
    /// let short = family.hashes("her")(4);
    /// assert_eq!(family.extend(4, short, 3, b"on"), family.hashes("heron")(4));
    /// ```
    H3, "h3"
}

impl H3 {
    /// Given function `index`'s `hash` of a key of `length` bytes, its hash of that key followed
    /// by `suffix`.
    pub fn extend(&self, index: u32, mut hash: u64, length: usize, suffix: &[u8]) -> u64 {
        let words = series(self.seed, index);
        for (offset, &byte) in suffix.iter().enumerate() {
            let first_bit = (length as u64).wrapping_add(offset as u64) << 3;
            let mut rest = byte;
            while rest != 0 {
                hash ^= random(words, first_bit | u64::from(rest.trailing_zeros()));
                rest &= rest - 1;
            }
        }
        hash
    }
}

impl HashFamily for H3 {
    fn seed(&self) -> u64 {
        self.seed
    }

    fn hashes(&self, key: impl Key) -> impl Fn(u32) -> u64 {
        move |index| self.extend(index, 0, 0, key.key_bytes().as_ref())
    }
}

seeded_family! {
    /// Bit extraction: each function copies up to 32 different key bits, chosen at random.
    ///
    /// The functions share bits, so short or similar keys pass more often than the equations say.
    ///
    /// ```
    /// use bloomgrep_filters::hash::{BitExtraction, HashFamily};
    ///
    /// assert_eq!(BitExtraction::new(1).hashes(0b1011u16)(0).count_ones(), 3);
    /// ```
    BitExtraction, "bit-extraction"
}

impl HashFamily for BitExtraction {
    fn seed(&self) -> u64 {
        self.seed
    }

    fn hashes(&self, key: impl Key) -> impl Fn(u32) -> u64 {
        move |index| {
            let (key, draws) = (key.key_bytes(), series(self.seed, index));
            let key = key.as_ref();
            let bits = key.len() as u64 * 8;
            // Places already taken, in order, so that a draw can step over them.
            let mut taken = [0; PICKED_BITS];
            let mut hash = 0;
            for count in 0..bits.min(PICKED_BITS as u64) as usize {
                let mut place = reduce(random(draws, count as u64), bits - count as u64);
                let mut rank = 0;
                while rank < count && taken[rank] <= place {
                    (place, rank) = (place + 1, rank + 1);
                }
                taken.copy_within(rank..count, rank + 1);
                taken[rank] = place;
                hash |= bit(key, place) << (63 - count);
            }
            hash
        }
    }
}

seeded_family! {
    /// Each of a function's 32 bits is the XOR of two different key bits, chosen at random.
    ///
    /// A key and its complement always collide, and short or similar keys pass more often than the
    /// equations say.
    ///
    /// ```
    /// use bloomgrep_filters::hash::{HashFamily, XorPairs};
    ///
    /// let family = XorPairs::new(1);
    /// assert_eq!(family.hashes(0x1234u16)(0), family.hashes(!0x1234u16)(0));
    /// ```
    XorPairs, "xor-pairs"
}

impl HashFamily for XorPairs {
    fn seed(&self) -> u64 {
        self.seed
    }

    fn hashes(&self, key: impl Key) -> impl Fn(u32) -> u64 {
        move |index| {
            let (key, draws) = (key.key_bytes(), series(self.seed, index));
            let key = key.as_ref();
            let bits = key.len() as u64 * 8;
            if bits == 0 {
                return 0;
            }
            (0..PICKED_BITS as u64).fold(0, |hash, count| {
                let first = reduce(random(draws, 2 * count), bits);
                let second = reduce(random(draws, 2 * count + 1), bits - 1);
                let second = second + u64::from(second >= first);
                hash | (bit(key, first) ^ bit(key, second)) << (63 - count)
            })
        }
    }
}

/// The seed of function `index`'s own random choices.
fn series(seed: u64, index: u32) -> u64 {
    random(mix(seed), index.into())
}

fn bit(key: &[u8], place: u64) -> u64 {
    u64::from(key[(place / 8) as usize] >> (place % 8) & 1)
}
