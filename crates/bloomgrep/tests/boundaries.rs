//! Indicators, fields and whole lines against a naive search, on seeded logs and tables.

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::num::NonZero;

use bloomgrep::{
    Boundary, Case, Detail, Error, Flow, Input, Line, Match, Matcher, PatternList, Searcher, Simd,
    Sink, Strategy,
};
use fastrand::Rng;

/// Start, end and pattern.
type Found = (usize, usize, usize);

fn field(number: u32) -> Boundary {
    Boundary::Field {
        number: NonZero::new(number).unwrap(),
        delimiter: b',',
    }
}

#[derive(Clone)]
struct Job {
    patterns: Vec<Vec<u8>>,
    text: Vec<u8>,
    boundary: Boundary,
    case: Case,
    terminator: u8,
    crlf: bool,
}

fn item(rng: &mut Rng, kind: u8) -> Vec<u8> {
    let mut string = |alphabet: &str, len| -> String {
        (0..rng.usize(len))
            .map(|_| rng.choice(alphabet.chars().collect::<Vec<_>>()).unwrap())
            .collect()
    };
    match kind {
        0 => string("ab1.,-\r", 0..4),
        1 => [(); 4].map(|()| string("12", 1..3)).join("."),
        2 => format!("user_0000{}", string("0123456789", 1..5)),
        // These differ only in the bit that ignoring case merges.
        3 => string("@`", 9..11),
        4 => format!("{}{}", "x".repeat(70), string("ab", 0..300)),
        _ => format!(
            "{}.{}",
            string("abcdefghijklmnopqrstuvwxyz", 6..24),
            string("com", 2..4)
        ),
    }
    .into_bytes()
}

impl Job {
    fn new(boundary: Boundary, patterns: Vec<Vec<u8>>, text: Vec<u8>) -> Self {
        Self {
            patterns,
            text,
            boundary,
            case: Case::Sensitive,
            terminator: b'\n',
            crlf: false,
        }
    }

    fn random(rng: &mut Rng, boundary: Boundary) -> Self {
        let kinds = [rng.u8(..8), rng.u8(..8)];
        let item = |rng: &mut Rng| {
            let kind = kinds[rng.usize(..2)];
            item(rng, kind)
        };
        let count = rng.choice([1, 5, 60, 1500]).unwrap();
        let mut patterns: Vec<_> = (0..count).map(|_| item(rng)).collect();
        let mut text = Vec::new();
        for _ in 0..rng.choice([0, 3, 40, 500]).unwrap() {
            let start = text.len();
            text.extend(if rng.bool() {
                item(rng)
            } else {
                patterns[rng.usize(..count)].clone()
            });
            if rng.u8(..8) == 0 {
                text[start..].make_ascii_uppercase();
            }
            let gaps = [
                ",", ",", ",", ",,", "\n", "\n", "\r\n", "\n\n", "\0", ".", ". ", "-", "",
            ];
            text.extend(rng.choice(gaps).unwrap().bytes());
        }
        // Longer candidates, which begin with a match and mostly fail their boundary.
        for _ in 0..count.min(text.len()) / 4 {
            let start = rng.usize(..text.len());
            patterns.push(
                text[start..]
                    .iter()
                    .take(rng.usize(8..40))
                    .copied()
                    .collect(),
            );
        }
        let case = rng
            .choice([Case::Sensitive, Case::IgnoreAscii, Case::IgnoreUnicode])
            .unwrap();
        Self {
            case,
            ..Self::new(boundary, patterns, text)
        }
    }

    fn allows(&self, start: usize, end: usize) -> bool {
        let (before, inside, after) = (
            &self.text[..start],
            &self.text[start..end],
            &self.text[end..],
        );
        let line = || {
            before
                .rsplit(|&byte| byte == self.terminator)
                .next()
                .unwrap()
        };
        let ends_line = after.first().is_none_or(|&byte| byte == self.terminator)
            || self.crlf && self.terminator == b'\n' && after.starts_with(b"\r\n");
        match self.boundary {
            Boundary::Field { number, delimiter } => {
                let fields: Vec<_> = line().split(|&byte| byte == delimiter).collect();
                fields.len() == number.get() as usize
                    && fields[fields.len() - 1].is_empty()
                    && (ends_line || after[0] == delimiter)
                    && !inside.contains(&delimiter)
                    && !inside.contains(&self.terminator)
            }
            Boundary::Indicator => {
                let joins = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
                let is_address = String::from_utf8_lossy(inside).parse::<Ipv4Addr>().is_ok();
                !(before.last().is_some_and(joins)
                    || after.first().is_some_and(joins)
                    || matches!(after, [b'.', next, ..] if next.is_ascii_alphanumeric())
                    || is_address && matches!(before, [.., b'0'..=b'9', b'.']))
            }
            _ => ends_line && line().is_empty(),
        }
    }

    fn naive(&self) -> Vec<Found> {
        let fold = |bytes: &[u8]| match self.case {
            Case::Sensitive => bytes.to_vec(),
            _ => bytes.to_ascii_lowercase(),
        };
        let patterns = self.patterns.iter().enumerate().rev();
        let first: HashMap<_, _> = patterns
            .map(|(index, pattern)| (fold(pattern), index))
            .collect();
        let mut lengths: Vec<_> = self.patterns.iter().map(Vec::len).collect();
        lengths.sort_unstable();
        lengths.dedup();
        let (text, mut found) = (fold(&self.text), Vec::new());
        // None of these boundaries starts after a letter or digit.
        for start in
            (0..=text.len()).filter(|&at| !text[..at].last().is_some_and(u8::is_ascii_alphanumeric))
        {
            for end in lengths.iter().map(|len| start + len) {
                let index = text.get(start..end).and_then(|bytes| first.get(bytes));
                found.extend(
                    index
                        .filter(|_| self.allows(start, end))
                        .map(|&index| (start, end, index)),
                );
            }
        }
        found
    }

    fn check_matcher(&self, rng: &mut Rng, label: &str) {
        let (all, plain) = (self.naive(), |found: Match| {
            (found.start(), found.end(), found.pattern())
        });
        let builder = Matcher::builder().case(self.case).boundary(self.boundary);
        let builder = builder.simd(rng.choice([Simd::Auto, Simd::Portable]).unwrap());
        let sample = if rng.u8(..4) == 0 {
            &[]
        } else {
            &self.text[..]
        };
        let matcher = builder.sample(sample).build(&self.patterns).unwrap();
        let overlapping = matcher.find_overlapping_iter(&self.text).map(plain);
        assert_eq!(overlapping.collect::<Vec<_>>(), all, "{label}");
        let longest: Vec<_> = matcher.find_iter(&self.text).map(plain).collect();
        assert_eq!(longest, leftmost_longest(&all), "{label}");
        assert_eq!(matcher.is_match(&self.text), !all.is_empty(), "{label}");

        let (mut stream, mut streamed) = (matcher.stream(), Vec::new());
        let size = rng
            .choice([1, 3, 50, 5000])
            .unwrap()
            .max(self.text.len() / 500);
        for piece in self.text.chunks(size) {
            stream.push(piece, |found| streamed.push(plain(found)));
        }
        stream.finish(|found| streamed.push(plain(found)));
        streamed.sort_unstable();
        assert_eq!(streamed, all, "{label}, in pieces of {size}");
    }

    fn searcher(&self, options: bloomgrep::SearcherBuilder) -> Searcher {
        let mut list = PatternList::new();
        self.patterns
            .iter()
            .for_each(|pattern| list.add_pattern(pattern).unwrap());
        let options = options
            .case(self.case)
            .boundary(self.boundary)
            .crlf(self.crlf);
        options
            .terminator(self.terminator)
            .detail(Detail::Matches)
            .build(list)
    }

    fn check_searcher(&self, rng: &mut Rng, label: &str) {
        let (all, invert) = (self.naive(), rng.u8(..4) == 0);
        let (mut expected, mut start) = (Vec::new(), 0);
        for line in self.text.split_inclusive(|&byte| byte == self.terminator) {
            let end = start + line.strip_suffix(&[self.terminator]).unwrap_or(line).len();
            let from = all[all.partition_point(|found| found.0 < start)..].iter();
            let mut inside: Vec<_> = from
                .take_while(|found| found.0 <= end)
                .filter(|found| found.1 <= end)
                .copied()
                .collect();
            if inside.is_empty() == invert {
                inside.retain(|found| found.0 < found.1);
                expected.push((start, leftmost_longest(&inside)));
            }
            start += line.len();
        }
        for strategy in [Strategy::Resident, Strategy::FeedForward] {
            let options = Searcher::builder()
                .strategy(strategy)
                .invert(invert)
                .threads(2);
            let searcher = self.searcher(options.chunk_size(rng.choice([200, 1 << 17]).unwrap()));
            let mut lines = Lines::default();
            searcher
                .search([Input::bytes(self.text.clone()).raw(true)], &mut lines)
                .unwrap();
            assert_eq!(lines.0, expected, "{label}, {strategy}");
        }
    }

    fn explain(&self) -> String {
        let searcher = self.searcher(Searcher::builder());
        searcher.explain([Input::bytes(self.text.clone())]).unwrap()
    }
}

fn leftmost_longest(all: &[Found]) -> Vec<Found> {
    let mut kept: Vec<Found> = Vec::new();
    for &found in all.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last) {
        if kept
            .last()
            .is_none_or(|last| found.0 >= last.1 && found.1 > last.1)
        {
            kept.push(found);
        }
    }
    kept
}

/// Each selected line's offset and matches.
#[derive(Default)]
struct Lines(Vec<(usize, Vec<Found>)>);

impl Sink for Lines {
    fn line(&mut self, line: &Line<'_>) -> Flow {
        let at = line.offset() as usize;
        let matches = line
            .matches()
            .map(|(index, range)| (at + range.start, at + range.end, index));
        self.0.push((at, matches.collect()));
        Flow::Continue
    }

    fn end(&mut self, summary: &bloomgrep::Summary<'_>) -> Flow {
        assert!(summary.error().is_none(), "{summary:?}");
        Flow::Continue
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        panic!("{error}");
    }
}

fn agrees_with_naive_search(boundary: impl Fn(&mut Rng) -> Boundary) {
    for seed in 0..60 {
        let (rng, label) = (&mut Rng::with_seed(seed), format!("seed {seed}"));
        let boundary = boundary(rng);
        let mut job = Job::random(rng, boundary);
        job.check_matcher(rng, &label);
        (job.crlf, job.terminator) = (rng.bool(), rng.choice(*b"\n\n\n\0").unwrap());
        job.check_searcher(rng, &label);
    }
}

#[test]
fn indicators() {
    agrees_with_naive_search(|_| Boundary::Indicator);
}

#[test]
fn fields() {
    agrees_with_naive_search(|rng| field(rng.u32(1..5)));
}

#[test]
fn whole_lines() {
    agrees_with_naive_search(|_| Boundary::Line);
}

#[test]
fn documented_indicators() {
    let builder = Matcher::builder().boundary(Boundary::Indicator);
    let matcher = builder
        .build(["t.me", "t.me/x", "1.2.3.4", "1.2.3.400"])
        .unwrap();
    for text in [
        "www.t.me/x",
        "t.me.",
        "t.me/xy",
        "1.t.me",
        "1.2.3.4:80",
        "a.1.2.3.4",
        "9.1.2.3.400",
        "“t.me”",
    ] {
        assert!(matcher.is_match(text), "{text}");
    }
    for text in [
        "tt.me",
        "t.me.uk",
        "a-t.me",
        "t.me_",
        "11.2.3.4",
        "1.2.3.45",
        "9.1.2.3.4",
        "1.2.3.4.5",
    ] {
        assert!(!matcher.is_match(text), "{text}");
    }
}

#[test]
fn long_lists_of_names_are_probed_only_where_names_start() {
    let rng = &mut Rng::with_seed(1);
    let name = |rng: &mut Rng| (0..16).map(|_| rng.u8(b'a'..=b'z')).collect::<Vec<_>>();
    let patterns: Vec<_> = (0..60_000).map(|_| name(rng)[..7].to_vec()).collect();
    let mut text = Vec::new();
    while text.len() < 3 << 20 {
        text.extend(if rng.u8(..50) == 0 {
            rng.choice(&patterns).unwrap().clone()
        } else {
            name(rng)
        });
        text.push(rng.choice(*b" ./-x\n").unwrap());
    }
    let job = Job::new(Boundary::Indicator, patterns, text);
    assert!(
        job.explain().contains("where names start"),
        "{}",
        job.explain()
    );
    job.check_matcher(rng, "names");
    job.check_searcher(rng, "names");
}

#[test]
fn crowded_buckets_leave_fields_to_the_automaton() {
    let rng = &mut Rng::with_seed(2);
    let patterns: Vec<_> = (0..600)
        .map(|_| item(rng, 3))
        .chain([b"@,@".to_vec()])
        .collect();
    let mut text = Vec::new();
    for _ in 0..6000 {
        text.extend(item(rng, 3));
        text.push(rng.choice(*b",,\n").unwrap());
    }
    for boundary in [field(1), field(3), Boundary::Line] {
        let job = Job {
            case: Case::IgnoreAscii,
            ..Job::new(boundary, patterns.clone(), text.clone())
        };
        job.check_matcher(rng, "crowded");
        job.check_searcher(rng, "crowded");
    }
}

#[test]
fn a_far_field_of_a_long_line() {
    let text = "a,".repeat(1_000_000);
    let matcher = Matcher::builder()
        .boundary(field(700_000))
        .build(["a"; 5000].iter().chain(&[""]))
        .unwrap();
    let starts: Vec<_> = matcher
        .find_overlapping_iter(&text)
        .map(|found| found.start())
        .collect();
    assert_eq!(starts, [1_399_998]);
}

#[test]
fn unusable_delimiters_are_refused() {
    for (delimiter, case) in [
        (b'\n', Case::Sensitive),
        (b'x', Case::IgnoreAscii),
        (0xa7, Case::IgnoreUnicode),
    ] {
        let boundary = Boundary::Field {
            number: NonZero::<u32>::MIN,
            delimiter,
        };
        let refusal = Matcher::builder()
            .case(case)
            .boundary(boundary)
            .build(["a"])
            .unwrap_err();
        assert!(refusal.to_string().contains("the delimiter cannot be"));
    }
}
