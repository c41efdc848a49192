//! The AVX-512 twin of a query's rounds, for the family whose functions mix one digest.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::batches::BATCH;
use crate::hash::{MIXERS, series_offset};
use crate::prefetch;

/// Below this many words, prefetching costs more than the misses it hides.
const PREFETCH_WORDS: usize = 1 << 17;

/// The keys of a batch that are still in doubt. It exists only if the CPU has the instructions.
pub(super) struct Sieve {
    digests: [u64; BATCH],
    keys: [u64; BATCH],
    left: usize,
    /// Where each key's bit lies, and the word that holds it.
    cells: [[u64; 8]; BATCH / 8],
    fetched: [[u64; 8]; BATCH / 8],
}

impl Sieve {
    pub fn new() -> Option<Self> {
        use std::arch::is_x86_feature_detected as has;
        (has!("avx512f") && has!("avx512dq") && has!("popcnt")).then_some(Self {
            digests: [0; BATCH],
            keys: [0; BATCH],
            left: 0,
            cells: [[0; 8]; BATCH / 8],
            fetched: [[0; 8]; BATCH / 8],
        })
    }

    pub fn start(&mut self, digests: &[u64]) {
        self.left = digests.len();
        self.digests[..self.left].copy_from_slice(digests);
        self.keys = std::array::from_fn(|key| key as u64);
    }

    /// The places in the batch of the keys that no round has rejected.
    pub fn passed(&self) -> &[u64] {
        &self.keys[..self.left]
    }

    /// Drops the keys for which function `index` picks a clear bit among the `bits` of `words`.
    #[allow(unsafe_code)]
    pub fn round(&mut self, words: &[u64], bits: u32, index: u32) {
        // SAFETY: `new` found these instructions.
        unsafe { self.wide_round(words, bits, index) }
    }

    #[target_feature(enable = "avx512f,avx512dq,popcnt")]
    fn wide_round(&mut self, words: &[u64], bits: u32, index: u32) {
        let all = |value: u64| _mm512_set1_epi64(value as i64);
        let probed = std::mem::take(&mut self.left);
        // Lanes past the last key hold stale digests, which pick valid bits too.
        let cells = &mut self.cells[..probed.div_ceil(8)];
        for (cells, &digests) in cells.iter_mut().zip(self.digests.as_chunks::<8>().0) {
            let value = _mm512_add_epi64(cast(digests), all(series_offset(index.into())));
            let value = _mm512_xor_si512(value, _mm512_srli_epi64::<30>(value));
            let value = _mm512_mullo_epi64(value, all(MIXERS[0]));
            let value = _mm512_xor_si512(value, _mm512_srli_epi64::<27>(value));
            let value = _mm512_mullo_epi64(value, all(MIXERS[1]));
            let hash = _mm512_xor_si512(value, _mm512_srli_epi64::<31>(value));
            let low = _mm512_mul_epu32(hash, all(bits.into()));
            let high = _mm512_mul_epu32(_mm512_srli_epi64::<32>(hash), all(bits.into()));
            let product = _mm512_add_epi64(high, _mm512_srli_epi64::<32>(low));
            *cells = cast(_mm512_srli_epi64::<32>(product));
        }
        fetch(words, cells, &mut self.fetched);
        let mut left = 0;
        for (group, (&cells, &fetched)) in cells.iter().zip(&self.fetched).enumerate() {
            let shifted = _mm512_rorv_epi64(cast(fetched), cast(cells));
            let live = 0xff >> (8 - (probed - group * 8).min(8));
            let kept = _mm512_test_epi64_mask(shifted, all(1)) & live;
            for items in [&mut self.digests, &mut self.keys] {
                let packed =
                    _mm512_maskz_compress_epi64(kept, cast(items.as_chunks::<8>().0[group]));
                items[left..][..8].copy_from_slice(&cast::<_, [u64; 8]>(packed));
            }
            left += kept.count_ones() as usize;
        }
        self.left = left;
    }
}

/// Kept apart so that it compiles to scalar loads: some CPUs run gathers far slower.
#[inline(never)]
fn fetch(words: &[u64], cells: &[[u64; 8]], fetched: &mut [[u64; 8]]) {
    if words.len() > PREFETCH_WORDS {
        for &cell in cells.as_flattened() {
            prefetch(words, (cell / 64) as usize);
        }
    }
    for (fetched, cells) in fetched.iter_mut().zip(cells) {
        for (word, &cell) in fetched.iter_mut().zip(cells) {
            *word = words[(cell / 64) as usize];
        }
    }
}
