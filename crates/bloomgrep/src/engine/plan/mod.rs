//! The plan: tiers, filter sizes and strategy, chosen before anything is built.
//!
//! A tier's window can be no longer than its shortest pattern, and each tier is one more pass over
//! the text. The plan weighs the one against the other. Take 100,000 random patterns of 24 bytes,
//! and one of 2 bytes:
//!
//! ```text
//! tiers   windows    outcome
//! one     2          The patterns take most of the 65,536 possible windows, so most
//!                    positions reach the verifier, however large the filters are.
//! two     2 and 24   The text is scanned twice, but hardly anything passes either tier.
//! ```
//!
//! `cost` predicts the time for each choice of lengths, sampler and filter sizes, from the
//! machine's caches and from what the samples of list and corpus share, which `overlap` measures.
//! `split` keeps the cheapest set of tiers, here the two, and `trial` runs any that still look slow
//! on the samples. Last, `strategy` shares out the memory. This list takes 5 MiB in the verifier,
//! and up to 32 MiB a list always stays resident.
//!
//! A wrong prediction costs time or memory, but never changes a result.

mod caches;
mod choose;
mod corpus;
mod cost;
mod explain;
mod gate;
mod kmers;
mod memory;
mod overlap;
mod shared;
mod split;
mod strategy;
mod tier;
mod trial;

pub(crate) use choose::Plan;
pub use corpus::Corpus;
pub(crate) use corpus::UNKNOWN_CORPUS_BYTES;
pub(crate) use gate::GateCosts;
pub(crate) use kmers::{KmerJob, KmerPlan};
pub use memory::memory_of_matcher;
pub(crate) use memory::memory_with_matcher;
pub use shared::SharedTier;
pub(crate) use strategy::Shares;
