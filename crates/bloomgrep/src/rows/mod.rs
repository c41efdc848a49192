//! Patterns and texts that come as the rows of a column, where `None` is a null.

mod matcher;
mod patterns;

pub use matcher::{Block, RowMatcher};
pub use patterns::{add, build};

/// Rows are copied together this many bytes at a time, which stay in cache.
pub const BLOCK_BYTES: usize = 128 << 10;
