//! Where selected reads go: compressed files, links, pipes, and nowhere after a signal.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::Folder;

const KEEP: &str = "bloomkit seq --reference ref.fa -v";

/// The examples' reads that are not the contaminant's, by their own headers.
fn clean(folder: &Folder, name: &str) -> String {
    folder.shell(&format!(
        "paste - - - - < {name} | grep from=sample | tr '\\t' '\\n'"
    ))
}

#[test]
fn the_name_chooses_the_compression() {
    let folder = Folder::with_examples();
    let expected = clean(&folder, "1.fq") + &clean(&folder, "2.fq");
    for format in "gz:gzip zst:zstd xz:xz bz2:bzip2 lz4:lz4".split(' ') {
        let (end, tool) = format.split_once(':').unwrap();
        let got = folder.shell(&format!(
            "{tool} -c 1.fq > packed
            {tool} -c 2.fq | {KEEP} -j2 packed - -o a.{end} -O b.{end}
            {KEEP} --min-hits 1 ref.fa -o empty.{end} || test $? = 1
            for name in a empty b; do {tool} -dc < $name.{end}; done"
        ));
        assert_eq!(got, expected, "{tool}");
    }
}

#[test]
fn links_and_permissions_are_kept() {
    let folder = Folder::with_examples();
    let modes = folder.shell(&format!(
        "umask 027; mkdir far; ln -s far/new link; touch old; chmod 604 old
        {KEEP} 1.fq 2.fq -o link -O old
        test -L link; stat -c %a far/new old; ls -A far"
    ));
    assert_eq!(modes, "640\n604\nnew\n");
    assert_eq!(folder.read("link"), clean(&folder, "1.fq"));
}

#[test]
fn devices_are_written_directly() {
    let folder = Folder::with_examples();
    let got = folder.shell(&format!(
        "{KEEP} 1.fq 2.fq -o /dev/null -O /dev/null
        echo before > log; {KEEP} 1.fq 2.fq -o /dev/stdout -O /dev/null >> log; cat log"
    ));
    assert_eq!(got, format!("before\n{}", clean(&folder, "1.fq")));
}

#[test]
fn two_pipes_can_be_read_in_step() {
    let folder = Folder::with_examples();
    let lines = folder.shell(&format!(
        "for n in 1 2; do yes $n.fq | head -n 300 | xargs cat > long$n; done
        mkfifo a b
        timeout 60 {KEEP} -j1 long1 long2 -o a -O b &
        timeout 60 paste b a | wc -l; wait $!"
    ));
    assert_eq!(lines, format!("{}\n", 300 * 35 * 4));
}

#[test]
fn a_signal_leaves_no_file() {
    let folder = Folder::with_examples();
    let reads = folder.read("1.fq").repeat(200);
    folder.write("mates", &reads);
    let before = folder.names();
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        // Background jobs start with SIGINT ignored, and this test may be one.
        let args = "seq --reference ref.fa - mates -v -o a.gz -O b";
        let mut child = (std::process::Command::new("env"))
            .args(["--default-signal", crate::BLOOMKIT])
            .args(args.split(' '))
            .current_dir(&folder.0)
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        // More than a pipe holds, so this returns only once the screen is under way.
        stdin.write_all(reads.as_bytes()).unwrap();
        // Where drafts must have names, a kill would leave them behind.
        let signal = match folder.names().len() - before.len() {
            0 => signal,
            2 if signal == Signal::KILL => Signal::HUP,
            2 => signal,
            drafts => panic!("{drafts} drafts for two outputs"),
        };
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(folder.names(), before);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with_examples();
    let script = "trap '' HUP; exec \"$0\" seq --reference ref.fa - -v -o kept.fq";
    let mut child = (std::process::Command::new("sh"))
        .args(["-c", script, crate::BLOOMKIT])
        .current_dir(&folder.0)
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // More than a pipe holds, so this returns only once the screen is under way.
    let reads = folder.read("1.fq").repeat(200);
    (child.stdin.as_ref().unwrap().write_all(reads.as_bytes())).unwrap();
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(!folder.read("kept.fq").is_empty());
}

#[test]
fn progress_and_the_summary_go_to_standard_error() {
    let folder = Folder::with_examples();
    let outcome = folder.seq("--reference ref.fa 1.fq 2.fq -c");
    assert_eq!(outcome.stdout, "5\n");
    let summary = "selected 5 of 40 pairs (12.50%); 6,000 bases in ";
    assert!(outcome.stderr.contains(summary), "{outcome:?}");
    // The input stays open until progress has been shown.
    folder.shell(
        "touch log
        (cat 1.fq; timeout 60 sh -c 'until grep -q screening log; do sleep 0.05; done') |
        bloomkit seq --reference ref.fa --progress always 2> log
        grep screening log",
    );
}

#[test]
fn the_cap_that_an_error_asks_for_covers_compression() {
    let folder = Folder::with_examples();
    let screen = |cap: &str| {
        folder.seq(&format!(
            "--reference ref.fa 1.fq 2.fq -o a.xz -O b.xz --memory {cap}"
        ))
    };
    let refusal = screen("16M").stderr;
    let (_, wanted) = refusal.trim().split_once("at least ").unwrap();
    assert_eq!(screen(wanted).status, Some(0), "{refusal}");
}
