//! Calls on short texts and searches with dictionaries, against a naive search.

mod common;

use std::collections::HashMap;

use bloomgrep::{
    Case, Detail, Error, Flow, Input, Line, Match, Matcher, Pattern, PatternList, Report, Searcher,
    Sink, Summary,
};
use common::KERNELS;
use fastrand::Rng;

/// Start, end and pattern.
type Found = (usize, usize, usize);

/// How many patterns, their lengths and their letters. Between them they have direct tables, a
/// sparse sweep, one to three tables, more tiers than groups, dense matches and a misled gate.
const LISTS: [(usize, &[usize], &str); 9] = [
    (1, &[1], "abcdefgh"),
    (10, &[19], "abcdefghijklmnop"),
    (20, &[3, 7, 12], "abcdefgh"),
    (200, &[8, 16, 33], "abcdefghijklmnopqrstuvwxyz"),
    (3000, &[4, 5, 6, 9], "abcdefghijklmnop"),
    (3000, &[1, 6, 6, 6, 14, 14, 14, 14], "абвгде"),
    (
        4000,
        &[2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 17, 23, 40],
        "abcdef",
    ),
    (2000, &[6, 9], "的一是不了人我在有他这中大来上国个到说们"),
    (3000, &[22, 30], "ab"),
];

fn job(
    rng: &mut Rng,
    (count, lengths, letters): (usize, &[usize], &str),
    len: usize,
) -> (Vec<Vec<u8>>, Vec<u8>) {
    let letters: Vec<char> = letters.chars().collect();
    let string = |rng: &mut Rng, len: usize| {
        let text: String = (0..len)
            .map(|_| letters[rng.usize(..letters.len())])
            .collect();
        text.as_bytes()[..len].to_vec()
    };
    let patterns: Vec<_> = (0..count)
        .map(|at| string(rng, lengths[at % lengths.len()]))
        .collect();
    let mut text = Vec::new();
    while text.len() < len {
        let filler = rng.usize(..40);
        match rng.u8(..4) {
            0 => text.extend(vec![b' '; filler * 3]),
            1 => text.extend(string(rng, filler)),
            2 => text.extend(&patterns[rng.usize(..count.min(50))]),
            _ => text.push(b'\n'),
        }
    }
    (patterns, text)
}

fn naive(patterns: &[Vec<u8>], text: &[u8]) -> Vec<Found> {
    let first: HashMap<_, _> = patterns
        .iter()
        .map(Vec::as_slice)
        .zip(0..patterns.len())
        .rev()
        .collect();
    let mut lengths: Vec<_> = patterns.iter().map(Vec::len).collect();
    lengths.sort_unstable();
    lengths.dedup();
    let places =
        (0..text.len()).flat_map(|start| lengths.iter().map(move |len| (start, start + len)));
    places
        .filter_map(|(start, end)| Some((start, end, *first.get(text.get(start..end)?)?)))
        .collect()
}

fn leftmost_longest(all: &[Found]) -> Vec<Found> {
    let mut chosen: Vec<Found> = Vec::new();
    for same_start in all.chunk_by(|a, b| a.0 == b.0) {
        if chosen.last().is_none_or(|last| last.1 <= same_start[0].0) {
            chosen.extend(same_start.last());
        }
    }
    chosen
}

#[test]
fn texts_of_every_length_at_every_alignment() {
    for (seed, list) in (0..).zip(LISTS) {
        let (patterns, text) = job(&mut Rng::with_seed(seed), list, 700);
        let (all, upper) = (naive(&patterns, &text), text.to_ascii_uppercase());
        let cases = [(Case::Sensitive, &text), (Case::IgnoreAscii, &upper)];
        for (&simd, (case, text)) in KERNELS
            .iter()
            .zip(cases.into_iter().cycle())
            .chain([(&KERNELS[0], cases[1])])
        {
            let matcher = Matcher::builder()
                .simd(simd)
                .case(case)
                .build(&patterns)
                .unwrap();
            for (len, alignment) in (0..=300).flat_map(|len| (0..32).map(move |at| (len, at))) {
                let start = len / 32 * 32 + alignment;
                let piece = &text[start..start + len];
                let within = |found: &&Found| found.0 >= start && found.1 <= start + len;
                let expected: Vec<_> = all.iter().filter(within).copied().collect();
                let longest = leftmost_longest(&expected);
                let plain =
                    |found: Match| (start + found.start(), start + found.end(), found.pattern());
                let label = (seed, simd, case, start, len);
                assert_eq!(matcher.is_match(piece), !expected.is_empty(), "{label:?}");
                assert_eq!(
                    matcher.find(piece).map(plain),
                    longest.first().copied(),
                    "{label:?}"
                );
                assert!(matcher.find_iter(piece).map(plain).eq(longest), "{label:?}");
                assert!(
                    matcher.find_overlapping_iter(piece).map(plain).eq(expected),
                    "{label:?}"
                );
            }
        }
    }
}

#[test]
fn calls_allocate_nothing_once_a_thread_has_made_some() {
    for (seed, list) in (0..).zip(LISTS) {
        let (mut patterns, text) = job(&mut Rng::with_seed(seed), list, 3000);
        // Hundreds of copies of a pattern would bring in the automaton, which does allocate.
        patterns.sort();
        patterns.dedup();
        for case in [Case::Sensitive, Case::IgnoreUnicode] {
            let matcher = Matcher::builder().case(case).build(&patterns).unwrap();
            let count = |piece: &[u8]| {
                let all = matcher.find_overlapping_iter(piece).count();
                all + matcher.find_iter(piece).count() + usize::from(matcher.is_match(piece))
            };
            let run = || assert!(text.chunks(50).map(count).sum::<usize>() > 0);
            // The second run may take other ways than the first.
            (0..2).for_each(|_| run());
            assert_eq!(
                allocation_counter::measure(run).count_total,
                0,
                "list {seed}, {case:?}"
            );
        }
    }
}

#[derive(Default)]
struct Results {
    line_starts: Vec<usize>,
    matches: Vec<(usize, usize)>,
    occurrences: u64,
}

impl Sink for Results {
    fn line(&mut self, line: &Line<'_>) -> Flow {
        let start = line.offset() as usize;
        self.line_starts.push(start);
        (self.matches).extend(
            line.patterns()
                .map(|(_, at)| (start + at.start, start + at.end)),
        );
        Flow::Continue
    }

    fn pattern(&mut self, pattern: &Pattern<'_>, count: u64) -> Flow {
        self.occurrences += count
            * pattern
                .bytes()
                .iter()
                .map(|&byte| u64::from(byte))
                .sum::<u64>();
        Flow::Continue
    }

    fn end(&mut self, _: &Summary<'_>) -> Flow {
        Flow::Continue
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        panic!("{error}")
    }
}

/// The text is long enough for a search to build its gate and to learn its favourites.
#[test]
fn a_dictionary_over_running_text() {
    for (seed, list) in (0..).zip(LISTS) {
        let (patterns, text) = job(&mut Rng::with_seed(seed), list, 500_000);
        let search = |detail| {
            let (mut list, mut results) = (PatternList::new(), Results::default());
            patterns
                .iter()
                .for_each(|pattern| list.add_pattern(pattern).unwrap());
            let searcher = Searcher::builder().detail(detail).build(list);
            (searcher.search([Input::bytes(text.clone()).raw(true)], &mut results)).unwrap();
            results
        };
        let all = naive(&patterns, &text);
        let line_start = |found: &Found| {
            text[..found.0]
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(0, |at| at + 1)
        };
        let mut lines: Vec<_> = all.iter().map(line_start).collect();
        lines.dedup();
        assert!(search(Detail::Lines).line_starts == lines, "list {seed}");

        let shown = search(Detail::Matches);
        let longest = leftmost_longest(&all)
            .into_iter()
            .map(|found| (found.0, found.1));
        assert!(
            shown.line_starts == lines && longest.eq(shown.matches),
            "list {seed}"
        );

        let bytes = all.iter().flat_map(|found| &text[found.0..found.1]);
        let weight: u64 = bytes.map(|&byte| u64::from(byte)).sum();
        assert_eq!(
            search(Detail::Report(Report::Counts)).occurrences,
            weight,
            "list {seed}"
        );
    }
}
