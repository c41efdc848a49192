//! The paper's partitioned filter on huge pages, with or without non-temporal reads.
//!
//! The library offers neither, so this variant sets the same bits in memory of its own.

use anyhow::Result;
use bloomgrep_filters::Key;
use bloomgrep_filters::hash::{CyclicPolynomial, HashFamily};
use memmap2::MmapMut;

use super::{CACHE_BITS, CACHE_HASHES, MAIN_BITS, MAIN_HASHES};

const HUGE_PAGE: usize = 2 << 20;
const BYTES: usize = ((CACHE_BITS + MAIN_BITS) / 8) as usize;
const HASHES: u32 = CACHE_HASHES + MAIN_HASHES;

pub struct PagedFilter<const NON_TEMPORAL: bool> {
    map: MmapMut,
    /// Where the first whole huge page starts.
    start: usize,
    family: CyclicPolynomial,
}

impl<const NON_TEMPORAL: bool> PagedFilter<NON_TEMPORAL> {
    pub fn new(seed: u64) -> Result<Self> {
        let map = MmapMut::map_anon(BYTES + HUGE_PAGE)?;
        let start = (map.as_ptr() as usize).wrapping_neg() % HUGE_PAGE;
        // Only a hint: where the system has no huge pages to give, the step gains nothing.
        #[cfg(target_os = "linux")]
        let _ = map.advise_range(memmap2::Advice::HugePage, start, BYTES);
        let family = CyclicPolynomial::new(seed);
        Ok(Self { map, start, family })
    }

    #[inline]
    pub fn insert(&mut self, key: impl Key) {
        let hash = self.family.hashes(key);
        for index in 0..HASHES {
            let (byte, mask) = locate(index, hash(index));
            self.map[self.start + byte] |= mask;
        }
    }

    #[inline]
    pub fn contains(&self, key: impl Key) -> bool {
        let hash = self.family.hashes(key);
        (0..HASHES).all(|index| {
            let (byte, mask) = locate(index, hash(index));
            let byte = &self.map[self.start + byte];
            if NON_TEMPORAL && index >= CACHE_HASHES {
                prefetch_non_temporal(byte);
            }
            byte & mask != 0
        })
    }
}

/// The byte and the bit that function `index` picks. The main part follows the cached one.
#[inline]
fn locate(index: u32, hash: u64) -> (usize, u8) {
    let bit = if index < CACHE_HASHES {
        hash >> (64 - CACHE_BITS.ilog2())
    } else {
        CACHE_BITS + (hash >> (64 - MAIN_BITS.ilog2()))
    };
    ((bit / 8) as usize, 1 << (bit % 8))
}

/// Does nothing on other CPUs than x86-64.
#[inline]
fn prefetch_non_temporal(byte: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of every x86-64 CPU.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_NTA, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_NTA>(byte.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = byte;
}
