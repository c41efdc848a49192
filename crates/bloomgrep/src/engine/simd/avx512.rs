//! The kernels for AVX-512, built on its byte permutes.

use std::arch::x86_64::*;

use bloomgrep_filters::{InstructionSet, Kernel};
use bytemuck::cast;

use super::block::{BLOCK, Probes};
use super::shapes::{Gram, Minimizer, RANK_WEIGHTS};
use super::shared;
use super::vectors::{Vectors, intrinsics, unrolled};

const fn lanes_divided_by(divisor: u8) -> [u8; 64] {
    let mut lanes = [0; 64];
    let mut at = 0;
    while at < 64 {
        lanes[at] = at as u8 / divisor;
        at += 1;
    }
    lanes
}
const LANE_NUMBERS: [u8; 64] = lanes_divided_by(1);
const WORD_NUMBERS: [u8; 64] = lanes_divided_by(4);

#[inline(always)]
fn load(bytes: &[u8], at: usize) -> __m512i {
    bytemuck::pod_read_unaligned(&bytes[at..][..64])
}

#[derive(Clone, Copy)]
pub(super) struct Avx512(());

impl Avx512 {
    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        (kernel.instruction_set() == InstructionSet::Avx512).then_some(Self(()))
    }
}

impl Vectors for Avx512 {
    type Vector = __m512i;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { compiled(work) }
    }

    intrinsics! {
        fn splat_byte(byte: u8) -> __m512i { _mm512_set1_epi8(byte as i8) }
        fn splat_word(word: u32) -> __m512i { _mm512_set1_epi32(word as i32) }
        fn and(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn or(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn multiply_words(a: __m512i, b: __m512i) -> __m512i { _mm512_mullo_epi32(a, b) }
        fn upper_halves(words: __m512i) -> __m512i { _mm512_srli_epi32::<16>(words) }
        // Four copies of the table make all but the low four bits of a place irrelevant.
        fn look_up_low(table: [u8; 16], bytes: __m512i) -> __m512i {
            _mm512_permutexvar_epi8(bytes, _mm512_broadcast_i32x4(cast(table)))
        }
        fn look_up_high(table: [u8; 16], bytes: __m512i) -> __m512i {
            let places = _mm512_srli_epi16::<4>(bytes);
            _mm512_permutexvar_epi8(places, _mm512_broadcast_i32x4(cast(table)))
        }
        fn equal_bytes(a: __m512i, b: __m512i) -> u64 { _mm512_cmpeq_epi8_mask(a, b) }
        fn filled_bytes(bytes: __m512i) -> u64 { _mm512_test_epi8_mask(bytes, bytes) }
        fn push_set_bits(mask: u64, base: usize, positions: &mut Probes, count: usize) -> usize {
            push_set_bits(mask, base, positions, count)
        }
    }
}

/// `pick` gives sixteen grams' words, from the places of those words' bytes within a gram.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn hash_words<const WORDS: usize>(gram: Gram, pick: impl Fn(__m512i) -> __m512i) -> [u32; 16] {
    let mut words = [_mm512_setzero_si512(); WORDS];
    for (index, word) in words.iter_mut().enumerate() {
        *word = pick(_mm512_set1_epi32(0x0302_0100 + 0x0404_0404 * index as i32));
    }
    // Hashing needs no instructions but those that this function has.
    cast(shared::hash_words(Avx512(()), gram, &words))
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn hash_strided(
    block: &[u8],
    count: usize,
    stride: usize,
    gram: Gram,
    hashes: &mut Probes,
) {
    let hashes = &mut hashes.as_chunks_mut().0[..count.div_ceil(16)];
    unrolled!(gram.words(), strided(block, stride, gram, hashes));
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn strided<const WORDS: usize>(block: &[u8], stride: usize, gram: Gram, hashes: &mut [[u32; 16]]) {
    assert!(stride <= 16);
    // Sixteen grams come from 64 bytes, from 128, or eight at a time from 128.
    let group = if stride <= 7 { 15 } else { 7 };
    let numbers = _mm512_and_si512(cast(WORD_NUMBERS), _mm512_set1_epi8(group));
    let starts = _mm512_mullo_epi16(numbers, _mm512_set1_epi16(stride as i16));
    for (index, hashes) in hashes.iter_mut().enumerate() {
        let bytes = &block[index * 16 * stride..][..256];
        let pick = |from: usize, word| {
            let wanted = _mm512_add_epi8(starts, word);
            _mm512_permutex2var_epi8(load(bytes, from), wanted, load(bytes, from + 64))
        };
        *hashes = match stride {
            ..=3 => hash_words::<WORDS>(gram, |word| {
                _mm512_permutexvar_epi8(_mm512_add_epi8(starts, word), load(bytes, 0))
            }),
            4..=7 => hash_words::<WORDS>(gram, |word| pick(0, word)),
            _ => hash_words::<WORDS>(gram, |word| {
                _mm512_mask_blend_epi32(0xff00, pick(0, word), pick(8 * stride, word))
            }),
        };
    }
}

/// The minimizer ranks of 64 positions.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn ranks(bytes: &[u8], fold: u8) -> __m512i {
    let [a, b, c, d] = RANK_WEIGHTS;
    let pair = |at, weights: [i8; 2]| {
        let bytes = _mm512_or_si512(load(bytes, at), _mm512_set1_epi8(fold as i8));
        _mm512_maddubs_epi16(bytes, _mm512_set1_epi16(cast(weights)))
    };
    let even = _mm512_add_epi16(pair(0, [a, b]), pair(2, [c, d]));
    let odd = _mm512_add_epi16(pair(1, [a, b]), pair(3, [c, d]));
    _mm512_mask_blend_epi8(0xaaaa_aaaa_aaaa_aaaa, even, _mm512_slli_epi16::<8>(odd))
}

/// Delays a stream of vectors by a number of bytes.
#[derive(Clone, Copy)]
struct Delay {
    lanes: __m512i,
    previous: __m512i,
}

impl Delay {
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn new(bytes: usize) -> Self {
        Self {
            lanes: _mm512_add_epi8(cast(LANE_NUMBERS), _mm512_set1_epi8(64 - bytes as i8)),
            previous: _mm512_setzero_si512(),
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512vbmi")]
    fn pass(&mut self, next: __m512i) -> __m512i {
        _mm512_permutex2var_epi8(
            std::mem::replace(&mut self.previous, next),
            self.lanes,
            next,
        )
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub(super) fn hash_minimizers(
    block: &[u8],
    len: usize,
    shape: Minimizer,
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let mut masks = [0; BLOCK / 64 + 2];
    let masks = &mut masks[..len / 64 + 1];
    let steps = shape.width().next_power_of_two().ilog2();
    unrolled!(steps, select(block, shape, gram.fold(), masks));
    let dense = shape.density() > 0.21;
    unrolled!(
        gram.words(),
        hash_selected(block, &masks[1..], dense, gram, positions, hashes)
    )
}

/// The passes of [`super::portable::select`], kept in registers. The first mask is spent on
/// filling the delays, after which lanes and positions line up.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn select<const STEPS: usize>(block: &[u8], shape: Minimizer, fold: u8, masks: &mut [u64]) {
    let ([first, second], shifts) = (shape.round_shifts(), shape.neighbour_shifts());
    let mut rounds = [Delay::new(first), Delay::new(second)];
    let mut minima = [Delay::new(0); STEPS];
    for (delay, shift) in minima.iter_mut().zip(shifts) {
        *delay = Delay::new(shift);
    }
    let mut maxima = minima;
    let mut line_up = Delay::new(shape.width() - 1);
    let lead = shape.ranks() - 1;
    let mut own = Delay::new(64 - lead).pass(ranks(block, fold));
    for (index, mask) in masks.iter_mut().enumerate() {
        for delay in &mut rounds {
            own = _mm512_min_epu8(own, delay.pass(own));
        }
        let mut best = own;
        for delay in &mut minima {
            best = _mm512_min_epu8(best, delay.pass(best));
        }
        for delay in &mut maxima {
            best = _mm512_max_epu8(best, delay.pass(best));
        }
        *mask = _mm512_cmpeq_epi8_mask(best, line_up.pass(own));
        own = ranks(&block[index * 64 + lead..][..67], fold);
    }
}

/// Always hashing a second group when `dense` is cheaper than mispredicting the need for it.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
fn hash_selected<const WORDS: usize>(
    block: &[u8],
    masks: &[u64],
    dense: bool,
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let mut count = 0;
    for (index, &mask) in masks.iter().enumerate() {
        let bytes = &block[index * 64..][..128];
        let (low, high) = (load(bytes, 0), load(bytes, 64));
        let selected = _mm512_maskz_compress_epi8(mask, cast(LANE_NUMBERS));
        let (positions, hashes) = (&mut positions[count..][..64], &mut hashes[count..][..64]);
        let mut hash_group = |first: usize| {
            let numbers = _mm512_add_epi8(cast(WORD_NUMBERS), _mm512_set1_epi8(first as i8));
            let starts = _mm512_permutexvar_epi8(numbers, selected);
            let base = _mm512_set1_epi32(index as i32 * 64);
            let found = _mm512_add_epi32(_mm512_srli_epi32::<24>(starts), base);
            positions[first..first + 16].copy_from_slice(&cast::<_, [u32; 16]>(found));
            hashes[first..first + 16].copy_from_slice(&hash_words::<WORDS>(gram, |word| {
                _mm512_permutex2var_epi8(low, _mm512_add_epi8(starts, word), high)
            }));
        };
        let found = mask.count_ones() as usize;
        hash_group(0);
        if found > if dense { 0 } else { 16 } {
            hash_group(16);
            if found > 32 {
                hash_group(32);
                hash_group(48);
            }
        }
        count += found;
    }
    count
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
fn push_set_bits(mask: u64, base: usize, positions: &mut Probes, count: usize) -> usize {
    let groups: [__m128i; 4] = cast(_mm512_maskz_compress_epi8(mask, cast(LANE_NUMBERS)));
    let widen = |group| {
        cast(_mm512_add_epi32(
            _mm512_cvtepu8_epi32(group),
            _mm512_set1_epi32(base as i32),
        ))
    };
    let room = positions[count..][..64].as_chunks_mut::<16>().0;
    let found = mask.count_ones() as usize;
    room[0] = widen(groups[0]);
    if found > 16 {
        (room[1], room[2], room[3]) = (widen(groups[1]), widen(groups[2]), widen(groups[3]));
    }
    count + found
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub(super) fn hash_marked(
    block: &[u8],
    marks: &[u64],
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    unrolled!(
        gram.words(),
        hash_selected(block, marks, false, gram, positions, hashes)
    )
}

/// Eight strides are a whole number of bytes, so one permute and one shift serve every group.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn short_words(packed: &[u8], first: usize, stride: usize, words: &mut [u64]) {
    let groups = if stride <= 32 { words.len() / 8 } else { 0 };
    let (whole, rest) = words.split_at_mut(groups * 8);
    let places: [u64; 8] = std::array::from_fn(|index| (first % 4 + index * stride.min(32)) as u64);
    let lanes = cast(places.map(|at| at / 4 * 0x0101_0101_0101_0101 + 0x0706_0504_0302_0100));
    let shifts = cast(places.map(|at| at % 4 * 2));
    for (index, group) in whole.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let bytes = load(packed, first / 4 + index * 2 * stride);
        *group = cast(_mm512_srlv_epi64(
            _mm512_permutexvar_epi8(lanes, bytes),
            shifts,
        ));
    }
    super::bases::short_words(packed, first + groups * 8 * stride, stride, rest);
}
