//! The plan: tiers, filter sizes and strategy, chosen before anything is built.

mod caches;
mod choose;
mod corpus;
mod cost;
mod explain;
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
pub(crate) use kmers::{KmerJob, KmerPlan};
pub use memory::memory_of_matcher;
pub(crate) use memory::memory_with_matcher;
pub use shared::SharedTier;
pub(crate) use split::{DENSE, SHORT_LEN};
pub(crate) use strategy::Shares;
