//! Threat feeds as they are published. This finds the entries; `indicator` gives them meaning.

mod columns;
mod json;
mod words;

pub(super) use columns::{choose_columns, start_of_span};
pub(in crate::list) use json::{convert as convert_json, is_json};
pub(in crate::list) use words::{FeedLines, as_range, for_each_entry, is_blank, is_table};
