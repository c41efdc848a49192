//! Exact search for millions of fixed strings.

#[allow(dead_code, unused_imports)]
mod engine;
mod error;
mod parallel;

pub use engine::{Boundary, Case, Match, Matcher, MatcherBuilder, Matches, Simd, Strategy, Stream};
pub use error::{Error, ErrorKind, Result};
