//! The vector operations of AVX2.

use std::arch::x86_64::*;

use bloomgrep_filters::{InstructionSet, Kernel};
use bytemuck::cast;

use super::block::Probes;
use super::halves;
use super::shapes::RANK_WEIGHTS;
use super::vectors::{Halves, Vectors, intrinsics};

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        let set = kernel.instruction_set();
        matches!(set, InstructionSet::Avx2 | InstructionSet::Avx512).then_some(Self(()))
    }
}

impl Vectors for Avx2 {
    type Vector = __m256i;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { compiled(work) }
    }

    intrinsics! {
        fn splat_byte(byte: u8) -> __m256i { _mm256_set1_epi8(byte as i8) }
        fn splat_word(word: u32) -> __m256i { _mm256_set1_epi32(word as i32) }
        fn and(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn or(a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn multiply_words(a: __m256i, b: __m256i) -> __m256i { _mm256_mullo_epi32(a, b) }
        fn upper_halves(words: __m256i) -> __m256i { _mm256_srli_epi32::<16>(words) }
        fn look_up_low(table: [u8; 16], bytes: __m256i) -> __m256i {
            let places = _mm256_and_si256(bytes, _mm256_set1_epi8(15));
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(table)), places)
        }
        fn look_up_high(table: [u8; 16], bytes: __m256i) -> __m256i {
            let places = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(table)), places)
        }
        fn equal_bytes(a: __m256i, b: __m256i) -> u64 {
            u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32)
        }
    }

    #[inline(always)]
    fn filled_bytes(self, bytes: __m256i) -> u64 {
        u64::from(!(self.equal_bytes(bytes, self.splat_byte(0)) as u32))
    }

    #[inline(always)]
    fn push_set_bits(self, mask: u64, base: usize, positions: &mut Probes, count: usize) -> usize {
        halves::push_set_bits(self, mask as u32, base, positions, count)
    }
}

impl Halves for Avx2 {
    intrinsics! {
        fn join(low: [u8; 16], high: [u8; 16]) -> __m256i {
            _mm256_set_m128i(cast(high), cast(low))
        }
        fn shuffle(bytes: __m256i, places: __m256i) -> __m256i {
            _mm256_shuffle_epi8(bytes, places)
        }
        fn transpose(rows: [__m256i; 4]) -> [__m256i; 4] {
            let [a, b, c, d] = rows;
            let (low_ab, low_cd) = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
            let (high_ab, high_cd) = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
            [
                _mm256_unpacklo_epi64(low_ab, low_cd),
                _mm256_unpackhi_epi64(low_ab, low_cd),
                _mm256_unpacklo_epi64(high_ab, high_cd),
                _mm256_unpackhi_epi64(high_ab, high_cd),
            ]
        }
        fn widen(bytes: [u8; 8], base: u32) -> __m256i {
            let words = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(cast(bytes)));
            _mm256_add_epi32(words, _mm256_set1_epi32(base as i32))
        }
        fn ranks(bytes: &[u8; 35], fold: u8) -> __m256i { ranks(bytes, fold) }
        fn least_byte(bytes: __m256i) -> __m256i {
            let high = _mm256_extracti128_si256::<1>(bytes);
            let half = _mm_min_epu8(_mm256_castsi256_si128(bytes), high);
            _mm256_broadcastb_epi8(_mm_minpos_epu16(_mm_min_epu8(half, _mm_srli_epi16::<8>(half))))
        }
        fn are_all_below(words: __m256i, limit: u32) -> bool {
            let greater = _mm256_max_epu32(words, _mm256_set1_epi32(limit as i32));
            _mm256_movemask_epi8(_mm256_cmpeq_epi32(greater, words)) == 0
        }
        fn filled_numbers(numbers: [u64; 4]) -> u64 {
            let empty = _mm256_cmpeq_epi64(cast(numbers), _mm256_setzero_si256());
            (_mm256_movemask_pd(_mm256_castsi256_pd(empty)) ^ 15) as u64
        }
        fn stagger(numbers: [u64; 8]) -> [u64; 2] {
            let mut all = _mm_cvtsi64_si128(numbers[0] as i64);
            macro_rules! add {
                ($($at:literal)*) => {$(
                    let number = _mm_cvtsi64_si128(numbers[$at] as i64);
                    all = _mm_or_si128(all, _mm_slli_si128::<$at>(number));
                )*};
            }
            add!(1 2 3 4 5 6 7);
            cast(all)
        }
    }
}

/// Bytes cannot be multiplied, so the even and odd positions are summed apart, in 16 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn ranks(bytes: &[u8; 35], fold: u8) -> __m256i {
    let [a, b, c, d] = RANK_WEIGHTS;
    let pair = |at: usize, weights: [i8; 2]| {
        let bytes = bytemuck::pod_read_unaligned(&bytes[at..][..32]);
        let bytes = _mm256_or_si256(bytes, _mm256_set1_epi8(fold as i8));
        _mm256_maddubs_epi16(bytes, _mm256_set1_epi16(cast(weights)))
    };
    let even = _mm256_add_epi16(pair(0, [a, b]), pair(2, [c, d]));
    let odd = _mm256_add_epi16(pair(1, [a, b]), pair(3, [c, d]));
    _mm256_or_si256(
        _mm256_and_si256(even, _mm256_set1_epi16(255)),
        _mm256_slli_epi16::<8>(odd),
    )
}
