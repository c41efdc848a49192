//! Threat feeds as they are published. This finds the entries; `indicator` gives them meaning.

mod columns;
mod json;
mod words;

pub(super) use columns::choose_columns;
pub(in crate::list) use json::{convert as convert_json, is_json};
pub(in crate::list) use words::{FeedLines, for_each_entry, is_table};
