//! Files that are cut, altered or from another version.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;

use bloomgrep::{ErrorKind, Searcher, Strategy};

use super::*;

const PAGE: usize = 4096;

/// Two segments, with a removed pattern. Returns a text that holds some of the patterns.
fn build(path: &Path, count: usize) -> Vec<u8> {
    let all = names(0..count + 1);
    Matcher::new(&all[..count]).unwrap().save(path).unwrap();
    let index = Index::open(path).unwrap();
    index
        .add(&all[count..])
        .and(index.remove(&all[..1]))
        .unwrap();
    assert_eq!(figure(&index, "segments"), 2);
    let some = all.into_iter().rev().step_by(count.div_ceil(500));
    some.collect::<Vec<_>>().join("\n").into()
}

#[test]
fn a_cut_file_is_refused() {
    let (_folder, path) = scratch();
    build(&path, 30);
    let file = File::options().write(true).open(&path).unwrap();
    for len in (0..file.metadata().unwrap().len()).rev() {
        file.set_len(len).unwrap();
        let error = Index::open(&path).unwrap_err();
        assert_eq!(
            (error.kind(), error.path()),
            (ErrorKind::Malformed, Some(&*path))
        );
    }
}

#[test]
fn any_altered_byte_fails_verify_and_a_small_index_never_answers_wrongly() {
    let (_folder, path) = scratch();
    let text = build(&path, 30);
    let (bytes, expected) = (
        fs::read(&path).unwrap(),
        occurrences(&Matcher::load(&path).unwrap(), &text),
    );
    let file = File::options().write(true).open(&path).unwrap();
    for (at, &byte) in (0..).zip(&bytes) {
        file.write_all_at(&[byte ^ 1 << (at % 8)], at).unwrap();
        if let Ok(index) = Index::open(&path) {
            assert!(index.verify().is_err(), "byte {at}");
            assert_eq!(occurrences(&index.matcher(), &text), expected, "byte {at}");
        }
        file.write_all_at(&[byte], at).unwrap();
    }
}

#[test]
fn damage_that_opening_does_not_see_never_crashes_or_invents_a_checksum() {
    let (_folder, path) = scratch();
    let text = build(&path, 25_000);
    let expected = selected(&Index::open(&path).unwrap(), Searcher::builder(), &text).unwrap();
    let (bytes, mut rng, mut opened) = (fs::read(&path).unwrap(), fastrand::Rng::with_seed(1), 0);
    for round in 0..60 {
        let mut altered = bytes.clone();
        let start = rng.usize(2 * PAGE..bytes.len());
        for byte in altered[start..]
            .iter_mut()
            .take(rng.usize(..200_000))
            .step_by([1, 1, 7, 50][round % 4])
        {
            *byte = [0, 1, 0xff, rng.u8(..), byte.wrapping_add(1)][round % 5];
        }
        fs::write(&path, &altered).unwrap();
        let Ok(index) = Index::open(&path) else {
            continue;
        };
        opened += 1;
        let lines = selected(&index, Searcher::builder(), &text).unwrap();
        assert!(lines.is_sorted_by(|a, b| a < b));
        occurrences(&index.matcher(), &text);
        // Read as a list, every block is checked.
        if let Ok(lines) = selected(
            &index,
            Searcher::builder().strategy(Strategy::FeedForward),
            &text,
        ) {
            assert_eq!(lines, expected);
        }
        assert_eq!(index.verify().is_ok(), altered == bytes);
        assert_eq!(
            index.matcher().save(path.with_extension("copy")).is_ok(),
            altered == bytes
        );
    }
    assert!(opened > 20);
}

#[test]
fn an_update_that_stops_at_any_byte_leaves_the_old_index_or_the_new() {
    let (_folder, path) = scratch();
    build(&path, 100);
    let old = fs::read(&path).unwrap();
    Index::open(&path).unwrap().add(["new"]).unwrap();
    let new = fs::read(&path).unwrap();
    assert_eq!(old[2 * PAGE..], new[2 * PAGE..old.len()]);
    // The order of an update's writes: the body, and then each copy of the root.
    let order = (old.len()..new.len()).chain(PAGE..PAGE + 48).chain(0..48);
    fs::write(&path, &old).unwrap();
    let (file, mut states) = (File::options().write(true).open(&path).unwrap(), Vec::new());
    for at in order {
        file.write_all_at(&new[at..=at], at as u64).unwrap();
        let matcher = Matcher::load(&path).unwrap();
        states.push((matcher.len(), matcher.is_match("new")));
        if at % 37 == 0 {
            let copy = path.with_extension("copy");
            fs::copy(&path, &copy).unwrap();
            let index = Index::open(copy).unwrap();
            index.add(["next"]).and(index.verify()).unwrap();
        }
    }
    states.dedup();
    assert_eq!(states, [(100, false), (101, true)]);
}

#[test]
fn a_later_version_or_option_is_refused_by_name() {
    let (_folder, path) = scratch();
    build(&path, 30);
    let bytes = fs::read(&path).unwrap();
    let directory = u64::from_le_bytes(bytes[24..32].try_into().unwrap()) as usize;
    for (at, name) in [
        (8, "format version"),
        (directory + 8, "boundary"),
        (directory + 14 * 8, "sampler"),
    ] {
        let mut bytes = bytes.clone();
        bytes[at] = 99;
        for (at, range) in [(40, directory..bytes.len()), (44, 0..44)] {
            let checksum = crc32fast::hash(&bytes[range]);
            bytes[at..at + 4].copy_from_slice(&checksum.to_le_bytes());
        }
        bytes.copy_within(..PAGE, PAGE);
        fs::write(&path, bytes).unwrap();
        let error = Index::open(&path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(
            error.to_string().contains(&format!("{name} 99 is unknown")),
            "{error}"
        );
    }
}
