//! The tier against a naive set of k-mers, under any plan.

use std::collections::HashMap;
use std::ops::Range;

use bloomgrep_filters::Kernel;

use super::packed::{Reference, SHORT_WORD};
use super::places;
use super::tier::KmerTier;
use crate::engine::matcher::{Kmers, Scratch};
use crate::engine::pattern::Settings;
use crate::engine::plan::KmerPlan;

fn normal(window: &[u8]) -> Option<Vec<u8>> {
    let base = |byte: &u8| match byte.to_ascii_uppercase() {
        b'U' => Some(b'T'),
        byte => b"ACGT".contains(&byte).then_some(byte),
    };
    window.iter().map(base).collect()
}

fn reversed(bases: &[u8]) -> Vec<u8> {
    let other = |byte: &u8| b"ACGT".iter().position(|base| base == byte);
    let complement = |byte| other(byte).map_or(*byte, |at| b"TGCA"[at]);
    bases.iter().rev().map(complement).collect()
}

fn sequence(rng: &mut fastrand::Rng, len: usize) -> Vec<u8> {
    let letters = [&b"ACGT"[..], b"ACGT", b"AT", b"G"][rng.usize(..4)];
    let letter = |_| match rng.usize(..150) {
        0 => b"acgtuUNn\n-"[rng.usize(..10)],
        _ => letters[rng.usize(..letters.len())],
    };
    (0..len).map(letter).collect()
}

#[test]
fn any_plan_finds_the_kmers_of_a_naive_set() {
    let mut matches = 0;
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let k = [rng.usize(1..=40), rng.usize(1..=140)][seed as usize % 2];
        let both_strands = rng.bool();
        let (mut reference, mut set, mut text) = (Reference::default(), HashMap::new(), Vec::new());
        for _ in 0..rng.usize(..5) {
            let len = rng.usize(..900);
            let (bases, offset) = (sequence(&mut rng, len), reference.len());
            reference.begin_sequence();
            for line in bases.chunks(rng.usize(1..90)) {
                reference.extend(line).unwrap();
            }
            for (at, kmer) in bases.windows(k).map(normal).enumerate() {
                let Some(kmer) = kmer else { continue };
                set.entry(kmer.clone()).or_insert((offset + at, false));
                if both_strands {
                    set.entry(reversed(&kmer)).or_insert((offset + at, true));
                }
            }
            let filler = [50, 50, 50, 16_000][rng.usize(..4)];
            text.extend(sequence(&mut rng, filler));
            let piece = &bases[rng.usize(..=len)..];
            text.extend(if rng.bool() {
                reversed(piece)
            } else {
                piece.to_vec()
            });
        }
        let found = |(at, window)| Some((at, *set.get(&normal(window)?)?));
        let expected: Vec<_> = text.windows(k).enumerate().filter_map(found).collect();
        matches += expected.len();

        let tier = if seed % 3 == 0 {
            KmerTier::new(reference, k, both_strands, &Settings::default())
        } else {
            let (bytes, runs) = reference.finish(k);
            let plan = KmerPlan {
                screen: Some((rng.usize(1..=k.min(SHORT_WORD)), 1 << rng.usize(..12))),
                buckets: set.len() / places::SLOTS + 1,
            };
            let kernels: Vec<_> = Kernel::available().collect();
            let kernel = kernels[rng.usize(..kernels.len())];
            KmerTier::from_plan(
                bytes,
                &runs,
                (k, both_strands),
                plan,
                (kernel, rng.usize(1..4)),
            )
        };
        let matcher = Kmers::of_tier(tier.unwrap()).into_matcher();
        let actual: Vec<_> = (matcher.find_overlapping_iter(&text))
            .map(|found| (found.start(), (found.pattern(), found.is_reverse())))
            .collect();
        assert_eq!(actual, expected, "seed {seed}");

        let (mut lines, mut start) = (Vec::new(), 0);
        matcher.matching_lines(&text, &mut Scratch::default(), &mut lines);
        let all_lines = text.split_inclusive(|&byte| byte == b'\n').map(|line| {
            start += line.len();
            start - line.len()..start
        });
        let has_match = |line: &Range<usize>| expected.iter().any(|(at, _)| line.contains(at));
        assert_eq!(
            lines,
            all_lines.filter(has_match).collect::<Vec<_>>(),
            "seed {seed}"
        );
    }
    assert!(matches > 100_000);
}
