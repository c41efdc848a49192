//! Counts all overlapping matches with daachorse.

use anyhow::{Result, anyhow};
use bloomgrep_peers::Job;
use daachorse::DoubleArrayAhoCorasick;

fn main() -> Result<()> {
    let job = Job::from_args()?;
    let automaton = DoubleArrayAhoCorasick::<u32>::new(job.patterns()?)
        .map_err(|error| anyhow!("daachorse refuses the list: {error}"))?;
    job.scan(|block| Ok(automaton.find_overlapping_iter(block).count() as u64))
}
