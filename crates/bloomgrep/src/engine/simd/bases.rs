//! The kernels for DNA. Most are plain loops, which each twin compiles for its own instructions.

/// Packs four bases into each byte, the first in the lowest bits: A 0, C 1, T and U 2, G 3, in
/// either case. Any other byte gives some base too.
#[inline(always)]
pub(super) fn pack_bases(text: &[u8], packed: &mut [u8]) {
    let four = |bytes: [u8; 4]| {
        let codes = u32::from_le_bytes(bytes) >> 1 & 0x0303_0303;
        (codes.wrapping_mul(0x0104_1040) >> 24) as u8
    };
    let (groups, rest) = text.as_chunks();
    packed[groups.len()] = four(super::shapes::padded(rest));
    for (byte, &group) in packed.iter_mut().zip(groups) {
        *byte = four(group);
    }
}

/// At least 28 packed bases from `at` on.
#[inline(always)]
pub(crate) fn short_word(packed: &[u8], at: usize) -> u64 {
    let bytes = packed[at / 4..].first_chunk().expect("bases are padded");
    u64::from_le_bytes(*bytes) >> (at % 4 * 2)
}

pub(super) fn short_words(packed: &[u8], first: usize, stride: usize, words: &mut [u64]) {
    for (index, word) in words.iter_mut().enumerate() {
        *word = short_word(packed, first + index * stride);
    }
}

/// The reverse complement of the first `len` bases of a word, for `len` from 1 to 32.
#[inline(always)]
pub(crate) fn reverse_complement(word: u64, len: usize) -> u64 {
    const NIBBLES: u64 = 0x0f0f_0f0f_0f0f_0f0f;
    const PAIRS: u64 = 0x3333_3333_3333_3333;
    let word = word.swap_bytes();
    let word = (word & NIBBLES) << 4 | word >> 4 & NIBBLES;
    let word = (word & PAIRS) << 2 | word >> 2 & PAIRS;
    (word ^ 0xaaaa_aaaa_aaaa_aaaa) >> (64 - 2 * len)
}

/// Hashes the first `len` bases of each word. With `both_strands`, a gram and its reverse
/// complement hash alike.
#[inline(always)]
pub(super) fn hash_bases(words: &[u64], len: usize, both_strands: bool, hashes: &mut [u32]) {
    let mask = u64::MAX >> (64 - 2 * len);
    let forward_only = if both_strands { 0 } else { u64::MAX };
    for (hash, &word) in hashes.iter_mut().zip(words) {
        *hash = mix((word & mask).min(reverse_complement(word, len) | forward_only));
    }
}

#[inline(always)]
pub(super) fn mix(gram: u64) -> u32 {
    let folded = gram as u32 ^ ((gram >> 32) as u32).wrapping_mul(0x85eb_ca6b);
    let product = (folded ^ folded >> 15).wrapping_mul(super::shapes::GRAM_MIXER);
    product ^ product >> 16
}
