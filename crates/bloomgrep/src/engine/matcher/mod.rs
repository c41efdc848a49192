//! The matcher: a screen and a verifier, immutable and shared.
//!
//! Each tier scans the text in turn, and the windows that pass are verified at once. Matches
//! therefore come out of order, and each kind of search has a visitor that collects them in its
//! own way. Say that `he` is in one tier, `hers` and `she` are in another, and the text is
//! `ushers`:
//!
//! ```text
//! first tier              he 2..4
//! second tier             she 1..4, hers 2..6
//! find_overlapping_iter   she 1..4, he 2..4, hers 2..6
//! find_iter               she 1..4    the leftmost; the others overlap it
//! is_match                true        known after the first tier
//! ```
//!
//! A visitor's horizon is an offset in the text, up to which the scan may skip. A search for lines
//! moves it to the end of each line that matches. Iterators work through one segment of the text at
//! a time, so that memory stays small.
//!
//! `gating` says when one pass through the gate replaces those of the tiers, and `favourites` settles
//! most lines of a dense text before either.
//!
//! A matcher of regexes has no tiers of its own, and hands each search to its `Expressions`.
//!
//! Threads share a `Matcher`. Each has its own `Scratch`, and each text that arrives in pieces has
//! its own `Stream`.

mod builder;
mod check;
mod core;
mod expressions;
mod favourites;
mod find;
mod gating;
mod iter;
mod kmers;
mod lines;
mod occurrences;
mod saved;
mod scan;
mod scratch;
mod stream;

pub use builder::MatcherBuilder;
pub use core::Matcher;
pub(crate) use expressions::{Expressions, Scope, catch_failure};
pub(crate) use iter::Hits;
pub use iter::Matches;
pub use kmers::Kmers;
pub(crate) use lines::MatchChoice;
pub(crate) use occurrences::Occurrences;
pub use scratch::Scratch;
pub use stream::Stream;
