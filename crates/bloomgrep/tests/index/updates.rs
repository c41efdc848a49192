//! Adding and removing, against a naive search.

use std::collections::BTreeSet;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::{fs, thread};

use bloomgrep::{Boundary, Case, Searcher, Strategy};
use fastrand::Rng;

use super::*;

/// The live patterns, each with its id.
struct Model {
    patterns: Vec<(Vec<u8>, usize)>,
    highest_id: usize,
}

fn equal(case: Case, a: &[u8], b: &[u8]) -> bool {
    a == b || case != Case::Sensitive && a.eq_ignore_ascii_case(b)
}

impl Model {
    fn add(&mut self, patterns: &[Vec<u8>]) -> usize {
        let before = self.patterns.len();
        for (pattern, id) in patterns.iter().zip(self.highest_id + 1..) {
            if self.patterns.iter().all(|(own, _)| own != pattern) {
                self.patterns.push((pattern.clone(), id));
                self.highest_id = id;
            }
        }
        self.patterns.len() - before
    }

    fn remove(&mut self, case: Case, patterns: &[Vec<u8>]) -> usize {
        let before = self.patterns.len();
        self.patterns
            .retain(|(own, _)| !patterns.iter().any(|gone| equal(case, own, gone)));
        before - self.patterns.len()
    }

    fn occurrences(&self, case: Case, boundary: Boundary, text: &[u8]) -> Vec<Found> {
        let is_word = |at: usize| text.get(at).is_some_and(u8::is_ascii_alphanumeric);
        let is_inside = |at: usize| text.get(at).is_some_and(|&byte| byte != b'\n');
        let mut found = Vec::new();
        for (pattern, id) in &self.patterns {
            for start in 0..(text.len() + 1).saturating_sub(pattern.len()) {
                let (before, end) = (start.wrapping_sub(1), start + pattern.len());
                if equal(case, pattern, &text[start..end])
                    && match boundary {
                        Boundary::Word => !is_word(before) && !is_word(end),
                        Boundary::Line => !is_inside(before) && !is_inside(end),
                        _ => true,
                    }
                {
                    found.push((id - 1, start, end));
                }
            }
        }
        found.sort_by_key(|&(id, start, end)| (start, end, id));
        found.dedup_by_key(|&mut (_, start, end)| (start, end));
        found
    }
}

fn word(rng: &mut Rng, letters: &[u8]) -> Vec<u8> {
    let len = match rng.u8(..40) {
        0 => 0,
        1 => rng.usize(250..300),
        2..20 => rng.usize(1..6),
        _ => rng.usize(6..40),
    };
    (0..len).map(|_| *rng.choice(letters).unwrap()).collect()
}

#[test]
fn random_updates_agree_with_a_naive_search() {
    let cases = [Case::Sensitive, Case::IgnoreAscii, Case::IgnoreUnicode];
    let boundaries = [Boundary::None, Boundary::Word, Boundary::Line];
    let mut segment_counts = BTreeSet::new();
    for seed in 0..18 {
        let (rng, (_folder, path)) = (&mut Rng::with_seed(seed as u64), scratch());
        let (case, boundary) = (cases[seed % 3], boundaries[seed / 3 % 3]);
        let letters = [&b"abcdeABC-"[..], b"aaaaaaaA"][seed % 2];
        let mut known: Vec<_> = (0..rng.usize(..300)).map(|_| word(rng, letters)).collect();
        known.push(b"last".to_vec());
        let builder = Matcher::builder().case(case).boundary(boundary);
        builder.build(&known).unwrap().save(&path).unwrap();
        let mut model = Model {
            patterns: known.iter().cloned().zip(1..).collect(),
            highest_id: known.len(),
        };
        let index = Index::open(&path).unwrap();
        for step in 0..14 {
            let mut patterns = Vec::new();
            for _ in 0..*rng.choice(&[1, 2, 4, 8, 60]).unwrap() {
                let old = rng.choice(&known).unwrap().clone();
                patterns.push(if rng.bool() { old } else { word(rng, letters) });
            }
            known.extend(patterns.clone());
            if rng.bool() {
                assert_eq!(index.add(&patterns).unwrap(), model.add(&patterns));
            } else {
                assert_eq!(
                    index.remove(&patterns).unwrap(),
                    model.remove(case, &patterns)
                );
            }
            patterns.extend((0..12).map(|_| rng.choice(&known).unwrap().clone()));
            let mut text = Vec::new();
            for pattern in &patterns[patterns.len().saturating_sub(20)..] {
                text.extend(pattern.iter().chain(rng.choice(b"\n\n a")));
            }
            text.extend(b"end");

            let reopened = Index::open(&path).unwrap();
            reopened.verify().unwrap();
            segment_counts.insert(figure(&reopened, "segments"));
            let expected = model.occurrences(case, boundary, &text);
            let rebuilt = builder.build_list(&as_list(&index)).unwrap();
            for matcher in [index.matcher(), reopened.matcher(), rebuilt] {
                assert_eq!(
                    occurrences(&matcher, &text),
                    expected,
                    "seed {seed}, step {step}"
                );
            }
            assert_eq!(index.matcher().len(), model.patterns.len());

            // Any options may be asked of any index.
            let (case, boundary) = (cases[rng.usize(..3)], boundaries[rng.usize(..3)]);
            let strategy = [Strategy::Auto, Strategy::Auto, Strategy::FeedForward][step % 3];
            let line_of =
                |&(_, start, _): &Found| text[..start].split(|&byte| byte == b'\n').count() as u64;
            let mut lines: Vec<_> = model
                .occurrences(case, boundary, &text)
                .iter()
                .map(line_of)
                .collect();
            lines.dedup();
            let options = Searcher::builder()
                .case(case)
                .boundary(boundary)
                .strategy(strategy);
            assert_eq!(
                selected(&index, options, &text).unwrap(),
                lines,
                "seed {seed}, step {step}"
            );
        }
    }
    assert!(segment_counts.contains(&1) && segment_counts.contains(&2));
}

#[test]
fn many_updates_leave_few_segments_and_little_waste() {
    let (_folder, path) = scratch();
    let all = names(0..104_000);
    Matcher::new(&all[..90_000]).unwrap().save(&path).unwrap();
    let index = Index::open(&path).unwrap();
    let mut most_segments = 0;
    for step in 0..70 {
        assert_eq!(index.add(&all[90_000 + step * 200..][..200]).unwrap(), 200);
        let gone = [&all[step * 1000], &all[90_000 + step * 100]];
        assert_eq!(index.remove(gone).unwrap(), 2);
        most_segments = most_segments.max(figure(&index, "segments"));
        assert!(fs::metadata(&path).unwrap().len() < 2 * figure(&index, "bytes in use"));
    }
    assert!((2..=3).contains(&most_segments));
    let is_gone = |n: &usize| match n {
        ..70_000 => n.is_multiple_of(1000),
        _ => (90_000..97_000).contains(n) && n.is_multiple_of(100),
    };
    let expected: Vec<_> = (0..all.len()).filter(|n| !is_gone(n)).collect();
    let copy = path.with_extension("copy");
    index.matcher().save(&copy).unwrap();
    for path in [path, copy] {
        let index = Index::open(path).unwrap();
        index.verify().unwrap();
        let found = occurrences(&index.matcher(), all.concat().as_bytes());
        assert!(
            found
                .iter()
                .map(|found| found.0)
                .eq(expected.iter().copied())
        );
    }
}

#[test]
fn patterns_that_share_windows_survive_being_read_as_a_list_and_merged() {
    let (_folder, path) = scratch();
    let all = names(0..30_000);
    let twice = all[..20_000].iter().flat_map(|name| [name, name]);
    Matcher::new(twice).unwrap().save(&path).unwrap();
    let (index, text) = (Index::open(&path).unwrap(), all.join("\n"));
    let as_list = || Searcher::builder().strategy(bloomgrep::Strategy::FeedForward);
    let lines = selected(&index, as_list(), text.as_bytes()).unwrap();
    assert!(lines.into_iter().eq(1..=20_000));

    assert_eq!(index.add(&all[20_000..]).unwrap(), 10_000);
    assert_eq!(
        (figure(&index, "segments"), index.matcher().len()),
        (1, 50_000)
    );
    assert_eq!(occurrences(&index.matcher(), text.as_bytes()).len(), 30_000);
}

#[test]
fn unicode_case_is_ignored_by_remove_and_spellings_are_kept() {
    let (_folder, path) = scratch();
    let builder = Matcher::builder().case(Case::IgnoreUnicode);
    builder
        .build(["Ärger", "σοφός", "ÄRGER"])
        .unwrap()
        .save(&path)
        .unwrap();
    let index = Index::open(&path).unwrap();
    let text = "ΣΟΦΌΣ\nσοφός\närger\n".as_bytes();
    assert_eq!(selected(&index, Searcher::builder(), text).unwrap(), [2]);
    assert_eq!(index.remove(["ärger"]).unwrap(), 2);
    assert_eq!(
        occurrences(&index.matcher(), text),
        [(1, 0, 10), (1, 11, 21)]
    );
}

#[test]
fn writers_at_once_lose_nothing_and_readers_see_whole_updates() {
    let (_folder, path) = scratch();
    Matcher::new(names(0..10)).unwrap().save(&path).unwrap();
    let all = names(0..310);
    thread::scope(|scope| {
        for share in all[10..].chunks(100) {
            let index = Index::open(&path).unwrap();
            scope.spawn(move || {
                share
                    .chunks(10)
                    .for_each(|ten| assert_eq!(index.add(ten).unwrap(), 10))
            });
        }
        let reader = Index::open(&path).unwrap();
        for _ in 0..200 {
            reader.refresh().unwrap();
            assert_eq!(reader.matcher().find_iter(&all.concat()).count() % 10, 0);
        }
    });
    let found = occurrences(&Matcher::load(&path).unwrap(), all.concat().as_bytes());
    let ids: BTreeSet<_> = found.iter().map(|found| found.0).collect();
    assert!(ids.into_iter().eq(0..310));
}

#[test]
fn running_searches_move_to_the_new_patterns() {
    let (_folder, path) = scratch();
    Matcher::new(["old", "kept"]).unwrap().save(&path).unwrap();
    let index = Index::open(&path).unwrap();
    let (mut stream, mut starts) = (index.matcher().stream(), Vec::new());
    stream.push(b"some old hay, ke", |found| starts.push(found.start()));

    let searcher = Searcher::builder()
        .threads(1)
        .line_numbers(true)
        .chunk_size(64)
        .build(as_list(&index));
    let text = format!("old\n{}old\na longer one\n", "hay\n".repeat(9997));
    let mut numbers = Vec::new();
    let mut sink = Numbers(|number| {
        numbers.push(number);
        index
            .add(["a longer one"])
            .and(index.remove(["old"]))
            .unwrap();
    });
    searcher.search([Input::bytes(text)], &mut sink).unwrap();
    assert_eq!(numbers, [1, 10_000]);

    stream.switch_to(index.matcher());
    stream.push(b"pt, old, a longer one", |found| starts.push(found.start()));
    assert_eq!(starts, [5, 14, 25]);
}

#[test]
fn a_rewrite_keeps_the_link_and_the_permissions() {
    let (folder, path) = scratch();
    let link = folder.path().join("link");
    Matcher::new(["a"]).unwrap().save(&path).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    Index::open(&link).unwrap().add(names(0..100)).unwrap();
    assert!(link.is_symlink());
    assert_eq!(Matcher::load(&path).unwrap().len(), 101);
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o640
    );
}
