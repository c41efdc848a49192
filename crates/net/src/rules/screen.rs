//! Finds the rules that are worth evaluating on a text, by one content of each.

use std::collections::HashMap;

use bloomgrep::{Matcher, MatcherBuilder, Result};

#[derive(Default)]
pub(crate) struct Screen {
    /// Ignores ASCII case.
    pub matcher: Option<Matcher>,
    /// For each of its patterns, the rules that cannot hold without it.
    pub by_pattern: Vec<Vec<u32>>,
}

impl Screen {
    pub(super) fn new(awaited: Vec<(&[u8], u32)>, builder: &MatcherBuilder) -> Result<Self> {
        let (mut numbers, mut patterns, mut by_pattern) = (HashMap::new(), Vec::new(), Vec::new());
        for (content, rule) in awaited {
            let number = *numbers.entry(content).or_insert_with(|| {
                patterns.push(content);
                by_pattern.push(Vec::new());
                patterns.len() - 1
            });
            by_pattern[number].push(rule);
        }
        Ok(Self {
            matcher: (!patterns.is_empty())
                .then(|| builder.build(patterns))
                .transpose()?,
            by_pattern,
        })
    }
}
