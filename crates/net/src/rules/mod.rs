//! Snort and Suricata rules: those whose every condition can be evaluated exactly.

mod content;
mod file;
mod header;
mod options;
mod refusal;
mod rule;
mod rule_set;
mod sets;
mod subject;
#[cfg(test)]
mod tests;
mod variables;

pub use header::Action;
pub use refusal::Skipped;
pub use rule_set::RuleSet;
pub use subject::STREAM_WINDOW;
pub(crate) use subject::{Scope, Subject};
pub use variables::Variables;
