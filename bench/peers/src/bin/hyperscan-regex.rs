//! Counts the lines that match a list of regexes, with Hyperscan.
//!
//! It scans blocks of many lines, where Hyperscan is fastest. So a regex that can match only by
//! `\A` or `\z` would be missed.

#[path = "../hs.rs"]
mod hs;

use anyhow::Result;
use bloomgrep_peers::Job;
use hs::Scanner;
use memchr::{memchr, memrchr};

fn main() -> Result<()> {
    let job = Job::from_args()?;
    let mut scanner = Scanner::compile_regexes(&job.patterns()?)?;
    let mut last_bytes = Vec::new();
    job.scan(|text| {
        last_bytes.clear();
        scanner.scan(text, |end| last_bytes.push(end.saturating_sub(1)))?;
        last_bytes.sort_unstable();
        let (mut total, mut next_line) = (0, 0);
        for &at in &last_bytes {
            if at < next_line {
                continue;
            }
            let start = memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1);
            let end = memchr(b'\n', &text[at..]).map_or(text.len(), |offset| at + offset);
            // The match may have crossed a line break, so the line must also match alone.
            let mut is_match = false;
            scanner.scan(&text[start..end], |_| is_match = true)?;
            total += u64::from(is_match);
            next_line = end + 1;
        }
        Ok(total)
    })
}
