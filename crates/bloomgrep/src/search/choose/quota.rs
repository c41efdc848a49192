//! The least number of patterns for a line, and the most matches for a pattern.
//!
//! Of equal patterns only the first is ever reported, so a match's link tells its pattern.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Case, Link, Match};

/// Leaves out the empty pattern.
pub(in crate::search) fn distinct_patterns(matcher: &Matcher, case: Case) -> usize {
    let mut buffer = Vec::new();
    let patterns = matcher.entries().filter(|entry| !entry.pattern.is_empty());
    patterns
        .map(|entry| case.canonical(entry.pattern, &mut buffer).to_vec())
        .collect::<HashSet<_>>()
        .len()
}

/// Keeps the lines in which `every` has `least` different patterns, and the `matches` of those.
pub(in crate::search) fn keep_with_enough(
    least: usize,
    every: &[Match],
    lines: &mut Vec<Range<usize>>,
    matches: &mut Vec<Match>,
) {
    let (mut every, mut links) = (every.iter().peekable(), Vec::new());
    lines.retain(|line| {
        links.clear();
        while let Some(found) = every.next_if(|found| found.start() < line.end) {
            links.push(found.link());
        }
        links.sort_unstable();
        links.dedup();
        links.len() >= least
    });
    let mut lines = lines.iter().peekable();
    matches.retain(|found| {
        while lines.next_if(|line| line.end <= found.start()).is_some() {}
        lines.peek().is_some_and(|line| line.start <= found.start())
    });
}

/// How many matches each pattern has had.
pub(in crate::search) struct Allowances {
    most: u64,
    used: HashMap<Link, u64>,
    kept: Vec<Match>,
}

impl Allowances {
    pub fn new(most: u64) -> Self {
        Self {
            most,
            used: HashMap::new(),
            kept: Vec::new(),
        }
    }

    /// Those of `matches` whose patterns have not had their share.
    pub fn admit(&mut self, matches: &[Match]) -> &[Match] {
        self.kept.clear();
        for found in matches {
            let used = self.used.entry(found.link()).or_default();
            *used += 1;
            self.kept.extend((*used <= self.most).then_some(*found));
        }
        &self.kept
    }
}
