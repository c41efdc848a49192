//! Chosen cases against GNU `grep -F`: output, messages and exit status.

mod common;

use std::fs::{self, File};
use std::io::{Seek, SeekFrom};
use std::process::Command;

use common::{BLOOMGREP, Folder, run};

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
        &["-n10", "beta", "one"],
        &["-1", "-2", "beta", "one"],
        &["-3n1", "beta", "one"],
        &["-A", "x", "a"],
        &["-B", "-1", "a"],
        &["-C", " +1", "x", "one"],
        &["-C", "99999999999999999999", "x", "one"],
        &["-m", "", "a"],
        &["-m", "1k", "a"],
        &["-m", "-1", "a", "one"],
        &["-m0", "a", "missing"],
        &["-Lm0", "a", "one", "folder", "missing"],
        &["-Lf", "/dev/null", "one"],
        &["--binary-files=x", "a"],
        &["-D", "x", "a"],
        &["-uUy", "ALPHA", "one"],
        &["-X", "fgrep", "a", "one"],
        &["-X", "x", "a", "one"],
        &["--col", "a", "one"],
        &["--colo=FORCE", "a", "one"],
        &["--fixed", "a", "one"],
        &["--lab=x", "-H", "a"],
        &["--s", "a", "one"],
        &["--t", "a", "one"],
        &["--max", "1", "a", "one"],
        &["--max"],
        &["--line", "a"],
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

/// Runs `script` once with each program as `G`.
fn compare_script(folder: &Folder, script: &str) {
    let outcome = |program: &str| {
        let script = format!("G() {{ (exec -a grep {program} \"$@\"); }}; {script}");
        run(&mut folder.command("bash", &["-c", &script]))
    };
    let expected = outcome("grep -F");
    assert!(!expected.stdout.is_empty(), "{script}: {expected:?}");
    for strategy in ["resident", "feed-forward"] {
        let found = outcome(&format!("'{BLOOMGREP}' --strategy={strategy}"));
        assert_eq!(found, expected, "{script}");
    }
}

#[test]
fn as_part_of_a_script() {
    let folder = Folder::new();
    folder.write("one", "alpha\nx=y\n-v\n\nbeta");
    folder.write("binary", "a\0b\n".repeat(300_000));
    for script in [
        "cp one out; G a one out one >> out; echo $?; cat out",
        "cp one out; G -s a < out >> out; echo $?; cat out",
        "cp one out; G -m1 a out >> out; G -c a out >> out; G -l a out >> out; cat out",
        "{ G -m1 -A1 a; G -cvm1 y; cat; } < one",
        "cat binary | G a; echo ${PIPESTATUS[*]}",
        "cat binary | G -I a; echo ${PIPESTATUS[*]}",
        "cat binary | G a - missing > /dev/null; echo ${PIPESTATUS[*]}",
        "yes | G -m2 -A1 -n y",
        "cat one | G -Tnb a",
        "G a one missing one 2>&1",
        "POSIXLY_CORRECT=1 G -n a one -c; echo $?",
    ] {
        compare_script(&folder, script);
    }
}

#[test]
fn with_a_full_output() {
    if !common::on_linux("writing to /dev/full") {
        return;
    }
    let folder = Folder::new();
    folder.write("one", "alpha\nx=y\n-v\n\nbeta");
    compare_script(&folder, "G -c a one > /dev/full; echo $?");
    compare_script(&folder, "G --line-buffered a one > /dev/full; echo $?");
}

#[test]
fn a_few_patterns_in_a_file_large_enough_to_map() {
    let (folder, mut rng, mut text) = (Folder::new(), fastrand::Rng::with_seed(1), Vec::new());
    while text.len() < 9 << 20 {
        text.extend((0..rng.usize(..200)).map(|_| rng.lowercase() as u8));
        text.push(b'\n');
    }
    text.extend(b"a NUL \0 late in the file\nand a last zebu");
    folder.write("one", text);
    for options in ["-c", "-cv", "-anb", "-aobi", "-anC1", "-acw", "-m9", "-l"] {
        for (input, threads) in [("one", "-j1"), ("-", "-j3")] {
            let args = [options, "-e", "zebu", "-e", "yak", input];
            compare(&folder, &args, &[threads], "mapped");
        }
    }
}
