//! Counts the lines that match a list of regexes, with the regex-filtered crate's defaults.

use anyhow::Result;
use bloomgrep_peers::Job;
use regex_filtered::Builder;

fn main() -> Result<()> {
    let job = Job::from_args()?;
    let mut builder = Builder::new();
    for pattern in job.patterns()? {
        builder = builder.push(str::from_utf8(pattern)?)?;
    }
    let regexes = builder.build()?;
    job.scan(|block| {
        // The crate takes only UTF-8.
        let lines = str::from_utf8(block)?.split_terminator('\n');
        Ok(lines.filter(|line| regexes.is_match(line)).count() as u64)
    })
}
