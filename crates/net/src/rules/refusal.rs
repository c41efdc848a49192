//! Why a rule does not run, in words for its author.

use std::path::PathBuf;

/// A rule that does not run, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub path: PathBuf,
    /// The rule's first line, from 1.
    pub line: u64,
    pub sid: Option<u64>,
    /// The first keyword, protocol or variable that stood in the way.
    pub keyword: String,
    pub reason: String,
    /// Whether the rule is wrong, rather than beyond what is supported.
    pub is_malformed: bool,
}

/// Why a rule does not run.
#[derive(Clone, Debug)]
pub(super) struct Refusal {
    pub keyword: String,
    pub reason: String,
    pub is_malformed: bool,
}

impl Refusal {
    pub fn unsupported(keyword: &str, reason: impl Into<String>) -> Self {
        Self {
            keyword: excerpt(keyword),
            reason: reason.into(),
            is_malformed: false,
        }
    }

    pub fn malformed(keyword: &str, reason: impl Into<String>) -> Self {
        Self {
            is_malformed: true,
            ..Self::unsupported(keyword, reason)
        }
    }
}

/// The start of `text`, safe to print.
pub(super) fn excerpt(text: &str) -> String {
    const MAX: usize = 60;
    let printable = |letter: char| {
        if letter.is_control() || letter.is_whitespace() && letter != ' ' {
            '?'
        } else {
            letter
        }
    };
    let mut shown: String = text.chars().take(MAX).map(printable).collect();
    if text.chars().nth(MAX).is_some() {
        shown.push_str("...");
    }
    shown
}
