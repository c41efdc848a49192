//! Threat indicators: each entry has a type, and each type has one rule for what it matches.
//!
//! ```text
//! entry      *.Bad[.]Example      198.51.100.0/24    hxxp://x.example/a?
//! parse      domain bad.example   range              URL http://x.example/a?
//! held in    `table`, by hash     `ranges`, sorted   a matcher of fixed strings
//! found by   the names, addresses and runs of hex    that matcher
//!            digits that `tokens` cuts from the text
//! ```
//!
//! A line with `escapes` is searched as it stands, and again with them undone.

mod address;
mod census;
mod doubts;
mod entry;
mod escapes;
mod marks;
mod punycode;
mod ranges;
mod records;
mod search;
mod slots;
mod table;
mod tokens;

pub(crate) use doubts::doubt;
pub(crate) use entry::Indicator;
pub(crate) use table::Table;
