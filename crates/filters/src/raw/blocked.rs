//! The accurate filter: a member's eight bits lie in one 256-bit block, one in each word.

use std::ops::{Deref, DerefMut};

use super::kernel::Kernel;
use super::portable::{Block, add, block_index, fill, holds, probe};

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
            super::kernel::InstructionSet::Avx512 | super::kernel::InstructionSet::Avx2 => unsafe {
                super::x86::probe_blocks(&self.blocks, hashes, hits)
            },
            #[cfg(target_arch = "aarch64")]
            // SAFETY: a `Kernel` exists only for instructions that the CPU has.
            super::kernel::InstructionSet::Neon => unsafe {
                super::neon::probe_blocks(&self.blocks, hashes, hits)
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
            super::kernel::InstructionSet::Avx512 | super::kernel::InstructionSet::Avx2 => unsafe {
                super::x86::fill_blocks(&mut self.blocks, hashes)
            },
            #[cfg(target_arch = "aarch64")]
            // SAFETY: a `Kernel` exists only for instructions that the CPU has.
            super::kernel::InstructionSet::Neon => unsafe {
                super::neon::fill_blocks(&mut self.blocks, hashes)
            },
            _ => fill(&mut self.blocks, hashes, add),
        }
    }
}
