//! What GNU grep cannot be the oracle for: our own options, pipes, signals and failures.

mod common;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use common::{BLOOMGREP, Folder, run};

const STRATEGIES: [&str; 2] = ["--strategy=resident", "--strategy=feed-forward"];

fn piped(command: &mut Command) -> Child {
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn bad_options_are_named() {
    let folder = Folder::new();
    for (flag, message) in [
        ("-dx", "invalid argument 'x' for '--directories'"),
        ("-dre", "ambiguous argument 're' for '--directories'"),
        ("-j0", "invalid argument '0' for '--threads'"),
        ("--simd=mmx", "invalid argument 'mmx' for '--simd'"),
        ("--strategy=x", "expected auto, resident or feed-forward"),
    ] {
        let outcome = run(&mut folder.command(BLOOMGREP, &[flag, "a"]));
        assert_eq!(outcome.status, Some(2));
        assert!(outcome.stderr.contains(message), "{outcome:?}");
    }
}

#[test]
fn results_appear_while_a_pipe_stays_open() {
    let folder = Folder::new();
    for strategy in STRATEGIES {
        let mut child = piped(&mut folder.command(BLOOMGREP, &[strategy, "-nj3", "needle"]));
        let mut results = BufReader::new(child.stdout.take().unwrap()).lines();
        for number in [2, 4, 6] {
            child
                .stdin
                .as_ref()
                .unwrap()
                .write_all(b"hay\na needle\n")
                .unwrap();
            assert_eq!(
                results.next().unwrap().unwrap(),
                format!("{number}:a needle")
            );
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn quiet_list_and_max_count_do_not_wait_for_more_input() {
    let folder = Folder::new();
    for strategy in STRATEGIES {
        for flag in ["-q", "-l", "-m1", "-cm1"] {
            let mut child =
                piped(&mut folder.command(BLOOMGREP, &[strategy, flag, "-j3", "needle"]));
            let mut stdin = child.stdin.take().unwrap();
            stdin.write_all(b"needle\n").unwrap();
            assert!(child.wait().unwrap().success());
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_by_sigpipe() {
    let folder = Folder::new();
    folder.write("text", "needle\n".repeat(500_000));
    let mut child = piped(&mut folder.command(BLOOMGREP, &["needle", "text"]));
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGPIPE));
}

#[test]
fn a_full_output_is_an_error() {
    if !common::on_linux("writing to /dev/full") {
        return;
    }
    let folder = Folder::new();
    for lines in [1, 500_000] {
        folder.write("text", "needle\n".repeat(lines));
        let full = File::options().write(true).open("/dev/full").unwrap();
        let outcome = run(folder.command(BLOOMGREP, &["needle", "text"]).stdout(full));
        assert_eq!(
            outcome.stderr,
            "grep: write error: No space left on device\n"
        );
        assert_eq!(outcome.status, Some(2));
    }
}

#[test]
fn an_unusable_temporary_folder_is_named() {
    let folder = Folder::new();
    folder.write("text", "hay\n".repeat(500_000));
    let mut command = folder.command(BLOOMGREP, &[STRATEGIES[1], "-v", "needle", "text"]);
    let outcome = run(command.env("TMPDIR", "/no/such/folder"));
    let message =
        "grep: /no/such/folder: cannot write a temporary file: No such file or directory\n";
    assert_eq!(
        (outcome.stderr.as_str(), outcome.status),
        (message, Some(2))
    );
}

#[test]
fn a_kill_leaves_no_temporary_file() {
    let (folder, temporary) = (Folder::new(), Folder::new());
    let mut child = piped(
        folder
            .command(BLOOMGREP, &["-f-"])
            .env("TMPDIR", temporary.0.path()),
    );
    // Once this much is written, the list has outgrown memory and the pipe.
    child
        .stdin
        .as_ref()
        .unwrap()
        .write_all(&b"pattern\n".repeat(500_000))
        .unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(fs::read_dir(&temporary.0).unwrap().count(), 0);
}

#[test]
fn a_late_nul_stops_lines_where_it_stands() {
    let folder = Folder::new();
    let hay = "hay\n".repeat(50_000);
    folder.write(
        "text",
        format!("needle 1\n{hay}needle 2\nneedle 3\0\nneedle 4\n"),
    );
    for strategy in STRATEGIES {
        let outcome = run(&mut folder.command(BLOOMGREP, &[strategy, "needle", "text"]));
        assert_eq!(outcome.stdout, "needle 1\nneedle 2\n");
        assert_eq!(outcome.stderr, "grep: text: binary file matches\n");
    }
}

#[test]
fn stats_and_explain_describe_the_search() {
    let folder = Folder::new();
    folder.write("list", "needle\nthread\n");
    folder.write("text", "hay\nneedle\nhay");
    for strategy in STRATEGIES {
        let args = [strategy, "--stats", "-cf", "list", "text"];
        let outcome = run(&mut folder.command(BLOOMGREP, &args));
        assert_eq!(outcome.stdout, "1\n");
        for line in [
            "build seconds: ",
            "scan seconds: ",
            "bytes: 14\n",
            "patterns: 2\n",
            "lines: 3\n",
        ] {
            assert!(
                outcome.stderr.contains(&format!("\n{line}")),
                "{line} in {outcome:?}"
            );
        }
        let outcome = run(folder.command(BLOOMGREP, &args).arg("--explain"));
        assert!(
            outcome
                .stdout
                .contains(strategy.trim_start_matches("--strategy=")),
            "{outcome:?}"
        );
    }
}

#[test]
fn fields_and_indicators() {
    let folder = Folder::new();
    folder.write("table", "a,b\r\nb,a\nb\nc,,b\nc,B,d\n");
    folder.write("log", "www.t.me/xy\ntt.me\nt.me.uk\n");
    let second = ["--field=2", "--delimiter=,", "table"];
    let cases: [(&[&str], &[&str], &str); 6] = [
        (&["-n", "-eb"], &second, "1:a,b\\r\n"),
        (&["--raw", "-eb"], &second, ""),
        (&["-oi", "-eb"], &second, "b\nB\n"),
        (&["-vc", "-eb"], &second, "4\n"),
        (&["-e", ""], &second, "c,,b\n"),
        (
            &["-o", "-et.me", "-et.me/x"],
            &["--boundary=indicator", "log"],
            "t.me\n",
        ),
    ];
    for strategy in STRATEGIES {
        for (options, input, expected) in cases {
            let args = [&[strategy], options, input].concat();
            let mut command = folder.command(BLOOMGREP, &args);
            let outcome = run(std::os::unix::process::CommandExt::arg0(
                &mut command,
                "bloomgrep",
            ));
            assert_eq!(outcome.stdout, expected, "{args:?}");
        }
    }
    for (options, message) in [
        ("--field=0", "invalid argument '0' for '--field'"),
        ("--field=1 --delimiter=ab", "expected one byte"),
        ("--delimiter=,", "--delimiter needs --field"),
        ("--field=1 -x", "--field cannot be combined with -x"),
        (
            "-w --boundary=indicator",
            "--boundary cannot be combined with -w",
        ),
    ] {
        let args: Vec<_> = options.split(' ').chain(["a", "table"]).collect();
        let outcome = run(&mut folder.command(BLOOMGREP, &args));
        assert_eq!(outcome.status, Some(2));
        assert!(outcome.stderr.contains(message), "{outcome:?}");
    }
}
