//! The accurate filter: a member's eight bits lie in one 256-bit block, one in each word.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

use super::kernel::{look_ahead, prefetch, prefetcher};
use crate::Kernel;

/// Odd multipliers, one for each word of a block.
pub(crate) const WORD_MIXERS: [u32; 8] = [
    0x6a09_e667,
    0xbb67_ae85,
    0x3c6e_f373,
    0xa54f_f53b,
    0x510e_527f,
    0x9b05_688d,
    0x1f83_d9ab,
    0x5be0_cd19,
];

/// 256 bits of a [`BlockedFilter`], aligned so that they never straddle a cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Block(pub(crate) [u32; 8]);

/// A Bloom filter over 64-bit hashes that reads one cache line for each look-up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockedFilter<S = Vec<Block>> {
    blocks: S,
}

impl<S: Deref<Target = [Block]>> BlockedFilter<S> {
    /// A filter over `blocks`: zeros, or the blocks of an earlier filter.
    /// `None` unless there are from 1 to 2³² − 1 of them.
    pub fn from_blocks(blocks: S) -> Option<Self> {
        (1..=u32::MAX as usize)
            .contains(&blocks.len())
            .then_some(Self { blocks })
    }

    /// The filter's bits.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Whether one hash may be a member.
    #[inline]
    pub(crate) fn contains(&self, hash: u64) -> bool {
        holds(
            &self.blocks[block_index(hash, self.blocks.len())],
            hash as u32,
        )
    }

    /// Sets bit `i % 64` of `hits[i / 64]` where `hashes[i]` may be a member, and clears the
    /// other bits of those words.
    ///
    /// # Panics
    /// If `hits` has fewer bits than there are hashes.
    #[allow(unsafe_code)]
    pub fn contains_all(&self, kernel: Kernel, hashes: &[u64], hits: &mut [u64]) {
        match kernel.instruction_set() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` exists only for instructions that the CPU has; both have AVX2.
            crate::InstructionSet::Avx512 | crate::InstructionSet::Avx2 => unsafe {
                super::x86::probe_blocks(&self.blocks, hashes, hits)
            },
            _ => probe(&self.blocks, hashes, hits, holds),
        }
    }
}

impl<S: DerefMut<Target = [Block]>> BlockedFilter<S> {
    /// Makes one hash a member.
    #[inline]
    pub(crate) fn insert(&mut self, hash: u64) {
        let index = block_index(hash, self.blocks.len());
        add(&mut self.blocks[index], hash as u32);
    }

    pub(crate) fn blocks_mut(&mut self) -> &mut [Block] {
        &mut self.blocks
    }

    /// Makes every hash a member. Returns how many of them set a bit that was clear.
    #[allow(unsafe_code)]
    pub fn insert_all(&mut self, kernel: Kernel, hashes: &[u64]) -> usize {
        match kernel.instruction_set() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` exists only for instructions that the CPU has; both have AVX2.
            crate::InstructionSet::Avx512 | crate::InstructionSet::Avx2 => unsafe {
                super::x86::fill_blocks(&mut self.blocks, hashes)
            },
            _ => fill(&mut self.blocks, hashes, add),
        }
    }
}

#[inline(always)]
fn add(block: &mut Block, hash: u32) -> bool {
    let before = *block;
    for (word, bit) in block.0.iter_mut().zip(bits(hash)) {
        *word |= bit;
    }
    before != *block
}

#[inline(always)]
fn holds(block: &Block, hash: u32) -> bool {
    let words = block.0.iter().zip(bits(hash));
    words.fold(0, |missing, (word, bit)| missing | bit & !word) == 0
}

#[inline(always)]
fn bits(hash: u32) -> [u32; 8] {
    WORD_MIXERS.map(|mixer| 1 << (hash.wrapping_mul(mixer) >> 27))
}

#[inline(always)]
fn block_index(hash: u64, blocks: usize) -> usize {
    (((hash >> 32) * blocks as u64) >> 32) as usize
}

#[inline(always)]
pub(crate) fn probe(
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
pub(crate) fn fill(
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
