//! Patterns and matches.

mod batch;
mod edges;
mod folded;
mod found;
mod lines;
mod rules;
mod settings;
mod source;
mod stats;
mod unicode;
mod window;

pub(crate) use batch::{Batch, BatchBuffer, Entry, Extra};
pub use batch::{Span, split_lines};
pub(crate) use edges::{Edges, NAME_BYTES, is_name_byte};
pub(crate) use folded::{Folded, FoldedList};
pub use found::Match;
pub(crate) use found::{Link, MatchVisitor, REVERSE};
pub(crate) use lines::{is_settled, line_around, merge_lines};
pub use rules::{Boundary, Case};
pub use settings::{Settings, Simd, Strategy};
pub(crate) use source::PatternSource;
pub use source::Patterns;
pub(crate) use stats::{LONG, ListStats};
pub(crate) use unicode::has_wide_case;
pub(crate) use window::{WindowHasher, rehash};
