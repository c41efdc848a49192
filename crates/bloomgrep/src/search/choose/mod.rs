//! The stage between the matcher and the sink, which chooses among matches.
//!
//! `except` drops matches by their place and `quota` by their pattern, and `labels` gives a pattern
//! all its labels. They see only matches, so they serve every syntax, in lines and in records.

mod except;
mod labels;
mod quota;

pub(super) use except::Except;
pub(super) use labels::Labels;
pub(super) use quota::{Allowances, distinct_patterns, keep_with_enough};
