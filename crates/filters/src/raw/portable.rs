//! Which bits a hash stands for, and the loops over them in plain Rust.

use bytemuck::{Pod, Zeroable, cast_slice_mut};

use super::kernel::{look_ahead, prefetch, prefetcher};

pub(super) const BIT_MIXER: u32 = 0x85eb_ca6b;
pub(super) const BIT_SHIFTS: [u32; 4] = [27, 22, 17, 12];

/// The hash's low bits chose the word, so the bits must depend on its high ones.
#[inline(always)]
pub(super) fn word_bits(hash: u32) -> u32 {
    let mixed = hash.rotate_left(16).wrapping_mul(BIT_MIXER);
    BIT_SHIFTS
        .iter()
        .fold(0, |bits, shift| bits | 1 << (mixed >> shift & 31))
}

/// Tests up to 64 hashes.
#[inline(always)]
pub(super) fn test_words(words: &[u32], hashes: &[u32]) -> u64 {
    hashes.iter().rev().fold(0, |hits, &hash| {
        let word = words[hash as usize & (words.len() - 1)];
        hits * 2 + u64::from(word_bits(hash) & !word == 0)
    })
}

/// Odd multipliers, one for each word of a block.
pub(super) const WORD_MIXERS: [u32; 8] = [
    0x6a09_e667,
    0xbb67_ae85,
    0x3c6e_f373,
    0xa54f_f53b,
    0x510e_527f,
    0x9b05_688d,
    0x1f83_d9ab,
    0x5be0_cd19,
];

/// 256 bits of a blocked filter, aligned so that they never straddle a cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Block(pub(crate) [u32; 8]);

#[inline(always)]
pub(super) fn add(block: &mut Block, hash: u32) -> bool {
    let before = *block;
    for (word, bit) in block.0.iter_mut().zip(block_bits(hash)) {
        *word |= bit;
    }
    before != *block
}

#[inline(always)]
pub(super) fn holds(block: &Block, hash: u32) -> bool {
    let words = block.0.iter().zip(block_bits(hash));
    words.fold(0, |missing, (word, bit)| missing | bit & !word) == 0
}

#[inline(always)]
fn block_bits(hash: u32) -> [u32; 8] {
    WORD_MIXERS.map(|mixer| 1 << (hash.wrapping_mul(mixer) >> 27))
}

#[inline(always)]
pub(super) fn block_index(hash: u64, blocks: usize) -> usize {
    (((hash >> 32) * blocks as u64) >> 32) as usize
}

#[inline(always)]
pub(super) fn probe(
    blocks: &[Block],
    hashes: &[u64],
    hits: &mut [u64],
    test: impl Fn(&Block, u32) -> bool,
) {
    let hits = &mut hits[..hashes.len().div_ceil(64)];
    let load = |&hash: &u64| prefetch(blocks, block_index(hash, blocks.len()));
    let mut groups = hashes.chunks(64).peekable();
    groups.peek().into_iter().copied().flatten().for_each(load);
    for hits in hits {
        let group = groups.next().unwrap_or_default();
        let later = groups.peek().copied().unwrap_or_default();
        *hits = (0..group.len()).rev().fold(0, |found, index| {
            if let Some(hash) = later.get(index) {
                load(hash);
            }
            let hash = group[index];
            found * 2 + u64::from(test(&blocks[block_index(hash, blocks.len())], hash as u32))
        });
    }
}

#[inline(always)]
pub(super) fn fill(
    blocks: &mut [Block],
    hashes: &[u64],
    set: impl Fn(&mut Block, u32) -> bool,
) -> usize {
    let (count, load) = (blocks.len(), prefetcher(blocks));
    let mut new = 0;
    look_ahead(
        hashes,
        |hash| load(block_index(hash, count)),
        |_, hash| new += usize::from(set(&mut blocks[block_index(hash, count)], hash as u32)),
    );
    new
}

/// Fills `hits` from a test of `N` hashes at a time, which gives a `Mask` of `N` bits.
#[inline(always)]
pub(super) fn probe_in_vectors<const N: usize, Mask: Pod>(
    words: &[u32],
    hashes: &[u32],
    hits: &mut [u64],
    test: impl Fn(&[u32; N]) -> Mask,
) {
    let Some(last) = hits.last_mut() else { return };
    let (vectors, rest) = hashes.as_chunks();
    *last = test_words(words, rest) << (vectors.len() * N % 64);
    for (hashes, mask) in vectors.iter().zip(cast_slice_mut(hits)) {
        *mask = test(hashes);
    }
}
