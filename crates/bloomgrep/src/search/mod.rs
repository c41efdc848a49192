//! Line search over many inputs: plan, scan in parallel, report in order.
//!
//! Workers turn chunks into selections (`select`), and `deliver` turns those into a sink's events.
//! The resident strategy runs that on the inputs themselves. Feed-forward first thins the inputs
//! to their candidate lines (`feed_forward`), holds those (`held`), and runs the same on them.

mod also;
mod budget;
mod builder;
mod choose;
mod context;
mod deliver;
mod doubts;
mod feed_forward;
mod grep_words;
mod held;
mod options;
mod progress;
mod repeats;
mod report;
mod rounds;
#[cfg(feature = "internal")]
mod scanner;
mod searcher;
mod select;
mod sink;
mod stats;
mod turn;

pub use also::Also;
pub use builder::SearcherBuilder;
pub use options::{Detail, MinPatterns, Report};
pub use progress::{Phase, Progress};
#[cfg(feature = "internal")]
pub use scanner::{ScanSink, Scanner};
pub use searcher::Searcher;
pub use sink::{Flow, Line, Pattern, Sink, Summary};
pub use stats::Stats;
