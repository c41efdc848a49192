//! The filter with the cheapest look-up: all of a member's bits lie in one 32-bit word.

use std::ops::{Deref, DerefMut};

use super::kernel::{Kernel, look_ahead, prefetch, prefetcher};
use super::portable::{test_words, word_bits};

/// Words prefetched before any is tested, so that their cache misses overlap.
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

    /// A function that starts loading the word of a hash, for a look-up that is soon to come.
    #[inline]
    pub fn prefetcher(&self) -> impl Fn(u32) {
        let words = &*self.words;
        move |hash| prefetch(words, hash as usize & (words.len() - 1))
    }

    /// Sets bit `i % 64` of `hits[i / 64]` where `hashes[i]` may be a member, and clears the
    /// other bits of those words.
    ///
    /// # Panics
    /// If `hits` has fewer bits than there are hashes.
    pub fn contains_all(&self, kernel: Kernel, hashes: &[u32], hits: &mut [u64]) {
        let hits = &mut hits[..hashes.len().div_ceil(64)];
        let words = &*self.words;
        if words.len() <= PREFETCH_WORDS {
            return probe(kernel, words, hashes, hits);
        }
        let load = self.prefetcher();
        for (hashes, hits) in hashes.chunks(BATCH).zip(hits.chunks_mut(BATCH / 64)) {
            hashes.iter().for_each(|&hash| load(hash));
            probe(kernel, words, hashes, hits);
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
            |_, hash| words[hash as usize & last] |= word_bits(hash),
        );
    }
}

#[allow(unsafe_code)]
fn probe(kernel: Kernel, words: &[u32], hashes: &[u32], hits: &mut [u64]) {
    match kernel.instruction_set() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Kernel` exists only for instructions that the CPU has.
        super::kernel::InstructionSet::Avx512 => unsafe {
            super::x86::probe_words_avx512(words, hashes, hits)
        },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        super::kernel::InstructionSet::Avx2 => unsafe {
            super::x86::probe_words_avx2(words, hashes, hits)
        },
        #[cfg(target_arch = "aarch64")]
        // SAFETY: a `Kernel` exists only for instructions that the CPU has.
        super::kernel::InstructionSet::Neon => unsafe {
            super::neon::probe_words(words, hashes, hits)
        },
        _ => {
            for (hashes, hits) in hashes.chunks(64).zip(hits) {
                *hits = test_words(words, hashes);
            }
        }
    }
}
