//! The inner loops of stage 1. Each kernel has AVX-512, AVX2, NEON and portable twins that agree
//! exactly, so a filter built on one processor can be probed on any other.
//!
//! A kernel does one step for a whole block of text. For example, `hash_strided` hashes the few
//! bytes, called a gram, at every third position when its stride is 3:
//!
//! ```text
//! block    a b c d e f g h i j k l    len = 9, grams of 4 bytes
//! hash 0       c d e f
//! hash 1             f g h i
//! hash 2                   i j k l    reads past len
//! ```
//!
//! The portable twin makes one hash a step, AVX2 and NEON make 8, and AVX-512 makes 16. A scanning
//! kernel covers the windows that start in the first `len` bytes of a block. It may read up to
//! `PADDING` bytes past them and write spare results, so that its loop needs no edge checks.
//!
//! Read `shapes` for what is computed, and `dispatch` for each kernel's contract.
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
mod marks;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod shapes;
mod shared;
mod sweep;
#[cfg(test)]
mod tests;
mod vectors;

pub(crate) use bases::{reverse_complement, short_word};
pub(crate) use block::{BLOCK, PADDING, Probes, for_each_bit};
pub(crate) use dispatch::{
    compiled_for, find_bytes, find_minimizers, find_newlines, hash_bases, hash_grams,
    hash_minimizers, hash_name_starts, hash_strided, list_set_bits, mark_bytes, match_bytes,
    pack_bases, short_words, sweep_block, sweep_to_hit,
};
pub(crate) use marks::marks_of;
pub(crate) use shapes::{ByteTables, Gram, MIXER, Minimizer, padded};
pub(crate) use sweep::{GramTable, GramTables, STEP, Sweep};
