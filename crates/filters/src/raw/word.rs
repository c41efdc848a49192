//! The filter with the cheapest look-up: all of a member's bits lie in one 32-bit word.

use std::ops::{Deref, DerefMut};

use super::kernel::{look_ahead, prefetch, prefetcher};
use crate::Kernel;

pub(crate) const BIT_MIXER: u32 = 0x85eb_ca6b;
pub(crate) const BIT_SHIFTS: [u32; 4] = [27, 22, 17, 12];
/// Hashes fetched before any is tested, so that their cache misses overlap.
const BATCH: usize = 256;
/// Below this many words, prefetching costs more than the misses it hides.
const PREFETCH_WORDS: usize = 1 << 20;

/// A Bloom filter over 32-bit hashes that sets four bits of one word for each member.
///
/// `S` holds the words; their number is a power of two.
#[derive(Clone, Debug)]
pub struct WordFilter<S = Vec<u32>> {
    words: S,
}

impl<S: Deref<Target = [u32]>> WordFilter<S> {
    /// A filter over `words`: zeros, or the words of an earlier filter.
    /// `None` unless their number is a power of two.
    pub fn from_words(words: S) -> Option<Self> {
        words.len().is_power_of_two().then_some(Self { words })
    }

    /// The filter's bits.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// Starts loading the word of `hash`, for a look-up that is soon to come.
    #[inline]
    pub fn prefetch(&self, hash: u32) {
        prefetch(&self.words, hash as usize & (self.words.len() - 1));
    }

    /// Sets bit `i % 64` of `hits[i / 64]` where `hashes[i]` may be a member, and clears the
    /// other bits of those words.
    ///
    /// # Panics
    /// If `hits` has fewer bits than there are hashes.
    pub fn contains_all(&self, kernel: Kernel, hashes: &[u32], hits: &mut [u64]) {
        let hits = &mut hits[..hashes.len().div_ceil(64)];
        let mut fetched = [0; BATCH];
        for (hashes, hits) in hashes.chunks(BATCH).zip(hits.chunks_mut(BATCH / 64)) {
            self.probe(kernel, hashes, &mut fetched, hits);
        }
    }

    #[allow(unsafe_code)]
    fn probe(&self, kernel: Kernel, hashes: &[u32], fetched: &mut [u32], hits: &mut [u64]) {
        let fetched = &mut fetched[..hashes.len()];
        fetch(&self.words, hashes, fetched);
        match kernel.instruction_set() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` exists only for instructions that the CPU has.
            crate::InstructionSet::Avx512 => unsafe {
                super::x86::test_words_avx512(hashes, fetched, hits)
            },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            crate::InstructionSet::Avx2 => unsafe {
                super::x86::test_words_avx2(hashes, fetched, hits)
            },
            _ => test_words(hashes, fetched, hits),
        }
    }
}

impl<S: DerefMut<Target = [u32]>> WordFilter<S> {
    /// Makes every hash a member.
    pub fn insert_all(&mut self, hashes: &[u32]) {
        let words = &mut *self.words;
        let last = words.len() - 1;
        let load = prefetcher(words);
        look_ahead(
            hashes,
            |hash| load(hash as usize & last),
            |_, hash| words[hash as usize & last] |= bits(hash),
        );
    }
}

/// The hash's low bits chose the word, so the bits must depend on its high ones.
#[inline(always)]
pub(crate) fn bits(hash: u32) -> u32 {
    let mixed = hash.rotate_left(16).wrapping_mul(BIT_MIXER);
    BIT_SHIFTS
        .iter()
        .fold(0, |bits, shift| bits | 1 << (mixed >> shift & 31))
}

/// Scalar loads match gather instructions at their best, and some CPUs run those far slower.
#[inline(never)]
fn fetch(words: &[u32], hashes: &[u32], fetched: &mut [u32]) {
    let Some(last) = words.len().checked_sub(1) else {
        return;
    };
    let word = |hash: u32| words[hash as usize & last];
    if words.len() > PREFETCH_WORDS {
        let fetched = &mut fetched[..hashes.len()];
        return look_ahead(
            hashes,
            |hash| prefetch(words, hash as usize & last),
            |index, hash| fetched[index] = word(hash),
        );
    }
    let (hash_groups, hash_rest) = hashes.as_chunks::<8>();
    let (groups, rest) = fetched.as_chunks_mut::<8>();
    for (group, hashes) in groups.iter_mut().zip(hash_groups) {
        for (slot, &hash) in group.iter_mut().zip(hashes) {
            *slot = word(hash);
        }
    }
    for (slot, &hash) in rest.iter_mut().zip(hash_rest) {
        *slot = word(hash);
    }
}

fn test_words(hashes: &[u32], fetched: &[u32], hits: &mut [u64]) {
    for ((hashes, fetched), hits) in hashes.chunks(64).zip(fetched.chunks(64)).zip(hits) {
        *hits = test_group(hashes, fetched);
    }
}

/// Tests up to 64 fetched words.
#[inline(always)]
pub(crate) fn test_group(hashes: &[u32], fetched: &[u32]) -> u64 {
    let tests = hashes.iter().zip(fetched).enumerate();
    tests.fold(0, |hits, (index, (&hash, &word))| {
        hits | u64::from(bits(hash) & !word == 0) << index
    })
}
