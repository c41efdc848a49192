//! The vector operations of NEON. Two of its registers make one vector, which keeps more of a
//! core's pipes busy and lets it share the kernels of AVX2.

use std::arch::aarch64::*;

use bloomgrep_filters::{InstructionSet, Kernel};
use bytemuck::cast;

use super::block::Probes;
use super::halves;
use super::shapes::RANK_WEIGHTS;
use super::vectors::{Halves, Vectors, intrinsics};

type Pair = [uint8x16_t; 2];

#[derive(Clone, Copy)]
pub(super) struct Neon(());

impl Neon {
    /// Every target that has the standard library is compiled with NEON.
    pub const ALWAYS: Self = Self(());

    #[inline]
    pub fn of(kernel: Kernel) -> Option<Self> {
        (kernel.instruction_set() == InstructionSet::Neon).then_some(Self(()))
    }
}

/// Applies `$operation` to both halves of each vector, read as whatever it takes.
macro_rules! each {
    ($operation:path, $($vector:expr),*) => {
        [cast($operation($(cast($vector[0])),*)), cast($operation($(cast($vector[1])),*))]
    };
}

impl Vectors for Neon {
    type Vector = Pair;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    intrinsics! {
        fn splat_byte(byte: u8) -> Pair { [vdupq_n_u8(byte); 2] }
        fn splat_word(word: u32) -> Pair { [cast(vdupq_n_u32(word)); 2] }
        fn and(a: Pair, b: Pair) -> Pair { each!(vandq_u8, a, b) }
        fn or(a: Pair, b: Pair) -> Pair { each!(vorrq_u8, a, b) }
        fn xor(a: Pair, b: Pair) -> Pair { each!(veorq_u8, a, b) }
        fn multiply_words(a: Pair, b: Pair) -> Pair { each!(vmulq_u32, a, b) }
        fn upper_halves(words: Pair) -> Pair { each!(vshrq_n_u32::<16>, words) }
        fn look_up_low(table: [u8; 16], bytes: Pair) -> Pair {
            let places: Pair = each!(vandq_u8, bytes, [vdupq_n_u8(15); 2]);
            each!(vqtbl1q_u8, [table; 2], places)
        }
        fn look_up_high(table: [u8; 16], bytes: Pair) -> Pair {
            let places: Pair = each!(vshrq_n_u8::<4>, bytes);
            each!(vqtbl1q_u8, [table; 2], places)
        }
        fn equal_bytes(a: Pair, b: Pair) -> u64 { mask(each!(vceqq_u8, a, b)) }
        fn filled_bytes(bytes: Pair) -> u64 { mask(each!(vtstq_u8, bytes, bytes)) }
    }

    #[inline(always)]
    fn push_set_bits(self, mask: u64, base: usize, positions: &mut Probes, count: usize) -> usize {
        halves::push_set_bits(self, mask as u32, base, positions, count)
    }
}

impl Halves for Neon {
    #[inline(always)]
    fn join(self, low: [u8; 16], high: [u8; 16]) -> Pair {
        [cast(low), cast(high)]
    }

    /// ARM shifts an operand for free, so plain code is as good.
    #[inline(always)]
    fn stagger(self, numbers: [u64; 8]) -> [u64; 2] {
        super::portable::stagger(numbers)
    }

    intrinsics! {
        fn shuffle(bytes: Pair, places: Pair) -> Pair { each!(vqtbl1q_u8, bytes, places) }
        fn transpose(rows: [Pair; 4]) -> [Pair; 4] {
            let [a, b, c, d] = rows;
            let [low_ab, low_cd]: [Pair; 2] = [each!(vzip1q_u32, a, b), each!(vzip1q_u32, c, d)];
            let [high_ab, high_cd]: [Pair; 2] = [each!(vzip2q_u32, a, b), each!(vzip2q_u32, c, d)];
            [
                each!(vzip1q_u64, low_ab, low_cd),
                each!(vzip2q_u64, low_ab, low_cd),
                each!(vzip1q_u64, high_ab, high_cd),
                each!(vzip2q_u64, high_ab, high_cd),
            ]
        }
        fn widen(bytes: [u8; 8], base: u32) -> Pair {
            let (wide, base) = (vmovl_u8(cast(bytes)), vdupq_n_u32(base));
            [cast(vaddw_u16(base, vget_low_u16(wide))), cast(vaddw_high_u16(base, wide))]
        }
        fn ranks(bytes: &[u8; 35], fold: u8) -> Pair {
            let mut ranks = [vdupq_n_u8(0); 2];
            for (at, weight) in RANK_WEIGHTS.into_iter().enumerate() {
                let bytes: Pair = bytemuck::pod_read_unaligned(&bytes[at..][..32]);
                let bytes: Pair = each!(vorrq_u8, bytes, [vdupq_n_u8(fold); 2]);
                ranks = each!(vmlaq_u8, ranks, bytes, [vdupq_n_u8(weight as u8); 2]);
            }
            ranks
        }
        fn least_byte(bytes: Pair) -> Pair {
            [vdupq_n_u8(vminvq_u8(vminq_u8(bytes[0], bytes[1]))); 2]
        }
        fn are_all_below(words: Pair, limit: u32) -> bool {
            vmaxvq_u32(vmaxq_u32(cast(words[0]), cast(words[1]))) < limit
        }
        fn filled_numbers(numbers: [u64; 4]) -> u64 {
            let numbers: Pair = cast(numbers);
            let [low, high]: [uint32x4_t; 2] = each!(vtstq_u64, numbers, numbers);
            vaddvq_u32(vandq_u32(vuzp1q_u32(low, high), cast([1u32, 2, 4, 8]))).into()
        }
    }
}

/// A bit for each byte, which is all ones or all zeros. NEON has no instruction for this, so each
/// byte keeps its own bit, and neighbours are added three times over.
#[inline]
#[target_feature(enable = "neon")]
fn mask([low, high]: Pair) -> u64 {
    let bits = cast([0x8040_2010_0804_0201_u64; 2]);
    let pairs = vpaddq_u8(vandq_u8(low, bits), vandq_u8(high, bits));
    let fours = vpaddq_u8(pairs, pairs);
    vgetq_lane_u32::<0>(cast(vpaddq_u8(fours, fours))).into()
}
