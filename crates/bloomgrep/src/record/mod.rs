//! Patterns and texts that come as the rows of a column, where `None` is a null.

mod matcher;
mod patterns;

pub use matcher::{Block, RowMatcher};
pub use patterns::{add, build};

/// Rows are copied together this many bytes at a time, which stay in cache.
pub const BLOCK_BYTES: usize = 128 << 10;

/// The place, from 0, that `index` would give to the next pattern added.
pub fn next_index(index: &crate::Index) -> usize {
    index.highest_id() as usize
}
