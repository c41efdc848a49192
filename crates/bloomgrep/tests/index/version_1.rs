//! Files that version 1 wrote, one for each sampler. Never make them again:
//! they must stay readable.

use std::path::Path;

use bloomgrep::{Boundary, Case, Detail, Searcher};

use super::*;

fn open(name: &str) -> Index {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/index/version-1");
    let index = Index::open(folder.join(name)).unwrap();
    index.verify().unwrap();
    index
}

/// The first `len` bytes of each of the patterns that the files hold.
fn hosts(count: u64, len: usize) -> impl Iterator<Item = String> {
    let host = |n: u64| format!("{:016x}.example.org", n.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    (1..=count).map(move |n| host(n)[..len].to_owned())
}

#[test]
fn every_sampler_still_finds_its_patterns_with_every_kernel() {
    let field = Boundary::Field {
        number: 2.try_into().unwrap(),
        delimiter: b'\t',
    };
    for (name, count, len, boundary) in [
        ("keys.idx", 150, 28, field),
        ("name-starts.idx", 150, 4, Boundary::Indicator),
        ("minimizer.idx", 4200, 16, Boundary::None),
    ] {
        let index = open(name);
        assert_eq!(index.matcher().boundary(), boundary);
        let text: String = hosts(count, len)
            .map(|host| format!("hay\t{host}\thay\n"))
            .collect();
        let found = occurrences(&index.matcher(), text.as_bytes());
        assert!(
            found.iter().map(|found| found.0).eq(0..count as usize),
            "{name}"
        );
        for &simd in &*common::KERNELS {
            let options = Searcher::builder().boundary(boundary).simd(simd);
            let lines = selected(&index, options, text.as_bytes()).unwrap();
            assert!(lines.into_iter().eq(1..=count), "{name}, {simd}");
        }
    }
}

#[test]
fn an_updated_index_keeps_its_options_and_ids() {
    let matcher = open("updated.idx").matcher();
    assert_eq!((matcher.case(), matcher.len()), (Case::IgnoreUnicode, 152));
    let text = format!("X? äRGER {} ADDED", hosts(150, 28).collect::<String>());
    let found = occurrences(&matcher, text.as_bytes());
    assert!(
        found
            .iter()
            .map(|found| found.0)
            .eq((0..153).filter(|&n| n != 2))
    );
}

#[test]
fn labels_and_spellings_are_still_read() {
    struct Labels(Vec<String>);

    impl Sink for Labels {
        fn pattern(&mut self, pattern: &bloomgrep::Pattern<'_>, _: u64) -> Flow {
            let parts = [pattern.bytes(), pattern.label().unwrap_or_default()];
            self.0
                .extend(parts.map(|part| String::from_utf8_lossy(part).into_owned()));
            Flow::Continue
        }

        fn line(&mut self, _: &Line<'_>) -> Flow {
            Flow::Continue
        }

        fn end(&mut self, _: &Summary<'_>) -> Flow {
            Flow::Continue
        }

        fn open_failed(&mut self, error: &Error) -> Flow {
            panic!("{error}")
        }
    }

    let options = Searcher::builder().case(Case::IgnoreUnicode);
    let searcher = (options.detail(Detail::Report(bloomgrep::Report::Found)))
        .build(as_list(&open("updated.idx")));
    let mut labels = Labels(Vec::new());
    searcher
        .search([Input::bytes("ärger\n")], &mut labels)
        .unwrap();
    assert_eq!(labels.0, ["Ärger", "umlaut"]);
}

#[test]
fn regexes_keep_their_syntax() {
    let matcher = open("regexes.idx").matcher();
    assert_eq!(matcher.syntax(), bloomgrep::Syntax::Perl);
    let found = matcher.find_iter("KEY=12 plain x.exe");
    let found: Vec<_> = found.map(|own| (own.pattern(), own.range())).collect();
    assert_eq!(found, [(0, 0..6), (2, 7..12), (1, 14..18)]);
}
