//! `bloomkit index` and `bloomgrep --index`.

mod common;

use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

use common::{BLOOMGREP, Folder, Outcome, run};

const BLOOMKIT: &str = env!("CARGO_BIN_EXE_bloomkit");

fn command(folder: &Folder, program: &str, args: &str) -> Command {
    let mut command = Command::new(program);
    command
        .args(args.split_whitespace())
        .current_dir(&folder.0)
        .env("LC_ALL", "C");
    command
}

fn kit(folder: &Folder, args: &str) -> Outcome {
    let outcome = run(command(folder, BLOOMKIT, "index").args(args.split_whitespace()));
    assert_eq!(outcome.status, Some(0), "{args}: {outcome:?}");
    outcome
}

fn grep(folder: &Folder, args: &str) -> Outcome {
    run(&mut folder.command(BLOOMGREP, &args.split_whitespace().collect::<Vec<_>>()))
}

fn names(range: std::ops::Range<usize>) -> String {
    range
        .map(|n| format!("<{:x}.example>\n", n * 2_654_435_761))
        .collect()
}

#[test]
fn an_index_gives_what_its_list_gives_whatever_it_was_built_for() {
    let folder = Folder::new();
    folder.write(
        "list",
        "cat,pet\nt.me,chat\nÄrger,\ncat,again\nnever,none\nca,short\n-,dash\n",
    );
    folder.write(
        "text",
        "A Cat\tcat\ncat\nconcatenate www.t.me/x\närger\0Ärger\nca-\nnothing\n",
    );
    let format = "--pattern-format csv --pattern-column 1 --label-column 2";
    let options = ["", "-i", "-w", "-x", "--boundary indicator", "--field 2"];
    let searches = [
        "-ow",
        "-v",
        "-z",
        "-io",
        "--json",
        "--json -i --overlapping",
        "--report counts",
        "--report missing -i",
        "--json --strategy feed-forward",
        "--memory 16M",
        "--simd portable",
    ];
    for built in options {
        kit(&folder, &format!("build list -o index {format} {built}"));
        for search in options.iter().chain(&searches) {
            let saved = grep(&folder, &format!("-an {search} --index index text"));
            let listed = grep(&folder, &format!("-an {search} -f list {format} text"));
            assert_eq!(listed.status, Some(0), "{search}: {listed:?}");
            assert_eq!(
                (saved.stdout, saved.status),
                (listed.stdout, listed.status),
                "built {built}, {search}"
            );
            assert!(saved.stderr.lines().count() <= usize::from(built != *search));
        }
    }
}

#[test]
fn each_copy_of_a_pattern_is_counted() {
    let folder = Folder::new();
    folder.write("list", "a\na\nb\n");
    kit(&folder, "build list -o index");
    assert!(kit(&folder, "info index").stdout.contains("patterns: 3\n"));
    let removed = kit(&folder, "remove index -e a");
    assert_eq!(removed.stderr, "bloomkit: index: 2 patterns removed\n");
    assert!(kit(&folder, "info index").stdout.contains("patterns: 1\n"));
}

#[test]
fn ids_and_labels_survive_updates() {
    let folder = Folder::new();
    folder.write("list", names(0..50));
    folder.write("more", "new\tlabel\n");
    folder.write("text", names(48..50) + "new\n");
    kit(&folder, "build list -o index");
    let removed = kit(&folder, &format!("remove index -e {}", names(49..50)));
    assert_eq!(removed.stderr, "bloomkit: index: 1 pattern removed\n");
    kit(
        &folder,
        "add index more --pattern-format tsv --pattern-column 1 --label-column 2",
    );
    let found = grep(&folder, "--json --index index text")
        .stdout
        .replace(['\\', '"'], "");
    let found: Vec<_> = found.lines().collect();
    assert_eq!(found.len(), 2);
    assert!(found[0].contains("pattern_id:49,"));
    assert!(
        found[1].contains("pattern_id:51,pattern:new,label:label"),
        "{found:?}"
    );
    assert!(
        kit(&folder, "info index")
            .stdout
            .contains("patterns: 50\nhighest id: 51\n")
    );
    assert!(
        grep(&folder, "-i --index index text")
            .stderr
            .contains("read as a list")
    );
}

#[test]
fn mistakes_are_named_and_destroy_nothing() {
    let folder = Folder::new();
    folder.write("list", "cat\n");
    for (args, cause) in [
        ("build list -o list", "list: the same file"),
        ("build absent -o index", "absent: No such file"),
        ("build list -o absent/index", "absent/index: No such file"),
        ("build list -o .", "must be a regular file"),
        ("add list -e dog", "list: not an index"),
        ("verify list", "list: not an index"),
    ] {
        let outcome = run(&mut command(&folder, BLOOMKIT, &format!("index {args}")));
        assert!(
            outcome.status == Some(2) && outcome.stderr.contains(cause),
            "{args}: {outcome:?}"
        );
    }
    assert_eq!(grep(&folder, "--index list list").status, Some(2));
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 1);
    assert_eq!(fs::read(folder.0.path().join("list")).unwrap(), b"cat\n");
}

/// An index of 2,000 patterns, and changes that append to it or rewrite it, with their results.
fn updates() -> (Folder, Vec<u8>, [(&'static str, &'static str); 5]) {
    let folder = Folder::new();
    for (name, range) in [
        ("list", 0..2000),
        ("few", 1900..2100),
        ("many", 1000..4000),
        ("text", 0..4000),
    ] {
        folder.write(name, names(range));
    }
    kit(&folder, "build list -o index");
    let index = fs::read(folder.0.path().join("index")).unwrap();
    let updates = [
        ("add index few", "2100\n"),
        ("remove index few", "1900\n"),
        ("add index many", "4000\n"),
        ("remove index many", "1000\n"),
        ("build many -o index", "3000\n"),
    ];
    (folder, index, updates)
}

fn count(folder: &Folder) -> String {
    kit(folder, "verify index");
    grep(folder, "-c --index index text").stdout
}

/// A limit on file size kills the writer at an exact byte or, with its signal ignored, fails the
/// write as a full disk does.
#[test]
fn a_kill_or_a_full_disk_during_any_write_leaves_the_old_index() {
    let kill_leaves_nothing = common::on_linux("the check that a killed writer leaves no file");
    let (folder, index, updates) = updates();
    for (update, new) in updates {
        folder.write("index", &index);
        kit(&folder, update);
        let end = fs::metadata(folder.0.path().join("index")).unwrap().len() as usize;
        let start = if update.contains("few") {
            index.len()
        } else {
            0
        };
        for blocks in (start / 512..end.div_ceil(512)).step_by((end - start).div_ceil(512 * 8)) {
            for (trap, status) in [("", None), ("trap '' XFSZ;", Some(2))] {
                folder.write("index", &index);
                let script =
                    format!("{trap} ulimit -c 0; ulimit -f {blocks}; exec \"$0\" index {update}");
                let outcome = run(command(&folder, "sh", "-c").args([&script, BLOOMKIT]));
                assert_eq!(outcome.status, status, "{script}: {outcome:?}");
                assert_eq!(count(&folder), "2000\n", "{script}");
                if kill_leaves_nothing || status.is_some() {
                    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 5, "{script}");
                }
                if status.is_none() {
                    kit(&folder, update);
                    assert_eq!(count(&folder), new);
                }
            }
        }
    }
}

#[test]
fn a_kill_at_any_time_leaves_the_old_index_or_the_new() {
    let (folder, index, updates) = updates();
    for (update, new) in updates {
        folder.write("index", &index);
        let started = Instant::now();
        kit(&folder, update);
        let time = started.elapsed();
        for step in 0..12 {
            folder.write("index", &index);
            let mut writer = command(&folder, BLOOMKIT, &format!("index {update}"));
            let mut writer = writer.stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(time * step / 12);
            writer.kill().and(writer.wait()).unwrap();
            assert!(["2000\n", new].contains(&&*count(&folder)));
        }
    }
}

#[test]
fn processes_that_write_at_once_lose_nothing() {
    let (folder, ..) = updates();
    let writers: Vec<_> = (0..10)
        .map(|n| {
            folder.write(&format!("part{n}"), names(2000 + n * 200..2200 + n * 200));
            let mut writer = command(&folder, BLOOMKIT, &format!("index add index part{n}"));
            writer.stderr(Stdio::null()).spawn().unwrap()
        })
        .collect();
    for mut writer in writers {
        assert!(writer.wait().unwrap().success());
    }
    assert_eq!(count(&folder), "4000\n");
}
