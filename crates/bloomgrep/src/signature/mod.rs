//! Regexes, globs and wildcard signatures. Only the patterns that the text calls for are compiled.
//!
//! Take three patterns, and the line `GET /export/users/dump.php`:
//!
//! ```text
//! list       /export/[a-z]+/dump\.php    (www|cdn)\.bad\.net    ^[A-Z].*!$
//! parse      a tree for each, which is dropped again
//! literals   "/dump.php"                 ".bad.net"             none: it joins the rest
//! table      a matcher of those fixed strings, and from each to its patterns
//! probe      "/dump.php" is found, so the first pattern is parsed again and compiled
//! confirm    it matches. The second is never compiled. The rest run on every line.
//! ```
//!
//! `intake` is the one pass over the list. It leaves the patterns' text in `sources` and their
//! literals in `rows`, both on disk if they are large. That `Digest` becomes `Signatures`, all at
//! once or, under feed-forward, for each batch's survivors. Each thread keeps what it has compiled
//! in a `cache` of bounded size.

mod account;

mod cache;
mod class;
mod confirm;
mod dialect;
mod digest;
mod intake;
mod literals;
mod parse;
mod probe;
mod rows;
mod scan;
mod search;
mod signatures;
mod sources;
mod subject;
mod table;
mod tree;
mod triggers;

pub(crate) use account::Account;
pub(crate) use digest::Digest;
pub(crate) use parse::{Fault, hex_bytes};
pub(crate) use scan::Block;
pub(crate) use signatures::Signatures;
