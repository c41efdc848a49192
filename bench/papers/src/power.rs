//! "A low power lookup technique for multi-hashing schemes": the share of probes saved.
//!
//! The paper gives neither its hash counts nor its queries. We take the number of hashes with the
//! lowest false-positive rate, the first stage that the equation says saves most, and random 16-bit
//! keys that are not members. A value is the mean of 60 filters, each with fresh members, hashes
//! and 1,000 queries. As in the paper's equation, every probe costs the same power.
//!
//! The paper has H3 only at 65,536 bits and the other families only at 256; we run all at both.
//! At 65,536 bits, extraction merely reorders a key's 16 bits.

use anyhow::{Result, ensure};
use bloomgrep_filters::equations::{best_first_stage, best_hashes, power_saving};
use bloomgrep_filters::hash::{BitExtraction, H3, HashFamily, XorPairs};
use bloomgrep_filters::{Filter, TwoStageBloom};
use fastrand::Rng;

use crate::rows::{Rows, cell};

const FILTERS: u32 = 60;
const QUERIES: u32 = 1_000;

/// Members, bits, and the published savings of H3, extraction and XOR.
const SIZES: [(usize, u64, [Option<f64>; 3]); 5] = [
    (101, 65_536, [Some(0.97), None, None]),
    (1_000, 65_536, [Some(0.82), None, None]),
    (6, 256, [None, Some(0.88), Some(0.85)]),
    (10, 256, [None, Some(0.71), None]),
    (20, 256, [None, Some(0.60), None]),
];

pub fn run() -> Result<Rows> {
    let mut rows = Rows::new();
    for (members, bits, [h3, extraction, xor]) in SIZES {
        rows.extend([
            row("H3", H3::new, members, bits, h3)?,
            row("extraction", BitExtraction::new, members, bits, extraction)?,
            row("XOR", XorPairs::new, members, bits, xor)?,
        ]);
    }
    Ok(rows)
}

fn row<H: HashFamily>(
    name: &str,
    family: fn(u64) -> H,
    members: usize,
    bits: u64,
    published: Option<f64>,
) -> Result<String> {
    let hashes = best_hashes(members as f64, bits as f64);
    let first_stage = best_first_stage(members as f64, bits as f64, hashes);
    let predicted = power_saving(members as f64, bits as f64, hashes, first_stage);

    let mut rng = Rng::with_seed(members as u64);
    let mut keys: Vec<_> = (0..=u16::MAX).collect();
    let mut saved = 0.0;
    for _ in 0..FILTERS {
        rng.shuffle(&mut keys);
        let (inserted, others) = keys.split_at(members);
        let family = family(rng.u64(..));
        let mut filter = TwoStageBloom::new(bits, hashes as u32, first_stage as u32, family)?;
        filter.insert_all(inserted);
        let all_pass = inserted.iter().all(|key| filter.query(key).hit);
        ensure!(all_pass, "{name} missed a member");
        for key in &others[..QUERIES as usize] {
            saved += f64::from(filter.query(key).saved);
        }
    }
    let measured = saved / (f64::from(FILTERS * QUERIES) * hashes);
    let published = cell(published);
    Ok(format!(
        "{name}\t{members}\t{bits}\t{hashes}\t{first_stage}\t{published}\t{predicted:.4}\t{measured:.4}"
    ))
}
