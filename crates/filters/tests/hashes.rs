//! The families keep their values, and the laws that define them.

use bloomgrep_filters::hash::{
    BitExtraction, CyclicPolynomial, Fast, H3, HashFamily, KirschMitzenmacher, XorPairs,
};

fn text() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..300).map(|_| rng.u8(..)).collect()
}

/// Saved filters depend on these values.
#[test]
fn values_never_change() {
    fn summary<H: HashFamily>(family: fn(u64) -> H) -> u64 {
        let text: Vec<u8> = (0..300u32).map(|place| (place * 37 + 11) as u8).collect();
        assert_ne!(family(7).hashes(&text)(0), family(8).hashes(&text)(0));
        let family = family(7);
        (0..=text.len()).fold(0u64, |sum, length| {
            let hash = family.hashes(&text[..length])(length as u32 % 5);
            sum.rotate_left(7).wrapping_add(hash)
        })
    }
    let summaries = [
        summary(Fast::new),
        summary(KirschMitzenmacher::new),
        summary(CyclicPolynomial::new),
        summary(H3::new),
        summary(BitExtraction::new),
        summary(XorPairs::new),
    ];
    assert_eq!(
        summaries,
        [
            17935571293413483592,
            6533224674082103938,
            7128529597217440774,
            13589515425260374463,
            2030699001345870796,
            2521157389701558654
        ]
    );
}

#[test]
fn rolling_equals_hashing_each_window() {
    let (text, family) = (text(), CyclicPolynomial::new(1));
    for width in [1, 2, 19, 63, 64, 65, 129, 300, 301, usize::MAX] {
        let windows: Vec<_> = family.windows(&text, width).collect();
        assert!(
            windows
                .iter()
                .map(|window| window.bytes())
                .eq(text.windows(width))
        );
        for reader in [family.clone(), CyclicPolynomial::new(2)] {
            for window in &windows {
                assert_eq!(reader.hashes(window)(3), reader.hashes(window.bytes())(3));
            }
        }
    }
    assert_eq!(family.windows(&text, 0).count(), 0);
}

#[test]
fn h3_is_linear_and_extends() {
    let (text, family) = (text(), H3::new(1));
    let hash = |key: u64| family.hashes(key)(2);
    assert_eq!(hash(0xfeed) ^ hash(0xbeef_0123), hash(0xfeed ^ 0xbeef_0123));
    for length in 0..=text.len() {
        let (head, tail) = text.split_at(length);
        let extended = family.extend(2, family.hashes(head)(2), length, tail);
        assert_eq!(extended, family.hashes(&text)(2));
    }
}

#[test]
fn each_output_bit_reads_one_key_bit_or_two() {
    for index in 0..50 {
        let extracted = (0..16).map(|bit| BitExtraction::new(1).hashes(1u16 << bit)(index));
        assert!(extracted.clone().all(u64::is_power_of_two));
        assert_eq!(extracted.sum::<u64>(), 0xffff << 48);
        for output in 32..64 {
            let reads = |bit| XorPairs::new(1).hashes(1u16 << bit)(index) >> output & 1;
            assert_eq!((0..16).map(reads).sum::<u64>(), 2);
        }
    }
}
