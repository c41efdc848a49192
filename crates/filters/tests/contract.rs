//! What every filter promises: batches, unions, saved bytes and clear errors.

use bloomgrep_filters::hash::{Fast, H3};
use bloomgrep_filters::{
    BlockedBloom, ClassicBloom, CountingBloom, Error, FeedForwardBloom, Filter, MinHashTable,
    PartitionedBloom, TwoStageBloom,
};
use xxhash_rust::xxh3::xxh3_64;

fn empty<F: Filter<Family = Fast>>(members: u64, seed: u64) -> F {
    F::for_rate(members, 0.05, Fast::new(seed)).unwrap()
}

fn batches_equal_single_calls<F: Filter<Family = Fast>>() {
    for count in [0u32, 1, 63, 64, 255, 256, 257, 1024, 2049] {
        let (mut batched, mut single) = (empty::<F>(500, 1), empty::<F>(500, 1));
        batched.insert_all((0..count).step_by(3));
        (0..count).step_by(3).for_each(|key| single.insert(key));
        assert_eq!(batched, single);
        let answers: Vec<bool> = (0..count).map(|key| single.contains(key)).collect();
        assert_eq!(batched.contains_all(0..count), answers);
    }
}

fn union_equals_inserting_both<F: Filter<Family = Fast>>() {
    let [mut left, mut right, mut both] = [(); 3].map(|()| empty::<F>(500, 1));
    left.insert_all(0..300u32);
    right.insert_all(200..500u32);
    both.insert_all((0..300u32).chain(200..500));
    left.union(&right).unwrap();
    assert_eq!(left, both);
    for (mut other, difference) in [(empty::<F>(500, 2), "seed"), (empty(900, 1), "size")] {
        other.insert_all(500..900u32);
        assert!(
            left.union(&other)
                .unwrap_err()
                .to_string()
                .ends_with(difference)
        );
        assert_eq!(left, both);
    }
}

/// `checksum` pins the saved form and the hashing, which no release may change.
fn bytes_are_stable_and_checked<F: Filter<Family = Fast>>(checksum: u64) {
    let mut filter = empty::<F>(20, 1);
    filter.insert_all(["", "heron", "stork"]);
    let bytes = filter.to_bytes();
    assert_eq!(F::from_bytes(&bytes), Ok(filter));
    let refused = |bytes: &[u8]| matches!(F::from_bytes(bytes), Err(Error::Bytes { .. }));
    assert!(refused(&[&bytes[..], &[0]].concat()));
    for place in 0..bytes.len() {
        assert!(refused(&bytes[..place]));
        for flip in [1, 0x10, 0x80, 0xff] {
            let mut damaged = bytes.clone();
            damaged[place] ^= flip;
            assert!(refused(&damaged));
            // A right checksum over wrong fields gives an error or a usable filter of its size.
            damaged.truncate(bytes.len() - 8);
            damaged.extend(xxh3_64(&damaged).to_le_bytes());
            if let Ok(mut loaded) = F::from_bytes(&damaged) {
                assert!(loaded.bits() < bytes.len() as u64 * 8);
                loaded.insert("otter");
                assert!(loaded.contains("otter"));
            }
        }
    }
    assert_eq!(u64::from_le_bytes(*bytes.last_chunk().unwrap()), checksum);
}

#[track_caller]
fn assert_blames<T: std::fmt::Debug>(parameter: &str, result: Result<T, Error>) {
    match result {
        Err(Error::Parameter { name, .. }) => assert_eq!(name, parameter),
        other => panic!("{other:?}"),
    }
}

fn impossible_targets_are_named<F: Filter<Family = Fast>>() {
    for rate in [0.0, 1.0, -0.1, f64::NAN, f64::INFINITY] {
        assert_blames("rate", F::for_rate(10, rate, Fast::new(1)));
    }
    assert_blames("rate", F::for_rate(1 << 39, 1e-9, Fast::new(1)));
    for members in [0, u64::MAX] {
        assert_blames("members", F::for_rate(members, 0.1, Fast::new(1)));
    }
}

macro_rules! contract {
    ($($test:ident: $filter:ty = $checksum:literal,)*) => {$(
        #[test]
        fn $test() {
            batches_equal_single_calls::<$filter>();
            union_equals_inserting_both::<$filter>();
            impossible_targets_are_named::<$filter>();
            bytes_are_stable_and_checked::<$filter>($checksum);
        }
    )*};
}

contract! {
    classic: ClassicBloom = 0xd165b76856cb3d2b,
    blocked: BlockedBloom = 0x0dc8b0a27df3dc03,
    partitioned: PartitionedBloom = 0xbab51caaaf601cb3,
    counting: CountingBloom = 0x0110715837ddaa42,
    two_stage: TwoStageBloom = 0xc87ad702bd1379ef,
    feed_forward: FeedForwardBloom<BlockedBloom> = 0x3117e0302e8a5db8,
    minimum_hash: MinHashTable = 0x09c931f0545f39e4,
}

#[test]
fn impossible_sizes_are_named() {
    let family = Fast::new(1);
    assert_blames("bits", ClassicBloom::new(0, 1, family));
    assert_blames("bits", BlockedBloom::new(u64::MAX, family));
    assert_blames("hashes", MinHashTable::new(64, 0, family));
    assert_blames("hashes", ClassicBloom::new(64, 4097, family));
    assert_blames("counters", CountingBloom::new(0, 1, family));
    assert_blames("first_stage", TwoStageBloom::new(64, 3, 4, family));
    assert_blames("cache_bits", PartitionedBloom::new(0, 1, 64, 1, family));
    assert_blames("main_hashes", PartitionedBloom::new(64, 1, 64, 0, family));
    let twin = || empty::<ClassicBloom>(10, 1);
    assert_blames("second", FeedForwardBloom::new(twin(), twin()));
}

#[test]
fn bytes_of_something_else_say_what_they_are() {
    fn problem<F: Filter>(bytes: &[u8]) -> String {
        F::from_bytes(bytes).unwrap_err().to_string()
    }
    let mut bytes = empty::<ClassicBloom>(10, 1).to_bytes();
    assert!(problem::<BlockedBloom>(&bytes).ends_with("its kind is classic, not blocked"));
    assert!(problem::<ClassicBloom<H3>>(&bytes).ends_with("its hash family is fast, not h3"));
    bytes[8] = 2;
    assert!(problem::<ClassicBloom>(&bytes).contains("format version 2"));
}
