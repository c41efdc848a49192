//! The one matching engine: list → plan → screen → verify → matches.

mod automaton;
mod boundary;
mod distributed;
mod feed_forward;
mod kernels;
mod kmers;
mod matcher;
mod plan;
mod screen;
mod settings;
mod source;

mod table;
mod unicode;
mod verifier;
mod window;

pub use boundary::Boundary;
pub use distributed::{SeenWindows, SharedPlan, SharedScreen};
pub(crate) use feed_forward::{FeedForward, Rounds, SecondFilter, Survivors};
pub use kernels::split_lines;
pub use kmers::{MAX_K, Reference};
pub(crate) use matcher::Occurrences;
pub use matcher::{Match, Matcher, MatcherBuilder, Matches, Stream};
pub use plan::Corpus;
pub(crate) use plan::Plan;
pub use plan::SharedTier;
pub use screen::{Counters, Scratch};
pub use settings::Settings;
pub use settings::{Case, Simd, Strategy};
pub(crate) use source::{Batch, BatchBuffer, Entry, Extra, PatternSource};
pub use source::{Patterns, Span};

pub(crate) use verifier::saved_entries;
