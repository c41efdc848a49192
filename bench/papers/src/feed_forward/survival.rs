//! The share of patterns that survive feed-forward wrongly, against the bytes scanned.
//!
//! Two classic filters of one size, with rolling hashes of different seeds, scan random printable
//! text at one look-up a byte. At each of eight points, from 0.55 to 1.6 times the bytes at which the
//! equation reaches 1%, every pattern is put to the second filter. Ten patterns are scanned first:
//! they must survive, and count as true hits rather than as survivors.
//!
//! The paper's scans of 67 and 156 GiB take too long. The equation depends only on the ratios of
//! bits, patterns and bytes, so two settings are the paper's with all three divided by 256. The
//! third keeps 3 million patterns, in filters small enough to fill soon.

use anyhow::{Result, ensure};
use bloomgrep_filters::equations::{max_queries, survival_rate};
use bloomgrep_filters::hash::CyclicPolynomial;
use bloomgrep_filters::{ClassicBloom, FeedForwardBloom, Filter};
use fastrand::Rng;

use super::workload::{WINDOW, random_text};
use super::{BITS_PER_MIB, FIRST_SEED, SECOND_SEED};
use crate::rows::Rows;

const SCALE: u64 = 256;
const TRUE_HITS: usize = 10;
const PIECE: u64 = 1 << 16;

pub fn run() -> Result<Rows> {
    let (bits, members) = (10 * BITS_PER_MIB / SCALE, 3_000_000 / SCALE);
    let mut rows = curve(bits, 5, members)?;
    rows.extend(curve(bits, 6, members)?);
    rows.extend(curve(5 * BITS_PER_MIB / 2, 5, 3_000_000)?);
    Ok(rows)
}

fn curve(bits: u64, hashes: u32, members: u64) -> Result<Rows> {
    let mut rng = Rng::with_seed(bits + u64::from(hashes));
    let list = random_text(&mut rng, members as usize * WINDOW);
    let patterns = list.as_chunks::<WINDOW>().0;
    let (present, absent) = patterns.split_at(TRUE_HITS);

    let family = CyclicPolynomial::new(FIRST_SEED);
    let mut filter = FeedForwardBloom::new(
        ClassicBloom::new(bits, hashes, family.clone())?,
        ClassicBloom::new(bits, hashes, CyclicPolynomial::new(SECOND_SEED))?,
    )?;
    filter.insert_all(patterns);
    filter.scan_all(present);

    let mib = bits as f64 / BITS_PER_MIB as f64;
    let first_rate = filter.false_positive_rate(members);
    let (true_hits, bits, hashes) = (TRUE_HITS as f64, bits as f64, f64::from(hashes));
    let at_one_percent = max_queries(0.01, first_rate, true_hits, bits, hashes);
    let mut bytes = 0;
    let mut rows = Rows::new();
    for percent in (55..=160).step_by(15) {
        while (bytes as f64) < at_one_percent * f64::from(percent) / 100.0 {
            let text = random_text(&mut rng, PIECE as usize + WINDOW - 1);
            for window in family.windows(&text, WINDOW) {
                filter.scan(window);
            }
            bytes += PIECE;
        }
        let lost = filter.survives_all(present).contains(&false);
        ensure!(!lost, "a pattern that was scanned did not survive");
        let survivors = filter.survives_all(absent).into_iter().filter(|&hit| hit);
        let measured = survivors.count() as f64 / absent.len() as f64;
        let predicted = survival_rate(bytes as f64, first_rate, true_hits, bits, hashes);
        rows.push(format!(
            "{mib}\t{hashes}\t{members}\t{bytes}\t{predicted:.6}\t{measured:.6}"
        ));
    }
    Ok(rows)
}
