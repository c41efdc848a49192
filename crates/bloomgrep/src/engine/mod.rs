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
pub(crate) use kernels::split_lines;
pub(crate) use kmers::{MAX_K, Reference};
pub(crate) use matcher::Occurrences;
pub use matcher::{Match, Matcher, MatcherBuilder, Matches, Stream};
pub use plan::SharedTier;
pub(crate) use plan::{Corpus, Plan};
pub(crate) use screen::{Counters, Scratch};
pub(crate) use settings::Settings;
pub use settings::{Case, Simd, Strategy};
pub(crate) use source::{Batch, BatchBuffer, Entry, Extra, PatternSource, Patterns, Span};

pub(crate) use verifier::saved_entries;
