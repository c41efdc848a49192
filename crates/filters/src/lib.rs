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
//!
//! Later releases keep all that this documentation shows. What it hides, and what the `internal`
//! feature adds, is for the search engine alone, and any release may change it.

mod bytes;
pub mod equations;
mod error;
mod filters;
pub mod hash;
mod key;
#[cfg_attr(not(feature = "internal"), allow(dead_code))]
mod raw;

pub use error::Error;
pub use filters::{
    BlockedBloom, ClassicBloom, CountingBloom, FeedForwardBloom, Filter, Lookup, MinHashTable,
    Outcome, PartitionedBloom, Probes, TwoStageBloom,
};
pub use key::Key;

#[cfg(feature = "internal")]
#[doc(hidden)]
pub use raw::{
    blocked::BlockedFilter,
    kernel::{InstructionSet, Kernel, prefetch, prefetch_whole},
    portable::Block,
    word::WordFilter,
};
#[cfg(not(feature = "internal"))]
use raw::{
    blocked::BlockedFilter,
    kernel::{Kernel, prefetch},
    portable::Block,
};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library/filters.md")]
struct Manual;
