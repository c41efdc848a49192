//! AVX2 and AVX-512 twins of the filters' inner loops.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_ref};

use super::blocked::{self, Block, WORD_MIXERS};
use super::word::{BIT_MIXER, BIT_SHIFTS, test_group};

/// Fills `hits` from a test of `N` hashes at a time.
#[inline(always)]
fn probe_words<const N: usize>(
    words: &[u32],
    hashes: &[u32],
    hits: &mut [u64],
    test: impl Fn(&[u32; N]) -> u64,
) {
    let test_vectors = |hashes: &[[u32; N]]| {
        let vectors = hashes.iter().enumerate();
        vectors.fold(0, |hits, (index, hashes)| {
            hits | test(hashes) << (index * N)
        })
    };
    let (groups, rest) = hashes.as_chunks::<64>();
    for (hashes, hits) in groups.iter().zip(&mut *hits) {
        *hits = test_vectors(hashes.as_chunks().0);
    }
    if !rest.is_empty() {
        let (vectors, last) = rest.as_chunks();
        hits[groups.len()] = test_vectors(vectors) | test_group(words, last) << (vectors.len() * N);
    }
}

/// Loads that go straight into the lanes are faster than a gather instruction.
#[inline]
#[target_feature(enable = "avx2")]
fn fetch(words: &[u32], last: usize, hashes: &[u32; 8]) -> __m256i {
    let word = |lane: usize| words[hashes[lane] as usize & last] as i32;
    let half = |at| _mm_setr_epi32(word(at), word(at + 1), word(at + 2), word(at + 3));
    _mm256_setr_m128i(half(0), half(4))
}

#[target_feature(enable = "avx512f,bmi2")]
pub(crate) fn probe_words_avx512(words: &[u32], hashes: &[u32], hits: &mut [u64]) {
    let Some(last) = words.len().checked_sub(1) else {
        return;
    };
    probe_words::<16>(words, hashes, hits, |hashes| {
        let [low, high]: &[[u32; 8]; 2] = cast_ref(hashes);
        let low = _mm512_castsi256_si512(fetch(words, last, low));
        let fetched = _mm512_inserti64x4::<1>(low, fetch(words, last, high));
        let mixer = _mm512_set1_epi32(BIT_MIXER as i32);
        let mixed = _mm512_mullo_epi32(_mm512_rol_epi32::<16>(cast(*hashes)), mixer);
        let mut all = _mm512_set1_epi32(1);
        for shift in BIT_SHIFTS {
            let bit = _mm512_srlv_epi32(mixed, _mm512_set1_epi32(shift as i32));
            all = _mm512_and_si512(all, _mm512_rorv_epi32(fetched, bit));
        }
        u64::from(_mm512_test_epi32_mask(all, all))
    });
}

#[target_feature(enable = "avx2,bmi2")]
pub(crate) fn probe_words_avx2(words: &[u32], hashes: &[u32], hits: &mut [u64]) {
    let Some(last) = words.len().checked_sub(1) else {
        return;
    };
    probe_words::<8>(words, hashes, hits, |hashes| {
        let fetched = fetch(words, last, hashes);
        let hashes: __m256i = cast(*hashes);
        let rotated = _mm256_or_si256(
            _mm256_slli_epi32::<16>(hashes),
            _mm256_srli_epi32::<16>(hashes),
        );
        let mixed = _mm256_mullo_epi32(rotated, _mm256_set1_epi32(BIT_MIXER as i32));
        let mut all = _mm256_set1_epi32(1);
        for shift in BIT_SHIFTS {
            let bit = _mm256_srlv_epi32(mixed, _mm256_set1_epi32(shift as i32));
            let bit = _mm256_and_si256(bit, _mm256_set1_epi32(31));
            all = _mm256_and_si256(all, _mm256_srlv_epi32(fetched, bit));
        }
        _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32::<31>(all))) as u64
    });
}

#[inline]
#[target_feature(enable = "avx2")]
fn block_bits(hash: u32) -> __m256i {
    let mixed = _mm256_mullo_epi32(_mm256_set1_epi32(hash as i32), cast(WORD_MIXERS));
    _mm256_sllv_epi32(_mm256_set1_epi32(1), _mm256_srli_epi32::<27>(mixed))
}

#[target_feature(enable = "avx2,bmi2")]
pub(crate) fn probe_blocks(blocks: &[Block], hashes: &[u64], hits: &mut [u64]) {
    blocked::probe(blocks, hashes, hits, |block, hash| {
        _mm256_testc_si256(cast(*block), block_bits(hash)) != 0
    });
}

#[target_feature(enable = "avx2,bmi2")]
pub(crate) fn fill_blocks(blocks: &mut [Block], hashes: &[u64]) -> usize {
    blocked::fill(blocks, hashes, |block, hash| {
        let (before, bits) = (cast(*block), block_bits(hash));
        *block = cast(_mm256_or_si256(before, bits));
        _mm256_testc_si256(before, bits) == 0
    })
}
