//! Bloom filters with batched vector look-ups, and the equations that size them.
//!
//! The filters take hashes, not keys, so that a caller can hash many keys at once.

mod blocked;
pub mod equations;
mod kernel;
mod word;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use blocked::{Block, BlockedFilter};
pub use kernel::{InstructionSet, Kernel, prefetch};
pub use word::WordFilter;
