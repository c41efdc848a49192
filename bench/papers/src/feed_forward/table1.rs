//! Table 1: the false positives of a classic and two partitioned filters.
//!
//! Each filter holds 3 million random patterns, and a rolling hash is looked up at every position
//! of a million lines. The paper does not say what its rates are rates of; they fit lines of 100
//! look-ups, so ours are the share of lines without a pattern that pass. Its "MB" is taken as MiB.
//! `seconds` is one scan of 119 MB on ordinary pages, without building the filter.

use std::time::Instant;

use anyhow::{Result, ensure};
use bloomgrep_filters::Filter;
use bloomgrep_filters::hash::CyclicPolynomial;

use super::workload::{LOOKUPS_PER_LINE, Workload};
use super::{FIRST_SEED, classic, partitioned, scan};
use crate::rows::Rows;

pub fn run() -> Result<Rows> {
    let workload = Workload::new(1_000_000);
    let mut rows = vec![row("classic, k = 4", 0.00205, classic()?, &workload)?];
    for (main_hashes, published) in [(2, 0.00584), (3, 0.00039)] {
        let name = format!("partitioned, k = 2 + {main_hashes}");
        let filter = partitioned(main_hashes, FIRST_SEED)?;
        rows.push(row(&name, published, filter, &workload)?);
    }
    Ok(rows)
}

fn row(
    name: &str,
    published: f64,
    mut filter: impl Filter<Family = CyclicPolynomial>,
    workload: &Workload,
) -> Result<String> {
    filter.insert_all(workload.patterns());
    let start = Instant::now();
    let passed = scan(&filter, workload);
    let seconds = start.elapsed().as_secs_f64();

    let planted = &workload.planted;
    let kept = |line| passed.binary_search(line).is_ok();
    ensure!(planted.iter().all(kept), "{name} missed a line");
    let others = workload.lines().len() - planted.len();
    let measured = (passed.len() - planted.len()) as f64 / others as f64;
    let per_lookup = filter.false_positive_rate(workload.patterns().len() as u64);
    let predicted = 1.0 - (1.0 - per_lookup).powi(LOOKUPS_PER_LINE as i32);
    Ok(format!(
        "{name}\t{published}\t{predicted:.6}\t{measured:.6}\t{seconds:.3}"
    ))
}
