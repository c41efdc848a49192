//! Moraru and Andersen, "Exact Pattern Matching with Feed-Forward Bloom Filters".

mod paged;
pub mod steps;
pub mod survival;
pub mod table1;
mod workload;

use anyhow::Result;
use bloomgrep_filters::hash::CyclicPolynomial;
use bloomgrep_filters::{ClassicBloom, Filter, PartitionedBloom};

use workload::{WINDOW, Workload};

const BITS_PER_MIB: u64 = 8 << 20;
const CACHE_BITS: u64 = 2 * BITS_PER_MIB;
const CACHE_HASHES: u32 = 2;
const MAIN_BITS: u64 = 32 * BITS_PER_MIB;
/// The paper's choice for its partitioned filter.
const MAIN_HASHES: u32 = 3;
const FIRST_SEED: u64 = 1;
const SECOND_SEED: u64 = 2;

/// The paper's classic filter: 32 MiB and four hashes.
fn classic() -> Result<ClassicBloom<CyclicPolynomial>> {
    let family = CyclicPolynomial::new(FIRST_SEED);
    Ok(ClassicBloom::new(MAIN_BITS, 4, family)?)
}

/// The paper's partitioned filter: two hashes into 2 MiB, and `main_hashes` into 32 MiB.
fn partitioned(main_hashes: u32, seed: u64) -> Result<PartitionedBloom<CyclicPolynomial>> {
    let family = CyclicPolynomial::new(seed);
    let filter = PartitionedBloom::new(CACHE_BITS, CACHE_HASHES, MAIN_BITS, main_hashes, family);
    Ok(filter?)
}

/// The lines with a window that passes. As in the paper, look-ups are made one at a time.
fn scan(filter: &impl Filter<Family = CyclicPolynomial>, workload: &Workload) -> Vec<usize> {
    workload.lines_where(|line| {
        let mut windows = filter.family().windows(line, WINDOW);
        windows.any(|window| filter.contains(window))
    })
}
