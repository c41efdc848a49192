//! Every kernel gives the portable answer, misses no member and follows its equation.

use bloomgrep_filters::equations::{blocked_false_positive_rate, word_false_positive_rate};
use bloomgrep_filters::{Block, BlockedFilter, Kernel, WordFilter};

const MEMBERS: usize = 20_003;
const QUERIES: usize = 400_037;

fn check(predicted: f64, probe: impl Fn(Kernel, &mut [u64])) {
    let answers: Vec<Vec<u64>> = Kernel::available()
        .map(|kernel| {
            let mut hits = vec![u64::MAX; (MEMBERS + QUERIES).div_ceil(64)];
            probe(kernel, &mut hits);
            hits
        })
        .collect();
    let hits = &answers[0];
    assert!(answers.iter().all(|other| other == hits));
    assert!((0..MEMBERS).all(|index| hits[index / 64] >> (index % 64) & 1 == 1));
    let wrong = hits.iter().map(|word| word.count_ones()).sum::<u32>() as usize - MEMBERS;
    let ratio = wrong as f64 / QUERIES as f64 / predicted;
    assert!((0.9..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn word_filter() {
    let mut rng = fastrand::Rng::with_seed(1);
    let hashes: Vec<u32> = (0..MEMBERS + QUERIES).map(|_| rng.u32(..)).collect();
    let mut filter = WordFilter::from_words(vec![0; 8192]).unwrap();
    filter.insert_all(&hashes[..MEMBERS]);
    let predicted = word_false_positive_rate(MEMBERS as f64, 8192.0 * 32.0);
    check(predicted, |kernel, hits| {
        filter.contains_all(kernel, &hashes, hits)
    });
}

#[test]
fn blocked_filter() {
    let mut rng = fastrand::Rng::with_seed(2);
    let hashes: Vec<u64> = (0..MEMBERS + QUERIES).map(|_| rng.u64(..)).collect();
    for builder in Kernel::available() {
        let mut filter = BlockedFilter::from_blocks(vec![Block::default(); 777]).unwrap();
        assert!(filter.insert_all(builder, &hashes[..MEMBERS]) > MEMBERS * 9 / 10);
        assert_eq!(filter.insert_all(builder, &hashes[..MEMBERS]), 0);
        let predicted = blocked_false_positive_rate(MEMBERS as f64, 777.0 * 256.0);
        check(predicted, |kernel, hits| {
            filter.contains_all(kernel, &hashes, hits)
        });
    }
}

/// A filter this large is probed in batches, behind prefetches.
#[test]
fn large_word_filter() {
    let mut rng = fastrand::Rng::with_seed(3);
    let hashes: Vec<u32> = (0..1003).map(|_| rng.u32(..)).collect();
    let mut filter = WordFilter::from_words(vec![0; 2 << 20]).unwrap();
    filter.insert_all(&hashes.iter().copied().step_by(2).collect::<Vec<_>>());
    for kernel in Kernel::available() {
        let mut hits = [u64::MAX; 16];
        filter.contains_all(kernel, &hashes, &mut hits);
        assert_eq!(hits[..15], [u64::MAX / 3; 15]);
        assert_eq!(hits[15], (u64::MAX / 3) & ((1 << 43) - 1));
    }
}
