//! "An Enhanced Bloom Filter Algorithm": key comparisons per query, with and without the table.
//!
//! A query that the filter rejects costs none. One that passes searches either the key set from
//! its start, as the paper's abstract describes, or the table's entry for its smallest hash.
//! No parameters or results survive from the paper, so we take 64-bit keys, 10 bits a key and
//! seven hashes, which pass 0.8% of other keys. A mean is over 200,000 other keys, or over up to
//! 10,000 members spread evenly through the set.

use anyhow::{Result, ensure};
use bloomgrep_filters::hash::Fast;
use bloomgrep_filters::{Filter, MinHashTable, Outcome};
use fastrand::Rng;

use crate::rows::Rows;

const BITS_PER_KEY: usize = 10;
const HASHES: u32 = 7;
const MEMBER_QUERIES: usize = 10_000;
const OTHER_QUERIES: usize = 200_000;

pub fn run() -> Result<Rows> {
    let mut rng = Rng::with_seed(1);
    let mut rows = Rows::new();
    for count in [100usize, 1_000, 10_000, 100_000] {
        // Members are even and other keys odd, so that no key is both.
        let keys: Vec<_> = (0..count).map(|_| rng.u64(..) & !1).collect();
        let others: Vec<_> = (0..OTHER_QUERIES).map(|_| rng.u64(..) | 1).collect();
        let stride = count.div_ceil(MEMBER_QUERIES);
        let members: Vec<_> = keys.iter().copied().step_by(stride).collect();
        let mut table = MinHashTable::new((count * BITS_PER_KEY) as u64, HASHES, Fast::new(1))?;
        table.insert_all(&keys);
        for (kind, queries) in [("member", members), ("other", others)] {
            let [without, with] = mean_comparisons(&table, &keys, &queries)?;
            rows.push(format!("{count}\t{kind}\t{without:.6}\t{with:.6}"));
        }
    }
    Ok(rows)
}

/// Without the table, and with it.
fn mean_comparisons(table: &MinHashTable, keys: &[u64], queries: &[u64]) -> Result<[f64; 2]> {
    let (mut without, mut with) = (0, 0);
    for query in queries {
        let is_member = query.is_multiple_of(2);
        if table.contains(query) {
            let place = keys.iter().position(|key| key == query);
            without += place.map_or(keys.len(), |place| place + 1);
        }
        let lookup = table.query(query);
        let found = lookup.outcome == Outcome::Found;
        ensure!(found == is_member, "the table is wrong about key {query}");
        with += lookup.comparisons;
    }
    Ok([without, with].map(|total| total as f64 / queries.len() as f64))
}
