//! AVX2 and AVX-512 twins of the filters' inner loops.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::blocked::{self, Block, WORD_MIXERS};
use super::word::{BIT_MIXER, BIT_SHIFTS, test_group};

/// Fills `hits` from a test of `N` words at a time.
#[inline(always)]
fn test_words<const N: usize>(
    hashes: &[u32],
    fetched: &[u32],
    hits: &mut [u64],
    test: impl Fn([u32; N], [u32; N]) -> u64,
) {
    let test_vectors = |hashes: &[[u32; N]], fetched: &[[u32; N]]| {
        let vectors = hashes.iter().zip(fetched).enumerate();
        vectors.fold(0, |hits, (index, (&hashes, &words))| {
            hits | test(hashes, words) << (index * N)
        })
    };
    let (hash_groups, hashes) = hashes.as_chunks::<64>();
    let (word_groups, words) = fetched.as_chunks::<64>();
    for ((hashes, words), hits) in hash_groups.iter().zip(word_groups).zip(&mut *hits) {
        *hits = test_vectors(hashes.as_chunks().0, words.as_chunks().0);
    }
    if !hashes.is_empty() {
        let (hashes, last_hashes) = hashes.as_chunks();
        let (words, last_words) = words.as_chunks();
        hits[hash_groups.len()] =
            test_vectors(hashes, words) | test_group(last_hashes, last_words) << (hashes.len() * N);
    }
}

#[target_feature(enable = "avx512f,bmi2")]
pub(crate) fn test_words_avx512(hashes: &[u32], fetched: &[u32], hits: &mut [u64]) {
    test_words::<16>(hashes, fetched, hits, |hashes, words| {
        let mixer = _mm512_set1_epi32(BIT_MIXER as i32);
        let mixed = _mm512_mullo_epi32(_mm512_rol_epi32::<16>(cast(hashes)), mixer);
        let mut all = _mm512_set1_epi32(1);
        for shift in BIT_SHIFTS {
            let bit = _mm512_srlv_epi32(mixed, _mm512_set1_epi32(shift as i32));
            all = _mm512_and_si512(all, _mm512_rorv_epi32(cast(words), bit));
        }
        u64::from(_mm512_test_epi32_mask(all, all))
    });
}

#[target_feature(enable = "avx2,bmi2")]
pub(crate) fn test_words_avx2(hashes: &[u32], fetched: &[u32], hits: &mut [u64]) {
    test_words::<8>(hashes, fetched, hits, |hashes, words| {
        let hashes: __m256i = cast(hashes);
        let rotated = _mm256_or_si256(
            _mm256_slli_epi32::<16>(hashes),
            _mm256_srli_epi32::<16>(hashes),
        );
        let mixed = _mm256_mullo_epi32(rotated, _mm256_set1_epi32(BIT_MIXER as i32));
        let mut all = _mm256_set1_epi32(1);
        for shift in BIT_SHIFTS {
            let bit = _mm256_srlv_epi32(mixed, _mm256_set1_epi32(shift as i32));
            let bit = _mm256_and_si256(bit, _mm256_set1_epi32(31));
            all = _mm256_and_si256(all, _mm256_srlv_epi32(cast(words), bit));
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
