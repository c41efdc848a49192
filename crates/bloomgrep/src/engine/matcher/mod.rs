//! The matcher: a screen and a verifier, immutable and shared.

mod builder;
mod check;
mod core;
mod find;
mod iter;
mod lines;
mod occurrences;
mod saved;
mod scratch;
mod short;
mod stream;

pub use builder::MatcherBuilder;
pub use core::Matcher;
pub use iter::Matches;
pub(crate) use lines::MatchChoice;
pub(crate) use occurrences::Occurrences;
pub use scratch::Scratch;
pub use stream::Stream;
