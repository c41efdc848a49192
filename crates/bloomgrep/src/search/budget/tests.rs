//! Searches with far too little memory for their lists, against a naive search.

use std::collections::HashMap;
use std::ops::Range;

use fastrand::Rng;

use crate::base::Error;
use crate::engine::pattern::{Boundary, Strategy};
use crate::input::Input;
use crate::list::PatternList;
use crate::search::options::Detail;
use crate::search::searcher::Searcher;
use crate::search::sink::{Flow, Line, Sink, Summary};

/// A selected line's number, and its matches.
type Selected = (u64, Vec<(usize, Range<usize>)>);

#[derive(Default)]
struct Recorder(Vec<Selected>);

impl Sink for Recorder {
    fn line(&mut self, line: &Line<'_>) -> Flow {
        self.0
            .push((line.number().unwrap(), line.matches().collect()));
        Flow::Continue
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        summary
            .error()
            .map_or(Flow::Continue, |error| self.open_failed(error))
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        panic!("{error}")
    }
}

fn leftmost_longest(
    line: &[u8],
    first: &HashMap<&[u8], usize>,
    whole: bool,
) -> Vec<(usize, Range<usize>)> {
    let (mut matches, mut start) = (Vec::new(), 0);
    while start < line.len() {
        let ranges = (start + 1..=line.len().min(start + 24))
            .rev()
            .map(|end| start..end);
        let mut ranges = ranges.filter(|range| !whole || range.len() == line.len());
        let found = ranges.find_map(|range| Some((*first.get(&line[range.clone()])?, range)));
        start = found.as_ref().map_or(start + 1, |(_, range)| range.end);
        matches.extend(found);
    }
    matches
}

#[test]
fn the_answer_does_not_depend_on_memory() {
    let mut ways = HashMap::new();
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (top, shortest) = rng
            .choice([(b'b', 12), (b'd', 3), (b'd', 9), (b'z', 2), (b'z', 14)])
            .unwrap();
        let word = |rng: &mut Rng, len: Range<usize>| -> Vec<u8> {
            (0..rng.usize(len)).map(|_| rng.u8(b'a'..=top)).collect()
        };
        let count = rng.choice([2000, 12_000, 50_000]).unwrap();
        let patterns: Vec<_> = (0..count)
            .map(|_| word(&mut rng, shortest..shortest + 9))
            .collect();
        let line = |rng: &mut Rng| match rng.u8(..3) {
            0 => word(rng, 0..60),
            1 => rng.choice(&patterns).unwrap().clone(),
            _ => [word(rng, 0..9), rng.choice(&patterns).unwrap().clone()].concat(),
        };
        let lines: Vec<_> = (0..1500).map(|_| line(&mut rng)).collect();
        let (invert, whole, wants_matches) = (rng.u8(..4) == 0, rng.u8(..4) == 0, rng.bool());

        let first = patterns
            .iter()
            .enumerate()
            .rev()
            .map(|(index, pattern)| (&pattern[..], index))
            .collect();
        let expected: Vec<Selected> = (1..)
            .zip(
                lines
                    .iter()
                    .map(|line| leftmost_longest(line, &first, whole)),
            )
            .filter(|(_, matches)| matches.is_empty() == invert)
            .map(|(number, matches)| (number, if wants_matches { matches } else { Vec::new() }))
            .collect();

        let mut list = PatternList::new();
        list.add_lines(Input::reader(std::io::Cursor::new(patterns.join(&b'\n'))))
            .unwrap();
        let mut searcher = Searcher::builder()
            .boundary(if whole {
                Boundary::Line
            } else {
                Boundary::None
            })
            .detail(if wants_matches {
                Detail::Matches
            } else {
                Detail::Lines
            })
            .invert(invert)
            .line_numbers(true)
            .threads(rng.usize(1..4))
            .chunk_size(4096)
            .build(list);
        searcher.options.settings.memory = rng.choice([40_000, 150_000, 700_000]);
        let input = || [Input::bytes([lines.join(&b'\n'), vec![b'\n']].concat())];
        let mut found = Recorder::default();
        searcher.search(input(), &mut found).unwrap();
        assert!(found.0 == expected, "seed {seed}");
        let plan = searcher.explain(input()).unwrap();
        *ways
            .entry((
                plan.contains("strategy: resident"),
                plan.contains("swapped"),
            ))
            .or_insert(0) += 1;
    }
    assert_eq!(
        ways.len(),
        3,
        "resident, feed-forward and swapped roles are all tried: {ways:?}"
    );
}

#[test]
fn a_cap_that_is_too_small_names_one_that_works() {
    let search = |cap: u64, strategy| {
        let mut list = PatternList::new();
        (0..300_000).for_each(|number| list.add_pattern(format!("pattern {number}")).unwrap());
        let searcher = Searcher::builder()
            .memory(cap << 20)
            .strategy(strategy)
            .line_numbers(true)
            .build(list);
        searcher.search([Input::bytes("pattern 7\n")], &mut Recorder::default())
    };
    for (cap, strategy) in [(1, Strategy::Auto), (16, Strategy::Resident)] {
        let message = search(cap, strategy).unwrap_err().to_string();
        let least: u64 = message
            .trim_end_matches('M')
            .rsplit(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!(
            search(least, strategy).is_ok() && search(least - 1, strategy).is_err(),
            "{message}"
        );
    }
}
