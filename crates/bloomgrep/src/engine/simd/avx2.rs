//! The kernels for AVX2.

use std::arch::x86_64::*;

use bloomgrep_filters::prefetch;
use bytemuck::cast;

use super::block::{BLOCK, Probes};
use super::portable;
use super::shapes::{ByteTables, GRAM_MIXER, Gram, Minimizer, RANK_WEIGHTS, padded};

/// Calls `$function::<N>` with `$count`, from 1 to 4, as `N`, so that its loops unroll.
macro_rules! unrolled {
    ($count:expr, $function:ident($($argument:expr),*)) => {
        match $count {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            _ => $function::<4>($($argument),*),
        }
    };
}
pub(super) use unrolled;

/// For each byte, the positions of its set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut bit = 0;
    while bit < 256 * 8 {
        let (byte, at) = (bit / 8, bit % 8);
        if byte >> at & 1 == 1 {
            table[byte][(byte as u32 & ((1 << at) - 1)).count_ones() as usize] = at as u8;
        }
        bit += 1;
    }
    table
};

#[inline(always)]
pub(super) fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    *bytes[at..].first_chunk().expect("blocks are padded")
}

#[inline]
#[target_feature(enable = "avx2")]
fn hash_words<const WORDS: usize>(gram: Gram, word: impl Fn(usize) -> __m256i) -> [u32; 8] {
    let mut hash = _mm256_setzero_si256();
    for index in 0..WORDS {
        let mut word = _mm256_or_si256(word(index), _mm256_set1_epi8(gram.fold() as i8));
        if index == WORDS - 1 {
            word = _mm256_and_si256(word, _mm256_set1_epi32(gram.last_word_mask() as i32));
        }
        let mixer = _mm256_set1_epi32(GRAM_MIXER as i32);
        hash = _mm256_mullo_epi32(_mm256_xor_si256(hash, word), mixer);
        hash = _mm256_xor_si256(hash, _mm256_srli_epi32::<16>(hash));
    }
    cast(hash)
}

/// Hashes eight grams, loaded one by one and transposed into words.
#[inline]
#[target_feature(enable = "avx2")]
fn hash_scattered<const WORDS: usize>(gram: Gram, load: impl Fn(usize) -> [u8; 16]) -> [u32; 8] {
    let pair = |index| _mm256_set_m128i(cast(load(index + 4)), cast(load(index)));
    let (a, b, c, d) = (pair(0), pair(1), pair(2), pair(3));
    let (low_ab, low_cd) = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
    let (high_ab, high_cd) = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
    let words = [
        _mm256_unpacklo_epi64(low_ab, low_cd),
        _mm256_unpackhi_epi64(low_ab, low_cd),
        _mm256_unpacklo_epi64(high_ab, high_cd),
        _mm256_unpackhi_epi64(high_ab, high_cd),
    ];
    hash_words::<WORDS>(gram, |index| words[index])
}

#[target_feature(enable = "avx2")]
pub(super) fn hash_strided(
    block: &[u8],
    count: usize,
    stride: usize,
    gram: Gram,
    hashes: &mut Probes,
) {
    let hashes = &mut hashes.as_chunks_mut().0[..count.div_ceil(8)];
    unrolled!(gram.words(), strided(block, stride, gram, hashes));
}

#[target_feature(enable = "avx2")]
fn strided<const WORDS: usize>(block: &[u8], stride: usize, gram: Gram, hashes: &mut [[u32; 8]]) {
    let spread: [u8; 32] = std::array::from_fn(|at| (at / 4 % 4 * stride + at % 4) as u8);
    assert!(stride <= 16);
    for (index, hashes) in hashes.iter_mut().enumerate() {
        let bytes = &block[index * 8 * stride..][..128];
        *hashes = if stride <= 4 {
            // One word of four neighbouring grams lies within 16 bytes.
            hash_words::<WORDS>(gram, |word| {
                let half = |first: usize| cast(bytes_at::<16>(bytes, first * stride + word * 4));
                _mm256_shuffle_epi8(_mm256_set_m128i(half(4), half(0)), cast(spread))
            })
        } else {
            hash_scattered::<WORDS>(gram, |lane| bytes_at(bytes, lane * stride))
        };
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn hash_grams(bytes: &[u8], positions: &[u32], gram: Gram, hashes: &mut [u32]) {
    let (groups, rest) = positions.as_chunks();
    let (hash_groups, hash_rest) = hashes[..positions.len()].as_chunks_mut();
    unrolled!(gram.words(), scattered(bytes, groups, gram, hash_groups));
    portable::hash_grams(bytes, rest, gram, hash_rest);
}

#[target_feature(enable = "avx2")]
fn scattered<const WORDS: usize>(
    bytes: &[u8],
    positions: &[[u32; 8]],
    gram: Gram,
    hashes: &mut [[u32; 8]],
) {
    let limit = _mm256_set1_epi32(bytes.len().saturating_sub(15).min(u32::MAX as usize) as i32);
    for (positions, hashes) in positions.iter().zip(hashes) {
        let group: __m256i = cast(*positions);
        let past_limit = _mm256_cmpeq_epi32(_mm256_max_epu32(group, limit), group);
        if _mm256_movemask_epi8(past_limit) == 0 {
            *hashes = hash_scattered::<WORDS>(gram, |lane| {
                // SAFETY: every position of the group has 16 bytes after it, as just checked.
                unsafe {
                    bytes
                        .as_ptr()
                        .add(positions[lane] as usize)
                        .cast::<[u8; 16]>()
                        .read()
                }
            });
        } else {
            portable::hash_grams(bytes, positions, gram, hashes);
        }
    }
}

/// The minimizer ranks of 32 positions.
#[inline]
#[target_feature(enable = "avx2")]
fn ranks(bytes: &[u8; 35], fold: u8) -> __m256i {
    let [a, b, c, d] = RANK_WEIGHTS;
    let pair = |at, weights: [i8; 2]| {
        let bytes = _mm256_or_si256(
            cast(bytes_at::<32>(bytes, at)),
            _mm256_set1_epi8(fold as i8),
        );
        _mm256_maddubs_epi16(bytes, _mm256_set1_epi16(cast(weights)))
    };
    let even = _mm256_add_epi16(pair(0, [a, b]), pair(2, [c, d]));
    let odd = _mm256_add_epi16(pair(1, [a, b]), pair(3, [c, d]));
    _mm256_or_si256(
        _mm256_and_si256(even, _mm256_set1_epi16(255)),
        _mm256_slli_epi16::<8>(odd),
    )
}

#[target_feature(enable = "avx2,bmi1")]
pub(super) fn find_minimizers(bytes: &[u8], shape: Minimizer, fold: u8, positions: &mut [u32]) {
    let outside: [u8; 32] = std::array::from_fn(|at| if at < shape.ranks() { 0 } else { 255 });
    let picked: [u8; 33] = std::array::from_fn(|at| at as u8 % shape.width() as u8);
    for position in positions {
        let window = &bytes[*position as usize..];
        let ranks = match window.first_chunk() {
            Some(window) => ranks(window, fold),
            None => ranks(&padded(window), fold),
        };
        let ranks = _mm256_or_si256(ranks, cast(outside));
        let half = _mm_min_epu8(
            _mm256_castsi256_si128(ranks),
            _mm256_extracti128_si256::<1>(ranks),
        );
        let least = _mm_minpos_epu16(_mm_min_epu8(half, _mm_srli_epi16::<8>(half)));
        let equal = _mm256_movemask_epi8(_mm256_cmpeq_epi8(ranks, _mm256_broadcastb_epi8(least)));
        *position += u32::from(picked[equal.trailing_zeros() as usize]);
    }
}

/// Writes `base` plus the position of each set bit from `count` on. Returns the new count.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn push_set_bits(mask: u32, base: usize, positions: &mut Probes, count: usize) -> usize {
    let room: &mut [u32; 40] = positions[count..]
        .first_chunk_mut()
        .expect("probes have spare room");
    for (index, byte) in mask.to_le_bytes().into_iter().enumerate() {
        let before = (mask & ((1 << (index * 8)) - 1)).count_ones() as usize;
        let bits = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(cast(SET_BITS[usize::from(byte)])));
        let found = _mm256_add_epi32(bits, _mm256_set1_epi32((base + index * 8) as i32));
        room[before..before + 8].copy_from_slice(&cast::<_, [u32; 8]>(found));
    }
    count + mask.count_ones() as usize
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn hash_minimizers(
    block: &[u8],
    len: usize,
    shape: Minimizer,
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let fill_ranks = |row: &mut [u8]| {
        for (row, bytes) in row
            .as_chunks_mut::<32>()
            .0
            .iter_mut()
            .zip(block.array_windows().step_by(32))
        {
            *row = cast(ranks(bytes, gram.fold()));
        }
    };
    let mut count = 0;
    portable::select(len, shape, fill_ranks, |base, &own, &best| {
        let mask = _mm256_movemask_epi8(_mm256_cmpeq_epi8(cast(own), cast(best)));
        count = push_set_bits(mask as u32, base, positions, count);
    });
    hash_grams(block, &positions[..count], gram, hashes);
    count
}

#[target_feature(enable = "avx2")]
pub(super) fn match_bytes(block: &[u8], tables: &ByteTables, hits: &mut [u64]) {
    unrolled!(tables.lanes.len(), match_lanes(block, tables, hits));
}

#[target_feature(enable = "avx2")]
fn match_lanes<const LANES: usize>(block: &[u8], tables: &ByteTables, hits: &mut [u64]) {
    let lanes: [_; LANES] = std::array::from_fn(|index| tables.lanes[index]);
    let (fold, nibble) = (_mm256_set1_epi8(tables.fold as i8), _mm256_set1_epi8(15));
    let look_up = |table: [u8; 16], at| {
        _mm256_shuffle_epi8(
            _mm256_broadcastsi128_si256(cast(table)),
            _mm256_and_si256(at, nibble),
        )
    };
    for (index, hits) in hits.iter_mut().enumerate() {
        // A mapped file is not in the cache yet.
        prefetch(block, index * 64 + BLOCK);
        let bytes = &block[index * 64..][..96];
        let half = |from: usize| {
            let mut groups = _mm256_set1_epi8(-1);
            for lane in &lanes {
                let bytes =
                    _mm256_or_si256(cast(bytes_at::<32>(bytes, from + lane.offset % 32)), fold);
                groups = _mm256_and_si256(groups, look_up(lane.low, bytes));
                groups =
                    _mm256_and_si256(groups, look_up(lane.high, _mm256_srli_epi16::<4>(bytes)));
            }
            !_mm256_movemask_epi8(_mm256_cmpeq_epi8(groups, _mm256_setzero_si256())) as u32
        };
        *hits = u64::from(half(0)) | u64::from(half(32)) << 32;
    }
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn find_newlines(block: &[u8], positions: &mut Probes) -> usize {
    (0..block.len()).step_by(32).fold(0, |count, base| {
        let equal = _mm256_cmpeq_epi8(cast(padded::<32>(&block[base..])), _mm256_set1_epi8(10));
        push_set_bits(_mm256_movemask_epi8(equal) as u32, base, positions, count)
    })
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn list_set_bits(words: &[u64], positions: &mut Probes) -> usize {
    let halves = bytemuck::cast_slice::<u64, u32>(words).iter().enumerate();
    halves.fold(0, |count, (index, &half)| {
        push_set_bits(half, index * 32, positions, count)
    })
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn hash_marked(
    block: &[u8],
    marks: &[u64],
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let count = list_set_bits(marks, positions);
    hash_grams(block, &positions[..count], gram, hashes);
    count
}

pub(super) use super::bases::short_words;
super::bases::base_kernels!(#[target_feature(enable = "avx2")]);

#[target_feature(enable = "avx2")]
pub(super) fn filled_words(words: &[u64]) -> u64 {
    let (vectors, rest) = words.as_chunks::<4>();
    vectors
        .iter()
        .rev()
        .fold(portable::filled_words(rest), |filled, &words| {
            let empty = _mm256_cmpeq_epi64(cast(words), _mm256_setzero_si256());
            filled << 4 | (_mm256_movemask_pd(_mm256_castsi256_pd(empty)) ^ 15) as u64
        })
}
