//! Exact search for millions of strings, regexes and signatures.
//!
//! A [`Matcher`] holds its patterns in memory and finds them in slices and streams. A [`Searcher`]
//! selects the lines of whole files, on all cores, with a [`PatternList`] that can stay on disk.
//!
//! # Features
//!
//! - `compression`, on by default, reads gzip, zlib, zstd, xz, lzma, bzip2, lz4, zip and tar.
//!   Without it, a compressed input is an error that names its format.
//! - `indicators`, on by default, matches threat feeds by type. Without it, [`Syntax::Indicators`]
//!   is an error.
//! - `pcre2`, on by default, runs back-references and look-around. Without it, a regex that has
//!   one is an error.
//! - `internal` is for the project's own crates, which ask for one exact version of this one.
//!
//! # What is stable
//!
//! Later releases keep all that this documentation shows, and go on reading saved indexes. The
//! same holds for `bloomgrep-filters` and its saved filters. Any release may change:
//!
//! - whatever is hidden from the documentation or needs the `internal` feature;
//! - the Rust items of `bloomgrep-cli`, `bloomgrep-seq`, `bloomgrep-net` and `bloomgrep-rtl`, which
//!   exist to make the programs;
//! - the wording of errors, notes, plans, statistics and an index's description.

// Parts of the engine serve only the internal modules. A build with them checks for dead code.
#![cfg_attr(not(feature = "internal"), allow(dead_code, unused_imports))]
// A build without them checks that all which users see is documented.
#![cfg_attr(
    feature = "internal",
    allow(missing_docs, clippy::len_without_is_empty)
)]

mod any_syntax;
mod base;
mod engine;
mod index;
mod indicator;
mod input;
#[cfg(feature = "internal")]
#[doc(hidden)]
pub mod internal;
mod list;
mod normal;
mod record;
mod search;
mod signature;

pub use base::{Error, ErrorKind, Note, NoteKind, Result};
pub use engine::matcher::{Matcher, MatcherBuilder, Matches, Stream};
pub use engine::pattern::{Boundary, Case, Match, Normalize, Simd, Strategy, Syntax};
pub use index::Index;
pub use input::{Encoding, Input};
pub use list::{Column, ListFormat, ListOptions, PatternList};
pub use record::{RecordFormat, RecordOptions, Replacement};
pub use search::{
    Also, Detail, Flow, Line, MinPatterns, Pattern, Phase, Progress, Report, Searcher,
    SearcherBuilder, Sink, Stats, Summary,
};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library/rust.md")]
struct Manual;
