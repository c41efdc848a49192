//! Generated options, lists and inputs through `bloomgrep --raw` and GNU `grep -F`.
//!
//! `SEEDS=5000..50000 cargo test --test differential` runs other seeds.

mod case;
#[path = "../common/mod.rs"]
mod common;

use std::fs::{self, File};
use std::io::{Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::symlink;
use std::process::Command;
use std::{env, thread};

use case::Case;
use common::{BLOOMGREP, Folder, Outcome, run};

const SEEDS: Range<u64> = 0..4000;
const WORKERS: usize = 3;
const FAILURES_SHOWN: usize = 4;

fn seeds() -> Range<u64> {
    env::var("SEEDS").map_or(SEEDS, |range| {
        let (start, end) = range.split_once("..").unwrap();
        start.parse().unwrap()..end.parse().unwrap()
    })
}

/// Standard input is the file `one` from its fourth byte. Where it is left is part of the result.
fn outcome(folder: &Folder, case: &Case, mut command: Command) -> (Outcome, Option<u64>) {
    let mut stdin = File::open(folder.0.path().join("one")).unwrap();
    stdin
        .seek(SeekFrom::Start(case.one.len().min(3) as u64))
        .unwrap();
    command
        .envs(case.environment.clone())
        .stdin(stdin.try_clone().unwrap());
    let outcome = run(&mut command);
    (
        outcome,
        case.settles_stdin.then(|| stdin.stream_position().unwrap()),
    )
}

fn difference(folder: &Folder, seed: u64) -> Option<String> {
    let case = Case::new(seed);
    // Truncating a file makes some file systems write it out first.
    for (name, content) in [
        ("list", &case.list),
        ("one", &case.one),
        ("two", &case.two),
        ("tree/a.log", &case.two),
        ("tree/sub/b.txt", &case.one),
    ] {
        let _ = fs::remove_file(folder.0.path().join(name));
        folder.write(name, content);
    }
    let theirs = folder.command("grep", &[&["-F"], &case.args[..]].concat());
    let ours = folder.command(BLOOMGREP, &[&case.ours[..], &case.args].concat());
    let (mut expected, mut found) = (outcome(folder, &case, theirs), outcome(folder, &case, ours));
    (found != expected).then(|| {
        let lines = expected
            .0
            .stdout
            .split_inclusive('\n')
            .zip(found.0.stdout.split_inclusive('\n'));
        let same: usize = lines
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a.len())
            .sum();
        for outcome in [&mut expected.0, &mut found.0] {
            outcome.stdout.replace_range(..same, "…");
        }
        let short = |text: String| text.chars().take(250).collect::<String>();
        let [list, one] =
            [&case.list, &case.one].map(|text| short(text.escape_ascii().to_string()));
        let [expected, found] = [expected, found].map(|outcome| short(format!("{outcome:?}")));
        format!(
            "seed {seed}: {:?} {:?} {:?}\n\
            list: {list}\none: {one}\ngrep: {expected}\nours: {found}\n",
            case.environment, case.ours, case.args
        )
    })
}

fn differences(seeds: impl Iterator<Item = u64>) -> Vec<String> {
    let folder = Folder::new();
    fs::create_dir_all(folder.0.path().join("tree/sub")).unwrap();
    symlink("../two", folder.0.path().join("tree/link")).unwrap();
    seeds
        .filter_map(|seed| difference(&folder, seed))
        .take(FAILURES_SHOWN)
        .collect()
}

#[test]
fn output_messages_and_status_are_those_of_grep() {
    let folder = Folder::new();
    folder.write("text", "É\n");
    let probe = run(folder
        .command("grep", &["-ic", "é", "text"])
        .env("LC_ALL", "C.UTF-8"));
    assert_eq!(probe.stdout, "1\n", "the locale C.UTF-8 is needed");

    let found = thread::scope(|scope| {
        let share = |first| scope.spawn(move || differences(seeds().skip(first).step_by(WORKERS)));
        let workers: Vec<_> = (0..WORKERS).map(share).collect();
        (workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap()))
        .collect::<Vec<_>>()
    });
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}
