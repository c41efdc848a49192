//! Screening loses nothing: a list of regexes gives what PCRE2 gives for each pattern alone, on
//! texts that are made to match.

use std::ops::Range;

use bloomgrep::{Boundary, Case, Index, Matcher, Syntax};
use fastrand::Rng;
use pcre2::bytes::{Regex, RegexBuilder};

/// Letters that are equal without case stand together.
const FAMILIES: &[&[char]] = &[
    &['a', 'A'],
    &['b', 'B'],
    &['k', 'K', '\u{212a}'],
    &['s', 'S', 'ſ'],
    &['i', 'I'],
    &['ı'],
    &['σ', 'Σ', 'ς'],
    &['ß', 'ẞ'],
    &['7'],
    &['-'],
    &[' '],
];
const CLASSES: &[(&str, &str)] = &[
    ("[ab]", "ab"),
    ("[k-s]", "ks"),
    (r"\d", "079"),
    ("[a-f0-9]", "ab07"),
    ("[^a]", "b-σ"),
    (r"\w", "aK_"),
    (".", "a-ß"),
    ("[σ7]", "σ7"),
];
const COUNTS: &[(&str, Range<usize>)] = &[
    ("?", 0..2),
    ("*", 0..4),
    ("+", 1..4),
    ("+?", 1..4),
    ("{2}", 2..3),
    ("{0,3}", 0..4),
    ("{2,}", 2..5),
    ("{1,3}?", 1..4),
];
const LONG_COUNTS: &[(&str, Range<usize>)] =
    &[("{17}", 17..18), ("{9,20}", 9..21), ("{70,}", 70..72)];

enum Node {
    Letter(&'static [char], usize),
    Class(&'static str, &'static str),
    Assertion(&'static str),
    Group(&'static str, Vec<Vec<Node>>),
    Repeat(Box<Node>, &'static (&'static str, Range<usize>)),
}

fn pick<'a, T>(rng: &mut Rng, from: &'a [T]) -> &'a T {
    &from[rng.usize(..from.len())]
}

fn sequence(rng: &mut Rng, depth: u32) -> Vec<Node> {
    let len = match rng.u32(..8) {
        0 if depth > 0 => 0,
        1 => rng.usize(8..24),
        _ => rng.usize(1..6),
    };
    (0..len)
        .map(|_| node(rng, depth + u32::from(len > 8)))
        .collect()
}

fn node(rng: &mut Rng, depth: u32) -> Node {
    let item = match rng.u32(..20) {
        0..3 => {
            let (text, members) = pick(rng, CLASSES);
            Node::Class(text, members)
        }
        3..7 if depth < 2 => {
            let open = pick(rng, &["(", "(?:", "(?i:", "(?-i:"]);
            Node::Group(
                open,
                (0..rng.usize(1..4))
                    .map(|_| sequence(rng, depth + 1))
                    .collect(),
            )
        }
        7 if rng.bool() => {
            return Node::Assertion(pick::<&str>(rng, &[r"\b", "^", "$", "(?!7)", "(?<!b)"]));
        }
        _ => {
            let family = *pick(rng, FAMILIES);
            Node::Letter(family, rng.usize(..family.len()))
        }
    };
    match (&item, rng.u32(..12)) {
        (Node::Class(..), 0..4) => Node::Repeat(Box::new(item), pick(rng, LONG_COUNTS)),
        // PCRE2 and automata leave a loop that can match nothing at different times.
        (Node::Group(..), 0..3) => Node::Repeat(Box::new(item), &COUNTS[[0, 4][rng.usize(..2)]]),
        (Node::Group(_, branches), 3..5)
            if branches
                .iter()
                .all(|own| own.iter().any(|node| matches!(node, Node::Letter(..)))) =>
        {
            Node::Repeat(Box::new(item), pick(rng, COUNTS))
        }
        (Node::Letter(..) | Node::Class(..), 4..6) => {
            Node::Repeat(Box::new(item), pick(rng, COUNTS))
        }
        _ => item,
    }
}

fn spell(node: &Node) -> String {
    match node {
        Node::Letter(family, index) => family[*index].into(),
        Node::Class(text, _) | Node::Assertion(text) => (*text).into(),
        Node::Group(open, branches) => {
            let branches: Vec<String> = branches
                .iter()
                .map(|own| own.iter().map(spell).collect())
                .collect();
            format!("{open}{})", branches.join("|"))
        }
        Node::Repeat(item, (count, _)) => spell(item) + count,
    }
}

/// A text that matches, but for the assertions.
fn example(node: &Node, any_case: bool, rng: &mut Rng) -> String {
    match node {
        Node::Letter(family, _) if any_case => (*pick(rng, family)).into(),
        Node::Letter(family, index) => family[*index].into(),
        Node::Class(_, members) => (*pick(rng, &members.chars().collect::<Vec<_>>())).into(),
        Node::Assertion(_) => String::new(),
        Node::Group(open, branches) => {
            let any_case = *open == "(?i:" || any_case && *open != "(?-i:";
            pick(rng, branches)
                .iter()
                .map(|node| example(node, any_case, rng))
                .collect()
        }
        Node::Repeat(item, (_, times)) => (0..rng.usize(times.clone()))
            .map(|_| example(item, any_case, rng))
            .collect(),
    }
}

fn first_match(regex: &Regex, text: &str, from: usize) -> Option<Range<usize>> {
    let starts = (from..text.len()).filter(|&at| text.is_char_boundary(at));
    let found = starts.map_while(|at| regex.find_at(text.as_bytes(), at).unwrap());
    found
        .map(|found| found.start()..found.end())
        .find(|found| !found.is_empty())
}

/// Each time, the leftmost of the patterns' next matches, and then the longest.
fn leftmost_longest(regexes: &[(usize, &Regex)], text: &str) -> Vec<(usize, Range<usize>)> {
    let next = |from| {
        let each = regexes
            .iter()
            .filter_map(|&(id, regex)| Some((id, first_match(regex, text, from)?)));
        each.min_by_key(|(_, found)| (found.start, !found.end))
    };
    std::iter::successors(next(0), |(_, last)| next(last.end)).collect()
}

fn check(seed: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let (any_case, is_word) = (rng.u32(..4) == 0, rng.u32(..8) == 0);
    let tree = |_| {
        Node::Group(
            pick::<&str>(rng, &["(?:", "(?:", "(?i:"]),
            vec![sequence(rng, 0)],
        )
    };
    let trees: Vec<_> = (0..[1, 2, 6, 25][seed as usize % 4]).map(tree).collect();
    let mut patterns: Vec<_> = trees.iter().map(spell).collect();
    patterns.retain({
        let mut seen = std::collections::HashSet::new();
        move |pattern| seen.insert(pattern.clone())
    });
    let text = |_| {
        let noise = |rng: &mut Rng| {
            (0..rng.usize(..3))
                .map(|_| pick(rng, FAMILIES)[0])
                .collect::<String>()
        };
        let parts = (0..[1, 1, 2, 9][rng.usize(..4)]).map(|_| {
            let mut own = example(pick(rng, &trees), any_case, rng);
            if rng.u32(..4) == 0 {
                own.pop();
            }
            noise(rng) + &own + &noise(rng)
        });
        parts.collect::<String>()
    };
    let texts: Vec<_> = (0..30).map(text).collect();
    // The sample decides which literals are chosen, and the cap how often patterns are compiled.
    let mut builder = (Matcher::builder().syntax(Syntax::Perl))
        .sample(texts[..rng.usize(..30)].concat().as_bytes())
        .case(if any_case {
            Case::IgnoreUnicode
        } else {
            Case::Sensitive
        });
    if is_word {
        builder = builder.boundary(Boundary::Word);
    }
    let matcher = builder.build(&patterns).unwrap();
    let compile = |pattern: &String| {
        let pattern = if is_word {
            &format!("(?<!(?-i:\\w)){pattern}(?!(?-i:\\w))")
        } else {
            pattern
        };
        RegexBuilder::new()
            .utf(true)
            .caseless(any_case)
            .build(pattern)
            .unwrap()
    };
    let regexes: Vec<_> = patterns.iter().map(compile).collect();
    let regexes: Vec<_> = regexes.iter().enumerate().collect();
    let places = |found: bloomgrep::Matches<'_>| {
        let found = found.map(|found| (found.pattern(), found.range()));
        found
            .filter(|(_, range)| !range.is_empty())
            .collect::<Vec<_>>()
    };
    let mut matching = 0;
    for text in &texts {
        let context = format!("seed {seed}: {text:?} {patterns:?}");
        let is_match = regexes
            .iter()
            .any(|(_, regex)| regex.is_match(text.as_bytes()).unwrap());
        assert_eq!(matcher.is_match(text), is_match, "{context}");
        assert_eq!(matcher.find(text).is_some(), is_match, "{context}");
        assert_eq!(
            places(matcher.find_iter(text)),
            leftmost_longest(&regexes, text),
            "{context}"
        );
        let mut alone: Vec<_> = regexes
            .chunks(1)
            .flat_map(|one| leftmost_longest(one, text))
            .collect();
        alone.sort_by_key(|(id, found)| (found.start, found.end, *id));
        assert_eq!(
            places(matcher.find_overlapping_iter(text)),
            alone,
            "{context}"
        );
        matching += usize::from(is_match);
    }
    matching
}

#[test]
fn a_list_gives_what_each_pattern_gives_alone() {
    let seeds = std::env::var("SEEDS").map_or(600, |count| count.parse().unwrap());
    let matching: usize = (0..seeds).map(check).sum();
    assert!(matching as u64 > seeds * 15, "only {matching} texts match");
}

fn regexes(patterns: &[&str]) -> Matcher {
    Matcher::builder()
        .syntax(Syntax::Perl)
        .build(patterns)
        .unwrap()
}

#[test]
fn a_regex_sees_the_whole_text_unless_lines_must_match() {
    let matcher = regexes(&[r"^a\s+b$"]);
    assert!(matcher.is_match("a\nb") && matcher.is_match("a b\n") && !matcher.is_match("x\na b"));
    let by_lines = Matcher::builder()
        .syntax(Syntax::Perl)
        .boundary(Boundary::Line)
        .build([r"a\s+b"])
        .unwrap();
    assert!(by_lines.is_match("x\na b") && !by_lines.is_match("a\nb"));
    for (matcher, expected) in [
        (regexes(&["a +b"]), vec![(2, 5), (6, 9)]),
        (by_lines, vec![(2, 5)]),
    ] {
        let (mut stream, mut found) = (matcher.stream(), Vec::new());
        for piece in b"x\na b\na by".chunks(3) {
            stream.push(piece, |own| found.push((own.start(), own.end())));
        }
        stream.finish(|own| found.push((own.start(), own.end())));
        assert_eq!(found, expected);
    }
}

#[test]
#[should_panic(expected = "PCRE2 gave up")]
fn a_limit_is_never_taken_for_no_match() {
    regexes(&[r"^(a+)+\1$"]).is_match(&("a".repeat(99) + "!"));
}

#[test]
fn a_saved_list_keeps_its_syntax_even_if_it_is_plain() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    let builder = Matcher::builder()
        .syntax(Syntax::Perl)
        .case(Case::IgnoreAscii);
    builder.build(["plain"]).unwrap().save(&path).unwrap();
    let index = Index::open(&path).unwrap();
    assert_eq!(index.add([r"x\d", r"x\D"]).unwrap(), 2);
    assert!(index.add(["("]).is_err());
    assert_eq!(index.remove([r"x\D"]).unwrap(), 1);
    let matcher = Matcher::load(&path).unwrap();
    let found: Vec<_> = matcher
        .find_iter("xy X1 PLAIN")
        .map(|found| found.pattern())
        .collect();
    assert_eq!(
        (found, matcher.syntax(), matcher.len()),
        (vec![1, 0], Syntax::Perl, 2)
    );
}

#[test]
fn an_empty_last_line_is_one_for_a_regex_as_for_the_empty_string() {
    for list in [&[""][..], &["", "b+"], &["b*"]] {
        let builder = bloomgrep::Matcher::builder().syntax(bloomgrep::Syntax::Extended);
        let matcher = builder
            .boundary(bloomgrep::Boundary::Line)
            .build(list)
            .unwrap();
        let starts = Vec::from_iter(matcher.find_iter("a\n").map(|found| found.start()));
        assert!(matcher.is_match("a\n") && starts == [2], "{list:?}");
    }
}

#[test]
fn a_byte_that_is_not_utf8_is_the_edge_of_a_word() {
    let builder = (bloomgrep::Matcher::builder().syntax(bloomgrep::Syntax::Extended))
        .boundary(bloomgrep::Boundary::UnicodeWord)
        .utf8(true);
    for (pattern, text, wanted) in [
        ("-[a-z]+", &b"\xb0-abc -d"[..], &[(1, 5), (6, 8)][..]),
        ("[a-z]+-*", b"\xc3\xa9 ab--\xb0", &[(3, 7)]),
        ("x*", b"n\xb0\xb0e", &[(2, 2)]),
        ("-.+-", b"\xb0-\xb0-\xb0", &[]),
        ("-[a-z]+", b"\xb0\xc3\xa9-abc", &[]),
    ] {
        let matcher = builder.build([pattern]).unwrap();
        let found = Vec::from_iter(matcher.find_iter(text).map(|own| (own.start(), own.end())));
        assert_eq!(found, wanted, "{pattern}");
        assert_eq!(matcher.is_match(text), !wanted.is_empty(), "{pattern}");
    }
}
