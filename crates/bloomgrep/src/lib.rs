//! Exact search for millions of fixed strings.
//!
//! A [`Matcher`] holds its patterns in memory and finds them in slices and streams. A [`Searcher`]
//! selects the lines of whole files, on all cores, with a [`PatternList`] that can stay on disk.

mod engine;
mod error;
mod index;
mod input;
#[doc(hidden)]
pub mod internal;
mod list;
mod note;
mod parallel;
#[doc(hidden)]
pub mod rows;
mod search;
#[doc(hidden)]
pub mod seq;
mod spool;

pub use engine::{Boundary, Case, Match, Matcher, MatcherBuilder, Matches, Simd, Strategy, Stream};
pub use error::{Error, ErrorKind, Result};
pub use index::Index;
pub use input::{Encoding, Input};
pub use list::{Column, ListFormat, ListOptions, PatternList};
pub use note::{Note, NoteKind};
pub use search::{
    Detail, Flow, Line, Pattern, Phase, Progress, Report, Searcher, SearcherBuilder, Sink, Stats,
    Summary,
};
