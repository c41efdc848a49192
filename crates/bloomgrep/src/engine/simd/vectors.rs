//! The few vector operations in which the shared kernels are written.
//!
//! A value of an implementing type is proof that the CPU has its instructions, so the methods are
//! safe. They are fast only when inlined into [`Vectors::run`], and so every function that takes
//! one is `#[inline(always)]`.

use bytemuck::Pod;

use super::block::Probes;

/// What every processor offers. A word is 32 bits.
pub(super) trait Vectors: Copy {
    type Vector: Pod;
    const BYTES: usize = size_of::<Self::Vector>();

    /// Calls `work`, compiled for these instructions.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;

    fn splat_byte(self, byte: u8) -> Self::Vector;
    fn splat_word(self, word: u32) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn multiply_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Each word's upper 16 bits.
    fn upper_halves(self, words: Self::Vector) -> Self::Vector;
    /// The entry of `table` for each byte's low four bits.
    fn look_up_low(self, table: [u8; 16], bytes: Self::Vector) -> Self::Vector;
    /// The entry of `table` for each byte's high four bits.
    fn look_up_high(self, table: [u8; 16], bytes: Self::Vector) -> Self::Vector;
    /// A bit for each byte in which `a` and `b` agree.
    fn equal_bytes(self, a: Self::Vector, b: Self::Vector) -> u64;
    /// A bit for each byte that is not zero.
    fn filled_bytes(self, bytes: Self::Vector) -> u64;
    /// Writes `base` plus the position of each set bit of such a mask, from `count` on. Returns
    /// the new count.
    fn push_set_bits(self, mask: u64, base: usize, positions: &mut Probes, count: usize) -> usize;

    #[inline(always)]
    fn load(self, bytes: &[u8], at: usize) -> Self::Vector {
        bytemuck::pod_read_unaligned(&bytes[at..][..Self::BYTES])
    }
}

/// A vector of two 16-byte halves, whose bytes can be shuffled only within a half.
pub(super) trait Halves: Vectors {
    fn join(self, low: [u8; 16], high: [u8; 16]) -> Self::Vector;
    /// `places` are below 16, and count from the start of their own half.
    fn shuffle(self, bytes: Self::Vector, places: Self::Vector) -> Self::Vector;
    /// In each half, word `i` of row `j` becomes word `j` of row `i`.
    fn transpose(self, rows: [Self::Vector; 4]) -> [Self::Vector; 4];
    /// Each byte as a word, with `base` added.
    fn widen(self, bytes: [u8; 8], base: u32) -> Self::Vector;
    /// The minimizer ranks of 32 positions.
    fn ranks(self, bytes: &[u8; 35], fold: u8) -> Self::Vector;
    /// The smallest byte, in every byte.
    fn least_byte(self, bytes: Self::Vector) -> Self::Vector;
    fn are_all_below(self, words: Self::Vector, limit: u32) -> bool;
    /// A bit for each number that is not zero.
    fn filled_numbers(self, numbers: [u64; 4]) -> u64;
    /// The OR of the numbers, each shifted a byte further up than the one before: its low and high
    /// 64 bits.
    fn stagger(self, numbers: [u64; 8]) -> [u64; 2];
}

/// Defines methods of [`Vectors`] or [`Halves`] whose bodies call intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions, and none takes a pointer.
            unsafe { $body }
        }
    )*};
}
pub(super) use intrinsics;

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
