//! The program against GNU `grep -F`: output, messages and exit status.

mod common;

use std::fs::{self, File};
use std::io::{Seek, SeekFrom};
use std::process::Command;

use common::{BLOOMGREP, Folder, run};
use fastrand::Rng;

const CASES: u64 = 600;

/// `ours` are options that only we have. Standard input is the file `one`, from its fourth byte.
fn compare(folder: &Folder, args: &[&str], ours: &[&str], context: &str) {
    let outcome = |mut command: Command| {
        let mut stdin = File::open(folder.0.path().join("one")).unwrap();
        let start = stdin.metadata().unwrap().len().min(3);
        stdin.seek(SeekFrom::Start(start)).unwrap();
        run(command.stdin(stdin))
    };
    let expected = outcome(folder.command("grep", &[&["-F"], args].concat()));
    let found = outcome(folder.command(BLOOMGREP, &[&["--raw"], ours, args].concat()));
    assert_eq!(found, expected, "{context}: {ours:?} {args:?}");
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn word(rng: &mut Rng, alphabet: &[u8], len: usize) -> Vec<u8> {
    (0..len).map(|_| pick(rng, alphabet)).collect()
}

fn text(rng: &mut Rng, alphabet: &[u8], patterns: &[Vec<u8>]) -> Vec<u8> {
    let binary = rng.u8(..8) == 0;
    let mut text = Vec::new();
    for _ in 0..pick(rng, &[0, 3, 40, 200]) {
        match rng.u8(..10) {
            0..3 => text.push(b'\n'),
            3 if binary => text.push(0),
            4..6 if !patterns.is_empty() => text.extend(&patterns[rng.usize(..patterns.len())]),
            len => text.extend(word(rng, alphabet, len.into())),
        }
    }
    text
}

#[test]
fn random_options_lists_and_inputs() {
    let folder = Folder::new();
    fs::create_dir(folder.0.path().join("folder")).unwrap();
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let alphabet = pick(rng, &[&b"a "[..], b"abA-", b"abcXYZ019_ .\r\xe9\xc9"]);
        let shortest = pick(rng, &[0, 1, 1, 3, 8, 20]);
        let mut patterns: Vec<_> = (0..pick(rng, &[0, 1, 1, 3, 3, 20, 200]))
            .map(|_| {
                let len = shortest + rng.usize(..6);
                word(rng, alphabet, len)
            })
            .collect();
        let mut args = vec!["-f", "list"];
        if rng.u8(..6) == 0 {
            args.extend(["-e", pick(rng, &["ab", "a a", "bA\nXY", "", "a-"])]);
        }
        let flags = ["-a", "-n", "-b", "-o", "-v", "-x", "-w", "-i", "-H", "-h"];
        args.extend(flags.into_iter().filter(|_| rng.u8(..4) == 0));
        args.extend(["-c", "-l", "-q"].into_iter().filter(|_| rng.u8(..8) == 0));
        // With several patterns, GNU's -ow does not look left of a match that touches the one before
        // it: in `a-` it finds the word `-` if `a` is a pattern too. We keep to the manual's rule.
        if args.contains(&"-o") && args.contains(&"-w") {
            let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
            patterns.retain(|pattern| pattern.first().is_none_or(is_word));
            // With one pattern, its -owx takes the line end into the match and prints it twice.
            args.retain(|&arg| arg != "-x");
        }
        let mut list = patterns.join(&b'\n');
        if rng.bool() && !patterns.is_empty() {
            list.push(b'\n');
        }
        folder.write("list", list);
        folder.write("one", text(rng, alphabet, &patterns));
        folder.write("two", text(rng, alphabet, &patterns));

        let files: [&[&str]; 7] = [
            &[],
            &["one"],
            &["one"],
            &["one", "two"],
            &["two", "-"],
            &["missing", "one"],
            &["one", "folder", "two"],
        ];
        args.extend(pick(rng, &files));
        let strategy = pick(rng, &["auto", "resident", "feed-forward"]);
        let ours = ["--strategy", strategy, pick(rng, &["-j1", "-j2", "-j5"])];
        compare(&folder, &args, &ours, &format!("seed {seed}"));
    }
}

#[test]
fn command_lines_good_and_bad() {
    let folder = Folder::new();
    folder.write("one", "alpha\nx=y\n-v\n\nbeta");
    fs::create_dir(folder.0.path().join("folder")).unwrap();
    let cases: &[&[&str]] = &[
        &[],
        &["-k"],
        &["-e"],
        &["--regexp"],
        &["--nonsense", "a"],
        &["--nonsense=1", "a"],
        &["--count=1", "a"],
        &["-e=y", "one"],
        &["-nieALPHA", "one"],
        &["--regexp=", "one"],
        &["--regexp", "-v", "one"],
        &["--", "-v", "one"],
        &["a", "one", "--line-number"],
        &["alpha\nbeta", "one"],
        &["-i", "--no-ignore-case", "ALPHA", "one"],
        &["-c", "a", "-", "-"],
        &["-f", "-", "one"],
        &["-f", "missing", "one"],
        &["-f", "folder", "one"],
        &["-cf", "/dev/null", "missing"],
        &["-cv", "", "one"],
        &["-c", "a", "/dev/null", "folder", "missing"],
        &["-q", "a", "one", "missing"],
    ];
    for args in cases {
        compare(&folder, args, &[], "fixed case");
    }
}

#[test]
fn lines_longer_than_a_chunk() {
    let folder = Folder::new();
    let long = "x".repeat(700_000);
    folder.write(
        "one",
        format!("a needle\n{long}needle{long}\n\n{long}\nneedle{long}needle"),
    );
    for strategy in ["resident", "feed-forward"] {
        for flags in ["-nbo", "-c", "-vc", "-vn"] {
            compare(
                &folder,
                &[flags, "needle", "one"],
                &["--strategy", strategy],
                "long lines",
            );
        }
    }
}
