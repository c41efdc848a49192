//! The circuit's throughput against its memory, for one, two and four engines.
//!
//! No circuit is run. `predicted_gbps` is the paper's equation with its ideal false-positive rate;
//! `measured_gbps` is the same equation with the rate of real filters. Those are one engine's: an
//! H3 filter for each of 24 lengths, with the best whole number of hashes, probed at 15,000
//! positions of random bytes. The paper names no lengths, so we spread 10,000 random signatures
//! evenly over 9 to 32 bytes. A megabit is 10^6 bits.
//!
//! The one published value is the paper's worked example, which its text rounds to "over 3 Gbps".

use anyhow::{Result, ensure};
use bloomgrep_filters::equations::{best_hashes, lowest_false_positive_rate, throughput};
use bloomgrep_filters::hash::H3;
use bloomgrep_filters::{ClassicBloom, Filter};
use fastrand::Rng;

use super::random_bytes;
use crate::rows::{Rows, cell};

const SIGNATURES: usize = 10_000;
const SHORTEST: usize = 9;
const LENGTHS: usize = 24;
const MATCH_RATE: f64 = 0.001;
const ANALYZER_CLOCKS: f64 = 20.0;
const HERTZ: f64 = 100e6;
const POSITIONS: usize = 15_000;

pub fn run() -> Result<Rows> {
    let mut rng = Rng::with_seed(1);
    let mut rows = Rows::new();
    for engines in [1, 2, 4] {
        for kilobits in [100, 200, 300, 400, 500, 600, 700, 800, 1000, 1200] {
            let published = cell(((engines, kilobits) == (4, 1000)).then_some(3.10));
            let (engines, megabits) = (f64::from(engines), f64::from(kilobits) / 1e3);
            let bits = megabits * 1e6 / engines;
            let predicted = gbps(engines, lowest_false_positive_rate(SIGNATURES as f64, bits));
            let measured = gbps(engines, measure_rate(&mut rng, bits)?);
            rows.push(format!(
                "{engines}\t{megabits}\t{published}\t{predicted:.4}\t{measured:.4}"
            ));
        }
    }
    Ok(rows)
}

fn gbps(engines: f64, rate: f64) -> f64 {
    let lengths = LENGTHS as f64;
    throughput(engines, lengths, rate, MATCH_RATE, ANALYZER_CLOCKS, HERTZ) * 8.0 / 1e9
}

/// The mean false-positive rate of the filters that share an engine's `bits`.
fn measure_rate(rng: &mut Rng, bits: f64) -> Result<f64> {
    let hashes = best_hashes(SIGNATURES as f64, bits) as u32;
    let mut passed = 0;
    for index in 0..LENGTHS {
        let (length, members) = (SHORTEST + index, (SIGNATURES + index) / LENGTHS);
        let share = (bits * members as f64 / SIGNATURES as f64) as u64;
        let mut filter = ClassicBloom::new(share, hashes, H3::new(rng.u64(..)))?;
        let signatures = random_bytes(rng, members * length);
        filter.insert_all(signatures.chunks(length));
        let found = filter.contains_all(signatures.chunks(length));
        ensure!(!found.contains(&false), "a signature was missed");
        let traffic = random_bytes(rng, POSITIONS + length - 1);
        let windows = traffic.windows(length);
        passed += windows.filter(|window| filter.contains(window)).count();
    }
    Ok(passed as f64 / (LENGTHS * POSITIONS) as f64)
}
