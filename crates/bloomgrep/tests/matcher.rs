//! The matcher against a naive search, on seeded random cases.

mod common;

use bloomgrep::{Boundary, Case, Match, Matcher};
use common::KERNELS;
use fastrand::Rng;

/// Start, end and pattern.
type Found = (usize, usize, usize);

struct Job {
    patterns: Vec<Vec<u8>>,
    text: Vec<u8>,
    case: Case,
    boundary: Boundary,
}

impl Job {
    fn new(patterns: Vec<Vec<u8>>, text: Vec<u8>) -> Self {
        Self {
            patterns,
            text,
            case: Case::Sensitive,
            boundary: Boundary::None,
        }
    }

    fn random(rng: &mut Rng, count: usize, text_len: usize) -> Self {
        let all: Vec<u8> = (0..=255).collect();
        let alphabet = rng
            .choice([&b"ab"[..], b"ACGT", b"aA \n", b"@`a[{_", &all])
            .unwrap();
        let string = |rng: &mut Rng, len: usize| -> Vec<u8> {
            (0..len)
                .map(|_| alphabet[rng.usize(..alphabet.len())])
                .collect()
        };
        let shortest = rng.choice([0, 1, 2, 3, 4, 6, 9, 15, 19, 31, 40]).unwrap();
        let spread = rng.choice([0, 3, 20, 300]).unwrap();
        let mut patterns: Vec<Vec<u8>> = Vec::new();
        for _ in 0..count {
            let len = shortest + rng.usize(..=spread);
            let mut pattern = string(rng, len);
            if !patterns.is_empty() && rng.u8(..8) == 0 {
                let other = &patterns[rng.usize(..patterns.len())];
                let shared = len.min(other.len());
                pattern[len - shared..].copy_from_slice(&other[other.len() - shared..]);
            }
            patterns.push(pattern);
        }
        let mut text = Vec::new();
        while text.len() < text_len {
            let filler = rng.usize(..70);
            text.extend(string(rng, filler));
            text.extend(rng.choice([&b""[..], b" ", b"\n"]).unwrap());
            if let Some(pattern) = rng.choice(&patterns) {
                text.extend(&pattern[..pattern.len().saturating_sub(rng.usize(..4) / 3)]);
            }
            text.extend(rng.choice([&b""[..], b" ", b"\n"]).unwrap());
        }
        let case = rng
            .choice([Case::Sensitive, Case::Sensitive, Case::IgnoreAscii])
            .unwrap();
        if case == Case::IgnoreAscii {
            text.iter_mut()
                .filter(|_| rng.bool())
                .for_each(u8::make_ascii_uppercase);
        }
        let boundary = rng
            .choice([
                Boundary::None,
                Boundary::None,
                Boundary::Word,
                Boundary::Line,
            ])
            .unwrap();
        Self {
            patterns,
            text,
            case,
            boundary,
        }
    }

    fn naive(&self) -> Vec<Found> {
        let fold = |bytes: &[u8]| {
            if self.case == Case::Sensitive {
                bytes.to_vec()
            } else {
                bytes.to_ascii_lowercase()
            }
        };
        let text = fold(&self.text);
        let first: std::collections::HashMap<_, _> = self
            .patterns
            .iter()
            .enumerate()
            .rev()
            .map(|(index, pattern)| (fold(pattern), index))
            .collect();
        let lengths: std::collections::BTreeSet<_> = self.patterns.iter().map(Vec::len).collect();
        let separates = |byte: Option<&u8>| match (self.boundary, byte) {
            (Boundary::Word, Some(byte)) => !byte.is_ascii_alphanumeric() && *byte != b'_',
            (Boundary::Line, Some(byte)) => *byte == b'\n',
            _ => true,
        };
        let mut found = Vec::new();
        for start in (0..=text.len()).filter(|&start| separates(text[..start].last())) {
            for end in lengths
                .iter()
                .map(|len| start + len)
                .filter(|&end| end <= text.len() && separates(text.get(end)))
            {
                found.extend(
                    first
                        .get(&text[start..end])
                        .map(|&index| (start, end, index)),
                );
            }
        }
        found
    }

    fn check(&self, rng: &mut Rng, label: &str) {
        let all = self.naive();
        let mut longest: Vec<Found> = Vec::new();
        for found in all
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same_start| same_start[same_start.len() - 1])
        {
            if longest
                .last()
                .is_none_or(|last| found.0 >= last.1 && found.1 > last.1)
            {
                longest.push(found);
            }
        }
        let plain = |found: Match| (found.start(), found.end(), found.pattern());
        for &simd in &*KERNELS {
            let sample = &self.text[..rng.choice([0, self.text.len().min(4096)]).unwrap()];
            let builder = Matcher::builder()
                .case(self.case)
                .boundary(self.boundary)
                .simd(simd);
            let matcher = builder
                .threads(rng.usize(1..4))
                .sample(sample)
                .build(&self.patterns)
                .unwrap();
            let label = format!("{label} {simd}");
            assert!(
                matcher
                    .find_overlapping_iter(&self.text)
                    .map(plain)
                    .eq(all.iter().copied()),
                "{label}"
            );
            assert!(
                matcher
                    .find_iter(&self.text)
                    .map(plain)
                    .eq(longest.iter().copied()),
                "{label}"
            );
            assert_eq!(matcher.is_match(&self.text), !all.is_empty(), "{label}");

            let (mut stream, mut streamed) = (matcher.stream(), Vec::new());
            let size = rng
                .choice([1, 2, 7, 64, 1000])
                .unwrap()
                .max(self.text.len() / 300);
            self.text
                .chunks(size)
                .for_each(|piece| stream.push(piece, |found| streamed.push(plain(found))));
            stream.finish(|found| streamed.push(plain(found)));
            streamed.sort();
            assert!(streamed == all, "{label} in pieces of {size}");
        }
    }
}

#[test]
fn small_lists() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (count, len) = (
            rng.choice([0, 1, 3, 12, 100]).unwrap(),
            rng.choice([0, 30, 300, 5000]).unwrap(),
        );
        Job::random(&mut rng, count, len).check(&mut rng, &format!("seed {seed}"));
    }
}

#[test]
fn large_lists() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.choice([3000, 120_000]).unwrap();
        Job::random(&mut rng, count, 40_000).check(&mut rng, &format!("seed {seed}"));
    }
}

#[test]
fn every_alignment() {
    let mut rng = Rng::with_seed(0);
    for (len, count) in [
        (1, 1),
        (3, 200),
        (8, 2),
        (12, 2000),
        (19, 300_000),
        (40, 50_000),
    ] {
        let patterns: Vec<Vec<u8>> = (0..count)
            .map(|_| (0..len).map(|_| rng.u8(b'!'..)).collect())
            .collect();
        for &simd in &*KERNELS {
            let matcher = Matcher::builder().simd(simd).build(&patterns).unwrap();
            for before in (0..260).chain(2000..2060).chain(10_180..10_250) {
                let pattern = rng.choice(&patterns).unwrap();
                let text = [
                    &vec![b' '; before][..],
                    pattern,
                    &vec![b' '; before % 3 * 250],
                ]
                .concat();
                let found: Vec<_> = matcher
                    .find_overlapping_iter(&text)
                    .map(|found| (found.start(), found.end()))
                    .collect();
                assert_eq!(found, [(before, before + len)], "{simd}");
            }
        }
    }
}

#[test]
fn lists_that_defeat_the_filters() {
    let mut rng = Rng::with_seed(0);
    let run = |len: usize| vec![b'a'; len];
    let text = [
        run(9000),
        b"b".to_vec(),
        run(700),
        b" ".to_vec(),
        run(300),
        b"\n".to_vec(),
        b"ab".repeat(3000),
        b" a".repeat(900),
    ]
    .concat();
    let hostile: Vec<Vec<u8>> = (1..40)
        .flat_map(|n| {
            [
                run(n * 20),
                [run(n * 9), b"b".to_vec(), run(n)].concat(),
                b"ab".repeat(n * 7),
                b"a ".repeat(n * 3)[..n * 5].to_vec(),
                run(300),
            ]
        })
        .collect();
    // Past a size, the automaton takes only the long patterns and the crowded buckets.
    let ballast = (0..110_000).map(|_| (0..24).map(|_| rng.u8(b'c'..)).collect());
    let large = hostile.iter().cloned().chain(ballast).collect();
    for (patterns, label) in [(hostile, "small"), (large, "large")] {
        let mut job = Job::new(patterns, text.repeat(4));
        job.check(&mut rng, label);
        (job.case, job.boundary) = (Case::IgnoreAscii, Boundary::Word);
        job.check(&mut rng, label);
        job.patterns.push(Vec::new());
        job.check(&mut rng, label);
    }
}

/// Compares characters one by one, with the classes of equal letters written out.
#[test]
fn unicode_case_and_words() {
    const CLASSES: [&str; 12] = [
        "sSſ", "iIı", "İ", "kK", "\u{212a}", "σςΣ", "ß", "ⱥȺ", "ᾀᾈ", "٣", "²", " ",
    ];
    let letters: Vec<char> = CLASSES.concat().chars().collect();
    let class = |letter: &char| CLASSES.iter().position(|class| class.contains(*letter));
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let letters = &letters[..rng.choice([6, letters.len()]).unwrap()];
        let mut string = |len: std::ops::Range<usize>| -> Vec<char> {
            (0..rng.usize(len))
                .map(|_| letters[rng.usize(..letters.len())])
                .collect()
        };
        let patterns: Vec<_> = (0..12).map(|_| string(1..6)).collect();
        let text = string(0..1500);
        let by_words = seed % 2 == 0;
        let is_clear =
            |letter: Option<&char>| !by_words || letter.is_none_or(|letter| "² ".contains(*letter));
        let offset = |at: usize| {
            text[..at]
                .iter()
                .map(|letter| letter.len_utf8())
                .sum::<usize>()
        };
        let mut expected: Vec<Found> = Vec::new();
        for start in (0..text.len()).filter(|&start| is_clear(text[..start].last())) {
            for end in
                (start + 1..=text.len().min(start + 6)).filter(|&end| is_clear(text.get(end)))
            {
                let equal = |pattern: &Vec<char>| {
                    pattern
                        .iter()
                        .map(class)
                        .eq(text[start..end].iter().map(class))
                };
                expected.extend(
                    patterns
                        .iter()
                        .position(equal)
                        .map(|index| (offset(start), offset(end), index)),
                );
            }
        }
        let boundary = if by_words {
            Boundary::UnicodeWord
        } else {
            Boundary::None
        };
        let builder = Matcher::builder()
            .case(Case::IgnoreUnicode)
            .boundary(boundary);
        let matcher = builder
            .build(patterns.iter().map(String::from_iter))
            .unwrap();
        let (text, plain) = (String::from_iter(&text), |found: Match| {
            (found.start(), found.end(), found.pattern())
        });
        assert_eq!(
            matcher
                .find_overlapping_iter(&text)
                .map(plain)
                .collect::<Vec<_>>(),
            expected,
            "seed {seed}"
        );

        let (mut stream, mut streamed) = (matcher.stream(), Vec::new());
        for piece in text.as_bytes().chunks(rng.usize(1..20)) {
            stream.push(piece, |found| streamed.push(plain(found)));
        }
        stream.finish(|found| streamed.push(plain(found)));
        streamed.sort();
        assert_eq!(streamed, expected, "seed {seed}");
    }
}
