//! Counts matching lines by looking substrings up in a hash set: the reference where no grep
//! finishes.

use std::collections::BTreeSet;

use anyhow::Result;
use bloomgrep_peers::Job;
use rustc_hash::{FxHashMap, FxHashSet};

fn main() -> Result<()> {
    let job = Job::from_args()?;
    let patterns: FxHashSet<&[u8]> = job.patterns()?.into_iter().collect();
    let lengths: BTreeSet<usize> = patterns.iter().map(|pattern| pattern.len()).collect();
    let shortest = *lengths.first().expect("a list has at least one line");

    // One look-up of a position's first bytes spares trying every length there.
    let mut longest_by_head: FxHashMap<&[u8], usize> = FxHashMap::default();
    for pattern in &patterns {
        let longest = longest_by_head.entry(&pattern[..shortest]).or_default();
        *longest = pattern.len().max(*longest);
    }

    let starts_with_pattern = |text: &[u8]| {
        longest_by_head
            .get(&text[..shortest])
            .is_some_and(|&longest| {
                lengths
                    .range(..=longest.min(text.len()))
                    .any(|&length| patterns.contains(&text[..length]))
            })
    };
    let matches = |line: &&[u8]| {
        line.len() >= shortest
            && (0..=line.len() - shortest).any(|at| starts_with_pattern(&line[at..]))
    };
    job.scan(|block| Ok(block.split(|&byte| byte == b'\n').filter(matches).count() as u64))
}
