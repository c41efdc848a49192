//! Prints the corpus with `X` for each leftmost-longest match, by the aho-corasick crate.

use std::io::{self, Write};

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use anyhow::Result;
use bloomgrep_peers::Job;

fn main() -> Result<()> {
    let job = Job::from_args()?;
    let patterns = job.patterns()?;
    let mut builder = AhoCorasick::builder();
    builder.match_kind(MatchKind::LeftmostLongest);
    if std::env::var_os("USE_DFA").is_some() {
        builder.kind(Some(AhoCorasickKind::DFA));
    }
    let (automaton, replacements) = (builder.build(&patterns)?, vec!["X"; patterns.len()]);
    job.for_each_block(|block| {
        Ok(io::stdout().write_all(&automaton.replace_all_bytes(block, &replacements))?)
    })
}
