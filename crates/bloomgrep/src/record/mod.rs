//! Records: the rows of CSV and JSON Lines files, and the rows of a column in memory.
//!
//! A file's first bytes give its `Layout`, and `ends` then cuts it into chunks of whole records.
//! A worker decodes the wanted `Values` of a chunk into one text, with a NUL after each, which any
//! matcher can search as lines. Only the values that match are mapped back to the file.

mod column;
mod csv;
mod ends;
mod escapes;
mod json;
mod layout;
mod options;
mod replace;
mod values;

pub use column::{BLOCK_BYTES, RowBuffers, RowMatcher, add_rows, build_from_rows, next_index};
pub(crate) use ends::Ends;
pub(crate) use layout::{Layout, Reader};
pub use options::{RecordFormat, RecordOptions};
pub use replace::Replacement;
pub(crate) use values::{Fault, TERMINATOR, Values};
