//! Snort and Suricata rules: those whose every condition can be evaluated as Suricata would.
//!
//! `file`, `header` and `options` read them. A `Rule` has conditions on the packet and its flow,
//! and `steps` for each buffer that it names. Whatever depends on earlier hits is left to the
//! reporter, which sees them in order.

mod bytes;
mod conditions;
mod content;
mod draft;
mod file;
mod header;
mod numbers;
mod options;
mod refusal;
mod regex;
mod rule;
mod rule_set;
mod screen;
mod sets;
mod state;
mod steps;
mod subject;
mod syntax;
#[cfg(test)]
mod tests;
mod variables;
mod way;

pub use header::Action;
pub use refusal::Skipped;
pub use rule::Description;
pub(crate) use rule::{Outcome, Rule, Target};
pub use rule_set::RuleSet;
pub(crate) use state::{Limit, Threshold, Track, Verb};
pub(crate) use steps::Search;
pub use subject::STREAM_WINDOW;
pub(crate) use subject::{Scope, Subject};
pub use variables::Variables;
