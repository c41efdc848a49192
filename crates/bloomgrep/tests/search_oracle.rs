//! `Searcher` against a naive search, on seeded random lists and inputs.

mod common;

use std::io::{self, Read};
use std::ops::Range;

use bloomgrep::{
    Boundary, Case, Detail, Error, Flow, Input, Line, PatternList, Searcher, Sink, Strategy,
    Summary,
};
use fastrand::Rng;

const CASES_PER_ALPHABET: u64 = 120;

#[derive(Debug, PartialEq)]
enum Event {
    Line {
        number: u64,
        offset: u64,
        text: Vec<u8>,
        matches: Vec<(usize, Range<usize>)>,
    },
    End {
        selected: u64,
    },
}

#[derive(Default)]
struct Recorder(Vec<Event>);

impl Sink for Recorder {
    fn line(&mut self, line: &Line<'_>) -> Flow {
        self.0.push(Event::Line {
            number: line.number().unwrap(),
            offset: line.offset(),
            text: line.text().to_vec(),
            matches: line.matches().collect(),
        });
        Flow::Continue
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        assert!(summary.error().is_none(), "{summary:?}");
        self.0.push(Event::End {
            selected: summary.selected(),
        });
        Flow::Continue
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        panic!("{error}");
    }
}

/// Gives its text in reads of random sizes.
struct Trickle(io::Cursor<Vec<u8>>, Rng);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.usize(1..600).min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

struct Problem {
    patterns: Vec<Vec<u8>>,
    inputs: Vec<Vec<u8>>,
    case: Case,
    boundary: Boundary,
    invert: bool,
    detail: Detail,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn word(rng: &mut Rng, alphabet: &[u8], len: Range<usize>) -> Vec<u8> {
    (0..rng.usize(len)).map(|_| pick(rng, alphabet)).collect()
}

impl Problem {
    fn random(rng: &mut Rng, alphabet: &[u8]) -> Self {
        let shortest = pick(rng, &[0, 1, 2, 4, 7, 12, 19, 33]);
        let longest = shortest + pick(rng, &[1, 4, 30, 90]);
        let count = pick(rng, &[0, 1, 2, 9, 70, 400]);
        let mut patterns: Vec<_> = (0..count)
            .map(|_| word(rng, alphabet, shortest..longest))
            .collect();
        // Duplicates, prefixes and suffixes of other patterns.
        for _ in 0..count / 4 {
            let whole = patterns[rng.usize(..count)].clone();
            let len = rng.usize(shortest..=whole.len());
            let start = pick(rng, &[0, whole.len() - len]);
            patterns.push(whole[start..][..len].to_vec());
        }
        let inputs = (0..rng.usize(1..4))
            .map(|_| Self::text(rng, alphabet, &patterns))
            .collect();
        Self {
            patterns,
            inputs,
            case: pick(rng, &[Case::Sensitive, Case::Sensitive, Case::IgnoreAscii]),
            boundary: pick(
                rng,
                &[
                    Boundary::None,
                    Boundary::None,
                    Boundary::Word,
                    Boundary::Line,
                ],
            ),
            invert: rng.u8(..4) == 0,
            detail: pick(
                rng,
                &[
                    Detail::Presence,
                    Detail::Count,
                    Detail::Lines,
                    Detail::Matches,
                    Detail::Matches,
                ],
            ),
        }
    }

    /// Noise, with whole and damaged patterns planted in it at any alignment.
    fn text(rng: &mut Rng, alphabet: &[u8], patterns: &[Vec<u8>]) -> Vec<u8> {
        let mut text = Vec::new();
        let noise = pick(rng, &[3, 40, 300]);
        for _ in 0..pick(rng, &[0, 1, 30, 150]) {
            match rng.u8(..8) {
                0..3 => text.push(b'\n'),
                3..5 if !patterns.is_empty() => {
                    let mut planted = patterns[rng.usize(..patterns.len())].clone();
                    match rng.u8(..6) {
                        0 => planted.make_ascii_uppercase(),
                        1 => planted.truncate(planted.len().saturating_sub(1)),
                        _ => {}
                    }
                    text.extend(planted);
                }
                _ => text.extend(word(rng, alphabet, 0..noise)),
            }
        }
        text
    }

    /// The first of the longest patterns that match at `start`, and its length.
    fn longest_at(&self, line: &[u8], start: usize) -> Option<(usize, usize)> {
        let is_word =
            |byte: Option<&u8>| byte.is_some_and(|&b| b.is_ascii_alphanumeric() || b == b'_');
        let fits = |pattern: &[u8]| {
            let end = start + pattern.len();
            let equal = line.get(start..end).is_some_and(|text| match self.case {
                Case::Sensitive => text.first() == pattern.first() && text == pattern,
                _ => text.eq_ignore_ascii_case(pattern),
            });
            equal
                && match self.boundary {
                    Boundary::Word => !is_word(line[..start].last()) && !is_word(line.get(end)),
                    Boundary::Line => pattern.len() == line.len(),
                    _ => true,
                }
        };
        let fitting = self
            .patterns
            .iter()
            .enumerate()
            .filter(|(_, pattern)| fits(pattern));
        fitting
            .map(|(index, pattern)| (index, pattern.len()))
            .rev()
            .max_by_key(|&(_, len)| len)
    }

    fn matches(&self, line: &[u8]) -> Vec<(usize, Range<usize>)> {
        let (mut matches, mut start) = (Vec::new(), 0);
        while self.detail == Detail::Matches && start < line.len() {
            match self.longest_at(line, start) {
                Some((index, len @ 1..)) => {
                    matches.push((index, start..start + len));
                    start += len;
                }
                _ => start += 1,
            }
        }
        matches
    }

    fn expected(&self) -> Vec<Event> {
        let mut events = Vec::new();
        for input in &self.inputs {
            let (mut offset, mut selected) = (0, 0);
            for (number, whole) in (1..).zip(input.split_inclusive(|&byte| byte == b'\n')) {
                let text = whole.strip_suffix(b"\n").unwrap_or(whole);
                let hit = (0..=text.len()).any(|start| self.longest_at(text, start).is_some());
                if hit != self.invert {
                    selected += 1;
                    if matches!(self.detail, Detail::Lines | Detail::Matches) {
                        let matches = self.matches(text);
                        events.push(Event::Line {
                            number,
                            offset,
                            text: text.to_vec(),
                            matches,
                        });
                    }
                }
                offset += whole.len() as u64;
            }
            if self.detail == Detail::Presence {
                selected = selected.min(1);
            }
            events.push(Event::End { selected });
        }
        events
    }

    /// Some patterns as literals, the others as lines, so that ids run on through sections.
    fn list(&self, rng: &mut Rng) -> PatternList {
        let mut list = PatternList::new();
        let (literals, lines) = self.patterns.split_at(rng.usize(..=self.patterns.len()));
        literals
            .iter()
            .for_each(|pattern| list.add_pattern(pattern).unwrap());
        let text = lines
            .iter()
            .flat_map(|line| line.iter().chain(b"\n"))
            .copied()
            .collect();
        list.add_lines(input(rng, text).raw(true)).unwrap();
        list
    }
}

fn input(rng: &mut Rng, text: Vec<u8>) -> Input {
    match rng.u8(..3) {
        0 => Input::reader(Trickle(io::Cursor::new(text), rng.fork())),
        _ => Input::bytes(text),
    }
}

fn agrees_with_naive_search(alphabet: &[u8]) {
    let kernels = &*common::KERNELS;
    let mut most_batches = 0;
    for seed in 0..CASES_PER_ALPHABET {
        let rng = &mut Rng::with_seed(seed * 1000 + alphabet.len() as u64);
        let problem = Problem::random(rng, alphabet);
        let expected = problem.expected();
        for strategy in [Strategy::Resident, Strategy::FeedForward, Strategy::Auto] {
            for &simd in kernels {
                let threads = pick(rng, &[1, 2, 3, 8]);
                let chunk_size = match rng.u8(..3) {
                    0 => rng.usize(1..9),
                    1 => rng.usize(9..3000),
                    _ => 128 << 10,
                };
                let searcher = Searcher::builder()
                    .case(problem.case)
                    .boundary(problem.boundary)
                    .invert(problem.invert)
                    .detail(problem.detail)
                    .line_numbers(true)
                    .strategy(strategy)
                    .simd(simd)
                    .threads(threads)
                    .chunk_size(chunk_size)
                    .build(problem.list(rng));
                let inputs: Vec<_> = problem
                    .inputs
                    .iter()
                    .map(|t| input(rng, t.clone()))
                    .collect();
                let mut found = Recorder::default();
                let stats = searcher.search(inputs, &mut found).unwrap();
                most_batches = most_batches.max(stats.batches());
                for index in 0..expected.len().max(found.0.len()) {
                    assert_eq!(
                        found.0.get(index),
                        expected.get(index),
                        "seed {seed}, {strategy}, {simd}, {threads} threads, chunks of \
                         {chunk_size}, {:?}, {:?}, {:?}, invert {}, {} patterns",
                        problem.case,
                        problem.boundary,
                        problem.detail,
                        problem.invert,
                        problem.patterns.len(),
                    );
                }
            }
        }
    }
    assert!(most_batches > 2, "no case crossed several batch ends");
}

#[test]
fn two_bytes() {
    agrees_with_naive_search(b"a-");
}

#[test]
fn four_bytes() {
    agrees_with_naive_search(b"aAb ");
}

#[test]
fn all_bytes() {
    // The 256th byte is the line end, which inputs get as well.
    agrees_with_naive_search(&Vec::from_iter((0..=255).filter(|&byte| byte != b'\n')));
}

#[test]
fn ids_and_lines_survive_the_temporary_files() {
    // The list and the held lines both outgrow the spool's memory.
    let pattern = |index: usize| format!("pattern-{index:07}-end");
    let list: String = (0..100_000).map(|index| pattern(index) + "\n").collect();
    let planted = || (0..100_000).rev().step_by(2);
    let text: String = planted()
        .map(|index| format!("other\n> {}\n", pattern(index)))
        .collect();
    let lines = (0..).zip(planted()).map(|(nth, index)| Event::Line {
        number: 2 * nth + 2,
        offset: 28 * nth + 6,
        text: format!("> {}", pattern(index)).into_bytes(),
        matches: vec![(index, 2..21)],
    });
    let expected: Vec<_> = lines.chain([Event::End { selected: 50_000 }]).collect();

    for strategy in [Strategy::Resident, Strategy::FeedForward] {
        let mut patterns = PatternList::new();
        patterns
            .add_lines(Input::reader(io::Cursor::new(list.clone())))
            .unwrap();
        let builder = Searcher::builder()
            .detail(Detail::Matches)
            .line_numbers(true);
        let searcher = builder.strategy(strategy).threads(3).build(patterns);
        let mut found = Recorder::default();
        searcher
            .search([Input::bytes(text.clone())], &mut found)
            .unwrap();
        assert!(found.0 == expected, "{strategy}");
    }
}

#[test]
fn auto_turns_resident_when_the_screen_passes_most_lines() {
    let rng = &mut Rng::with_seed(1);
    let line = |rng: &mut Rng| -> Vec<u8> {
        let letters = (0..100).map(|_| rng.alphanumeric() as u8);
        letters.chain(*b"\n").collect()
    };
    let patterns: Vec<_> = (0..300_000).flat_map(|_| line(rng)).collect();
    let mut list = PatternList::new();
    list.add_lines(Input::bytes(patterns.clone())).unwrap();
    let searcher = Searcher::builder()
        .detail(Detail::Count)
        .threads(2)
        .build(list);
    for (every, strategy) in [(1, Strategy::Resident), (100, Strategy::FeedForward)] {
        // Each listed line is there once, so no sample of the list shows that they match.
        let mut text: Vec<_> = (0..60_000).flat_map(|_| line(rng)).collect();
        for (line, listed) in text
            .chunks_mut(101)
            .step_by(every)
            .zip(patterns.chunks(101))
        {
            line.copy_from_slice(listed);
        }
        let mut found = Recorder::default();
        let stats = searcher.search([Input::bytes(text)], &mut found).unwrap();
        let selected = 60_000 / every as u64;
        assert_eq!(found.0, [Event::End { selected }]);
        assert_eq!(stats.strategy(), strategy);
    }
}
