//! Patterns and texts that come as the rows of a column, where `None` is a null.

mod matcher;
mod patterns;

pub use matcher::{RowBuffers, RowMatcher};
pub use patterns::{BLOCK_BYTES, add_rows, build_from_rows, next_index};
