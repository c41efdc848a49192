//! The inner loops of stage 1, each with AVX-512, AVX2 and portable twins that agree exactly.
//!
//! A scanning kernel covers the windows that start in the first `len` bytes of a block, and may
//! read up to [`PADDING`] bytes past them, so that its loop needs no edge checks.
#![allow(unsafe_code)]
// Other processors run only the portable twins.
#![cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(unused)
)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bases;
mod block;
mod dispatch;
mod halves;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod shapes;
mod shared;
#[cfg(test)]
mod tests;
mod vectors;

pub(crate) use bases::{reverse_complement, short_word};
pub(crate) use block::{BLOCK, PADDING, Probes, for_each_bit};
pub(crate) use dispatch::{
    find_minimizers, find_newlines, hash_bases, hash_grams, hash_minimizers, hash_name_starts,
    hash_strided, list_set_bits, match_bytes, pack_bases, short_words,
};
pub(crate) use shapes::{ByteTables, Gram, Minimizer, padded};
