//! AVX2 and AVX-512 twins of the filters' inner loops.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_ref};

use super::portable::{self, BIT_MIXER, BIT_SHIFTS, Block, WORD_MIXERS, probe_in_vectors};

/// The words of eight hashes. Loads that go straight into the lanes are faster than a gather
/// instruction. A function with target features might not be inlined.
macro_rules! fetch {
    ($words:expr, $last:expr, $hashes:expr) => {{
        let word = |lane: usize| $words[$hashes[lane] as usize & $last] as i32;
        let low = _mm_setr_epi32(word(0), word(1), word(2), word(3));
        _mm256_setr_m128i(low, _mm_setr_epi32(word(4), word(5), word(6), word(7)))
    }};
}

#[target_feature(enable = "avx512f,bmi2")]
pub(crate) fn probe_words_avx512(words: &[u32], hashes: &[u32], hits: &mut [u64]) {
    let Some(last) = words.len().checked_sub(1) else {
        return;
    };
    probe_in_vectors::<16, u16>(words, hashes, hits, |hashes| {
        let [low, high]: &[[u32; 8]; 2] = cast_ref(hashes);
        let low = _mm512_castsi256_si512(fetch!(words, last, low));
        let fetched = _mm512_inserti64x4::<1>(low, fetch!(words, last, high));
        let mixer = _mm512_set1_epi32(BIT_MIXER as i32);
        let mixed = _mm512_mullo_epi32(_mm512_rol_epi32::<16>(cast(*hashes)), mixer);
        let mut all = _mm512_set1_epi32(1);
        for shift in BIT_SHIFTS {
            let bit = _mm512_srlv_epi32(mixed, _mm512_set1_epi32(shift as i32));
            all = _mm512_and_si512(all, _mm512_rorv_epi32(fetched, bit));
        }
        _mm512_test_epi32_mask(all, all)
    });
}

#[target_feature(enable = "avx2,bmi2")]
pub(crate) fn probe_words_avx2(words: &[u32], hashes: &[u32], hits: &mut [u64]) {
    let Some(last) = words.len().checked_sub(1) else {
        return;
    };
    probe_in_vectors::<8, u8>(words, hashes, hits, |hashes| {
        let fetched = fetch!(words, last, hashes);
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
        _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32::<31>(all))) as u8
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
    portable::probe(blocks, hashes, hits, |block, hash| {
        _mm256_testc_si256(cast(*block), block_bits(hash)) != 0
    });
}

#[target_feature(enable = "avx2,bmi2")]
pub(crate) fn fill_blocks(blocks: &mut [Block], hashes: &[u64]) -> usize {
    portable::fill(blocks, hashes, |block, hash| {
        let (before, bits) = (cast(*block), block_bits(hash));
        *block = cast(_mm256_or_si256(before, bits));
        _mm256_testc_si256(before, bits) == 0
    })
}
