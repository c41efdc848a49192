//! Counts all overlapping matches with Hyperscan, in block mode.

#[path = "../hs.rs"]
mod hs;

use anyhow::Result;
use bloomgrep_peers::Job;
use hs::{HS_MODE_BLOCK, Scanner};

fn main() -> Result<()> {
    let job = Job::from_args()?;
    let mut scanner = Scanner::compile(&job.patterns()?, HS_MODE_BLOCK)?;
    job.scan(|text| {
        let mut total = 0;
        scanner.scan(text, |_| total += 1)?;
        Ok(total)
    })
}
