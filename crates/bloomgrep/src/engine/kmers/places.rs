//! The verifier for k-mers: a hash table of where each first occurs in the packed reference.

use std::ops::Deref;

use bloomgrep_filters::prefetch;

use super::packed::Packed;
use crate::engine::simd::reverse_complement;

/// One cache line: a tag byte for each slot, the number of slots in use, and the slots.
pub(super) type Bucket = [u32; 16];
/// A slot and its tag take 5 bytes, so 12 of them and a 4-byte count fill the line.
pub(super) const SLOTS: usize = 12;
const USED: usize = 3;
const FIRST_SLOT: usize = 4;

/// The first bucket to try, of `buckets`.
#[inline(always)]
pub(super) fn home(hash: u64, buckets: usize) -> usize {
    (((hash >> 32) * buckets as u64) >> 32) as usize
}

/// There must be more slots than k-mers.
pub(super) struct Places<'a, B> {
    pub k: usize,
    pub both_strands: bool,
    pub reference: Packed<'a>,
    pub buckets: B,
}

impl<B: Deref<Target = [Bucket]>> Places<'_, B> {
    /// Hashes the k-mer at `at`, and starts loading its bucket.
    #[inline(always)]
    pub fn prepare(&self, text: Packed<'_>, at: usize) -> u64 {
        let hash = self.hash(text, at);
        prefetch(&self.buckets, home(hash, self.buckets.len()));
        hash
    }

    #[inline(always)]
    pub fn hash(&self, text: Packed<'_>, at: usize) -> u64 {
        let mix = |hash: u64, word: u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
        };
        if self.k <= 32 {
            let word = text.word(at, self.k);
            let reverse = reverse_complement(word, self.k);
            let canonical = if self.both_strands {
                word.min(reverse)
            } else {
                word
            };
            mix(1 << 63, canonical)
        } else {
            let forward = text.forward(at, self.k).fold(1 << 63, mix);
            let reverse = || text.reverse(at, self.k).fold(1 << 63, mix);
            forward.wrapping_add(if self.both_strands { reverse() } else { 0 })
        }
    }

    #[inline(always)]
    fn tag(hash: u64) -> u8 {
        (hash >> 24) as u8
    }

    /// Where the k-mer at `at` is in the reference, and whether as its reverse complement.
    /// If it is not there, the bucket that has room for it.
    #[inline(always)]
    pub fn find(&self, text: Packed<'_>, at: usize, hash: u64) -> Result<(u32, bool), usize> {
        self.find_from(home(hash, self.buckets.len()), text, at, hash)
    }

    #[inline(always)]
    fn find_from(
        &self,
        mut index: usize,
        text: Packed<'_>,
        at: usize,
        hash: u64,
    ) -> Result<(u32, bool), usize> {
        const ONES: u64 = u64::MAX / 255;
        let buckets = &*self.buckets;
        // A bit for each equal tag. One after such a tag may be set wrongly.
        let equal_tags = |low: u32, high: u32| {
            let differences =
                (u64::from(low) | u64::from(high) << 32) ^ (ONES * u64::from(Self::tag(hash)));
            let zeros = differences.wrapping_sub(ONES) & !differences & ONES << 7;
            ((zeros >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
        };
        for _ in 0..buckets.len() {
            let bucket = &buckets[index];
            let tagged = equal_tags(bucket[0], bucket[1]) | equal_tags(bucket[2], 0) << 8;
            let mut slots = tagged & ((1 << bucket[USED].min(SLOTS as u32)) - 1);
            while slots != 0 {
                let place = bucket[FIRST_SLOT + slots.trailing_zeros() as usize];
                if let Some(is_reverse) = self.compare(text, at, place as usize) {
                    return Ok((place, is_reverse));
                }
                slots &= slots - 1;
            }
            if (bucket[USED] as usize) < SLOTS {
                return Err(index);
            }
            index = if index + 1 == buckets.len() {
                0
            } else {
                index + 1
            };
        }
        // Only a damaged file has no free slot.
        Err(index)
    }

    #[inline(always)]
    fn compare(&self, text: Packed<'_>, at: usize, place: usize) -> Option<bool> {
        if !self.reference.reaches(place, self.k) {
            return None;
        } else if self.k > 32 {
            return self.compare_long(text, at, place);
        }
        let (own, word) = (self.reference.word(place, self.k), text.word(at, self.k));
        let is_reverse = self.both_strands && own == reverse_complement(word, self.k);
        (own == word || is_reverse).then_some(own != word)
    }

    fn compare_long(&self, text: Packed<'_>, at: usize, place: usize) -> Option<bool> {
        let own = || self.reference.forward(place, self.k);
        if own().eq(text.forward(at, self.k)) {
            return Some(false);
        }
        (self.both_strands && own().eq(text.reverse(at, self.k))).then_some(true)
    }
}

impl Places<'_, &mut [Bucket]> {
    /// Adds the reference's k-mer at `at`, and says whether it was new. `None` if the buckets from
    /// `first` on are full, unless it `may_wrap`.
    #[inline(always)]
    pub fn insert(
        &mut self,
        first: usize,
        (at, hash): (usize, u64),
        may_wrap: bool,
    ) -> Option<bool> {
        let Err(index) = self.find_from(first, self.reference, at, hash) else {
            return Some(false);
        };
        let bucket = &mut self.buckets[index];
        let slot = bucket[USED] as usize;
        if index < first && !may_wrap || slot == SLOTS {
            return None;
        }
        bucket[slot / 4] |= u32::from(Self::tag(hash)) << (slot % 4 * 8);
        bucket[FIRST_SLOT + slot] = at as u32;
        bucket[USED] += 1;
        Some(true)
    }
}
