//! The filters over keys.

mod batches;
mod blocked;
mod cells;
mod classic;
mod contract;
mod counting;
mod feed_forward;
mod min_hash;
mod one_table;
mod partitioned;
#[cfg(target_arch = "x86_64")]
mod sieve_avx512;
mod sizing;
mod two_stage;

pub use blocked::BlockedBloom;
pub use classic::ClassicBloom;
pub use contract::Filter;
pub use counting::CountingBloom;
pub use feed_forward::FeedForwardBloom;
pub use min_hash::{Lookup, MinHashTable, Outcome};
pub use partitioned::PartitionedBloom;
pub use two_stage::{Probes, TwoStageBloom};
