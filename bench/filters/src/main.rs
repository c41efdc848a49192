//! `filter-race BYTES BITS_PER_MEMBER SEED` fills each filter with the same 64-bit keys and
//! prints a line of JSON for it: its errors, and nanoseconds a key, hashing included.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use bloomgrep_filters::equations::best_hashes;
use bloomgrep_filters::hash::Fast;
use bloomgrep_filters::{BlockedBloom, ClassicBloom, Filter};
use fastbloom::BloomFilter;
use foldhash::fast::FixedState;

const BATCH: usize = 4096;
const QUERIES: u64 = 1 << 18;
const ROUNDS: u64 = 5;
/// The queries are strangers, an even and random mix, or members.
const MEMBER_HALVES: [u64; 3] = [0, 1, 2];

type Query<'a> = &'a dyn Fn(&[u64]) -> Vec<bool>;

#[derive(Default)]
struct Score {
    nanoseconds: [Vec<f64>; 3],
    strangers: u64,
    false_positives: u64,
    false_negatives: u64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Result<Vec<u64>, _> = std::env::args().skip(1).map(|a| a.parse()).collect();
    let [bytes @ (1..), bits_per_member @ (1..), seed] = arguments?[..] else {
        return Err("usage: filter-race BYTES BITS_PER_MEMBER SEED".into());
    };
    let bits = bytes * 8;
    let members = (bits / bits_per_member).max(1);
    let key = |number: u64| scramble(number.wrapping_add(seed << 40));
    let keys = || (0..members).map(key);

    let hashes = best_hashes(members as f64, bits as f64) as u32;
    let mut classic = ClassicBloom::new(bits, hashes, Fast::new(seed))?;
    let mut blocked = BlockedBloom::new(bits, Fast::new(seed))?;
    // fastbloom's default hasher, SipHash, is several times slower.
    let mut peer = BloomFilter::with_num_bits(bits as usize)
        .hasher(FixedState::with_seed(seed))
        .expected_items(members as usize);
    std::thread::scope(|scope| {
        scope.spawn(|| peer.extend(keys()));
        classic.insert_all(keys());
        blocked.insert_all(keys());
    });

    let entrants: [(&str, Query); 4] = [
        ("ClassicBloom", &|keys| classic.contains_all(keys)),
        ("BlockedBloom", &|keys| blocked.contains_all(keys)),
        ("fastbloom", &|keys| {
            keys.iter().map(|key| peer.contains(key)).collect()
        }),
        ("fastbloom, hashing first", &|keys| {
            let hashes: Vec<u64> = keys.iter().map(|key| peer.source_hash(key)).collect();
            hashes
                .iter()
                .map(|&hash| peer.contains_hash(hash))
                .collect()
        }),
    ];
    let mut scores = entrants.map(|_| Score::default());
    // Taking turns spreads any disturbance evenly; fresh keys keep earlier rounds out of the cache.
    let mut drawn = 0..;
    for _ in 0..ROUNDS {
        for (mix, halves) in MEMBER_HALVES.into_iter().enumerate() {
            let draws = drawn.by_ref().take(QUERIES as usize);
            let (queries, truth): (Vec<u64>, Vec<bool>) = draws
                .map(|draw: u64| {
                    let random = scramble(!draw);
                    let member = random & 1 < halves;
                    let number = if member {
                        (random >> 1) % members
                    } else {
                        members + draw
                    };
                    (key(number), member)
                })
                .unzip();
            for ((_, query), score) in entrants.iter().zip(&mut scores) {
                score.run(mix, query, &queries, &truth);
            }
        }
    }
    for ((name, _), score) in entrants.iter().zip(scores) {
        score.print(name);
    }
    Ok(())
}

impl Score {
    fn run(&mut self, mix: usize, query: Query, queries: &[u64], truth: &[bool]) {
        let mut answers = Vec::with_capacity(queries.len());
        let start = Instant::now();
        for batch in queries.chunks(BATCH) {
            answers.extend(query(black_box(batch)));
        }
        self.nanoseconds[mix].push(start.elapsed().as_secs_f64() * 1e9 / queries.len() as f64);
        assert_eq!(answers.len(), truth.len());
        for (answer, &member) in answers.into_iter().zip(truth) {
            self.strangers += u64::from(!member);
            self.false_positives += u64::from(answer & !member);
            self.false_negatives += u64::from(!answer & member);
        }
    }

    fn print(self, name: &str) {
        let best = self
            .nanoseconds
            .map(|times| times.into_iter().fold(f64::INFINITY, f64::min));
        println!(
            r#"{{"name": "{name}", "strangers": {}, "false_positives": {}, "false_negatives": {}, "nanoseconds": {best:.3?}}}"#,
            self.strangers, self.false_positives, self.false_negatives
        );
    }
}

/// A bijection, so that different numbers give different keys.
fn scramble(number: u64) -> u64 {
    let number = (number ^ number >> 33).wrapping_mul(0xff51_afd7_ed55_8ccd);
    let number = (number ^ number >> 33).wrapping_mul(0xc4ce_b9fe_1a85_ec53);
    number ^ number >> 33
}
