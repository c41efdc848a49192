//! Pattern lists that can be read again and again without being held in memory.

mod consumers;
mod formats;
mod lines;
mod options;
mod parts;
mod pass;
mod records;
mod remarks;
mod syntax;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use formats::{HEAD_ROWS, TableHead};
pub use options::{Column, ListFormat, ListOptions};
pub use parts::PatternList;
pub use remarks::other_syntax;
