//! Progress of a long run, on standard error.

use bloomgrep::Searcher;

pub const CHOICES: &[&str] = &["auto", "always", "never"];

/// Shows progress until it is dropped.
pub struct Progress;

impl Progress {
    /// `when` is one of [`CHOICES`].
    pub fn start(_when: &str, _searcher: &Searcher) -> Self {
        Self
    }
}
