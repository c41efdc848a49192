//! Patterns, matches, and the rules for what counts as a match.
//!
//! A list may be too large to hold, so it reaches the engine in batches, from a `PatternSource`
//! that can be read many times. A `Batch` is one run of bytes with a `Span` for each pattern. Ids
//! count from 1, like lines, while `Match::pattern` counts from 0, like the index of a slice. `Case`
//! and `Boundary` then say which occurrences count:
//!
//! ```text
//! list    "cat", "horse"
//! batch   bytes "cathorse", spans (start 0, len 3, id 1) and (start 3, len 5, id 2)
//! text    "Cat, cats"
//!         Case::Sensitive,   Boundary::None    5..8
//!         Case::IgnoreAscii, Boundary::None    0..3 and 5..8
//!         Case::IgnoreAscii, Boundary::Word    0..3
//! ```
//!
//! One pass over the batches gives `ListStats`, which is all that the plan knows of the list: here,
//! one pattern of 3 bytes and one of 5, with a sample of each length.

mod batch;
mod edges;
mod folded;
mod found;
mod lines;
mod rewritten;
mod rules;
mod settings;
mod source;
mod stats;
mod tokens;
mod unicode;
mod window;

pub(crate) use batch::{Batch, BatchBuffer, Entry, Extra};
pub use batch::{Span, split_lines};
pub(crate) use edges::{Edges, NAME_BYTES, is_name_byte};
pub(crate) use folded::{Folded, FoldedList};
pub use found::Match;
pub(crate) use found::{Link, MatchVisitor, REVERSE, order_matches};
pub(crate) use lines::{is_settled, line_around, line_ends, lines_of, merge_lines};
pub(crate) use rewritten::Rewritten;
pub(crate) use rules::Dialect;
pub use rules::{Boundary, Case, Forms, Normalize, Syntax};
pub use settings::{Settings, Simd, Strategy};
pub use source::Patterns;
pub(crate) use source::{InOrder, MapBatch, PatternSource};
pub(crate) use stats::{LONG, ListStats};
pub(crate) use unicode::{char_around, first_char, has_wide_case, upper};
pub(crate) use window::{WindowHasher, rehash};
