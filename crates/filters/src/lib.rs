//! Bloom filters with batched vector look-ups, and the equations that size them.
//!
//! ```
//! use bloomgrep_filters::{BlockedBloom, Filter, hash::Fast};
//!
//! let mut filter = BlockedBloom::for_rate(1_000, 0.001, Fast::new(1))?;
//! filter.insert_all(["heron", "stork"]);
//! assert_eq!(filter.contains_all(["stork", "otter"]), [true, false]);
//!
//! let copy = BlockedBloom::<Fast>::from_bytes(&filter.to_bytes())?;
//! assert!(copy.contains("heron"));
//! # Ok::<(), bloomgrep_filters::Error>(())
//! ```
//!
//! Every filter is a [`Filter`] over a family from [`hash`]. [`BlockedBloom`] is the fastest and
//! [`ClassicBloom`] the smallest; [`equations`] predicts their rates.

mod bytes;
pub mod equations;
mod error;
mod filters;
pub mod hash;
mod key;
mod raw;

pub use error::Error;
pub use filters::{
    BlockedBloom, ClassicBloom, CountingBloom, FeedForwardBloom, Filter, Lookup, MinHashTable,
    Outcome, PartitionedBloom, Probes, TwoStageBloom,
};
pub use key::Key;

// For the search engine alone: no promise of stability.
#[doc(hidden)]
pub use raw::{
    blocked::{Block, BlockedFilter},
    kernel::{InstructionSet, Kernel, prefetch, prefetch_whole},
    word::WordFilter,
};
