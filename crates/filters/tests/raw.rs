//! Every kernel answers as a plain set of bits does, and follows its filter's equation.

use std::collections::HashSet;
use std::io::{Write, stderr};

use bloomgrep_filters::equations::{blocked_false_positive_rate, word_false_positive_rate};
use bloomgrep_filters::{Block, BlockedFilter, Kernel, WordFilter};

const MEMBERS: usize = 20_003;
const QUERIES: usize = 400_037;

/// `bits` names the bits of a hash, as saved indexes have them. The first hashes are members.
fn check<H: Copy, const N: usize>(
    hashes: &[H],
    bits: impl Fn(H) -> [u64; N],
    predicted: f64,
    probe: impl Fn(Kernel, &mut [u64]),
) {
    let set: HashSet<_> = hashes[..MEMBERS].iter().copied().flat_map(&bits).collect();
    let mut expected = vec![0u64; hashes.len().div_ceil(64)];
    for (index, &hash) in hashes.iter().enumerate() {
        let passes = bits(hash).iter().all(|bit| set.contains(bit));
        expected[index / 64] |= u64::from(passes) << (index % 64);
    }
    for kernel in Kernel::available() {
        let mut hits = vec![u64::MAX; expected.len()];
        probe(kernel, &mut hits);
        assert!(hits == expected, "{kernel:?}");
    }
    let wrong = expected.iter().map(|word| word.count_ones()).sum::<u32>() as usize - MEMBERS;
    let ratio = wrong as f64 / QUERIES as f64 / predicted;
    assert!((0.9..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn word_filter() {
    for set in Kernel::missing() {
        let _ = writeln!(stderr(), "SKIPPED: filter tests: this CPU lacks {set:?}");
    }
    let mut rng = fastrand::Rng::with_seed(1);
    let hashes: Vec<u32> = (0..MEMBERS + QUERIES).map(|_| rng.u32(..)).collect();
    let mut filter = WordFilter::from_words(vec![0; 8192]).unwrap();
    filter.insert_all(&hashes[..MEMBERS]);
    let bits = |hash: u32| {
        let mixed = hash.rotate_left(16).wrapping_mul(0x85eb_ca6b);
        [27, 22, 17, 12].map(|shift| u64::from(hash % 8192 * 32 + (mixed >> shift) % 32))
    };
    let predicted = word_false_positive_rate(MEMBERS as f64, 8192.0 * 32.0);
    check(&hashes, bits, predicted, |kernel, hits| {
        filter.contains_all(kernel, &hashes, hits)
    });
}

#[test]
fn blocked_filter() {
    let mut rng = fastrand::Rng::with_seed(2);
    let hashes: Vec<u64> = (0..MEMBERS + QUERIES).map(|_| rng.u64(..)).collect();
    // The fractions of the square roots of the first primes, made odd.
    let mixers = [2., 3., 5., 7., 11., 13., 17., 19.]
        .map(|prime: f64| (prime.sqrt().fract() * 2f64.powi(32)) as u32 | 1);
    let bits = |hash: u64| -> [u64; 8] {
        let block = ((hash >> 32) * 777) >> 32;
        let bit = |word: usize| u64::from((hash as u32).wrapping_mul(mixers[word]) >> 27);
        std::array::from_fn(|word| block * 256 + word as u64 * 32 + bit(word))
    };
    for builder in Kernel::available() {
        let mut filter = BlockedFilter::from_blocks(vec![Block::default(); 777]).unwrap();
        assert!(filter.insert_all(builder, &hashes[..MEMBERS]) > MEMBERS * 9 / 10);
        assert_eq!(filter.insert_all(builder, &hashes[..MEMBERS]), 0);
        let predicted = blocked_false_positive_rate(MEMBERS as f64, 777.0 * 256.0);
        check(&hashes, bits, predicted, |kernel, hits| {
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
