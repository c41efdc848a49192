//! Lists of regexes and globs as users bring them, and what is said about bad ones.

use std::os::unix::process::CommandExt;

use super::*;

const NAMES: &str =
    "bad.example\ncdn.ads.example.net\ntrack.example.org\nnotbad.example\nbad.example.org\n";
const SUFFIXES: &str =
    "(^|\\.)bad\\.example$\n(^|\\.)ads\\.example\\.net$\n^track\\.example\\.org$\n";
const LISTED: &str = "bad.example\ncdn.ads.example.net\ntrack.example.org\n";

fn folder(list: &str, text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("list", list);
    folder.write("text", text);
    folder
}

#[test]
fn a_list_that_looks_like_regexes_or_globs_gets_a_note() {
    let globs = "*fetch * --upload *\n*/drop/*.stage2*\n";
    for (list, advice) in [
        (SUFFIXES, "try -E"),
        ("key_[0-9a-f]{8}\n", "try -E"),
        (globs, "--pattern-format glob"),
    ] {
        let folder = folder(list, NAMES);
        assert!(
            grep(&folder, &["-f", "list", "text"])
                .stderr
                .contains(advice),
            "{list}"
        );
        assert!(
            grep(&folder, &["-e", list.trim_end(), "text"])
                .stderr
                .contains(advice),
            "{list}"
        );
        assert_eq!(grep(&folder, &["-Ff", "list", "text"]).stderr, "");
    }
    let plain = folder(
        "int *p = f(a[i]);\nC:\\Windows\\temp\n5 * 3\ncost in US$\nbad.example\n",
        NAMES,
    );
    assert_eq!(grep(&plain, &["-f", "list", "text"]).stderr, "");
}

#[test]
fn anchors_hold_however_the_files_were_saved() {
    for end in ["\n", "\r\n"] {
        let folder = folder(&SUFFIXES.replace('\n', end), &NAMES.replace('\n', end));
        for flag in ["-E", "-P"] {
            let found = grep(&folder, &[flag, "-f", "list", "text"]);
            assert_eq!(
                (found.stdout.replace("\\r", ""), found.stderr),
                (LISTED.into(), "".into())
            );
        }
        let with_cr = if end == "\n" { "0\n" } else { "5\n" };
        assert_eq!(grep(&folder, &["-cP", r"\r$", "text"]).stdout, with_cr);
        assert_eq!(grep(&folder, &["-cE", "[^a-z]$", "text"]).stdout, "0\n");
    }
}

#[test]
fn egrep_reads_extended_regexes() {
    let folder = folder(SUFFIXES, NAMES);
    let found = run(folder
        .command(BLOOMGREP, &["-f", "list", "text"])
        .arg0("egrep"));
    assert_eq!(found.stdout, LISTED);
}

#[test]
fn globs_are_unanchored_unless_lines_must_match_whole() {
    let text = "run fetch -q --upload a\nopen /drop/x1.stage2\nopen a.stage2 in /drop/\n";
    let folder = folder("fetch * --upload ?\n*/drop/*.stage2*\n", text);
    let args = ["--pattern-format=glob", "-f", "list", "text", "-c"];
    assert_eq!(grep(&folder, &args).stdout, "2\n");
    assert_eq!(grep(&folder, &[&args[..], &["-x"]].concat()).stdout, "1\n");
}

#[test]
fn json_and_reports_name_the_regex_and_its_label() {
    let folder = folder(
        "rule,name\n\\d+,digits\n\\D{4},others\n\\d+,again\nz+,none\n^$,blank\n",
        "ab 12 3\n\nwxyq\n",
    );
    let args = [
        "-Pi",
        "--pattern-format=csv",
        "--pattern-column=rule",
        "--label-column=name",
        "-f",
        "list",
        "text",
    ];
    for strategy in ["--strategy=resident", "--strategy=feed-forward"] {
        let with = |more| {
            grep(&folder, &[&args[..], &[strategy, more]].concat())
                .stdout
                .replace("\\\\", "\\")
        };
        assert_eq!(
            with("--report=counts"),
            "2\\t\\d+\n1\\t\\D{4}\n0\\tz+\n1\\t^$\n"
        );
        let json = with("--json").replace("\\\"", "");
        let labels: Vec<_> = json
            .lines()
            .map(|line| {
                line.split("label:")
                    .nth(1)
                    .unwrap()
                    .split(',')
                    .next()
                    .unwrap()
            })
            .collect();
        assert_eq!(labels, ["digits", "digits", "blank", "others"]);
    }
}

#[test]
fn a_bad_pattern_is_an_error_with_its_place_before_any_output() {
    let deep = "(".repeat(300) + &")".repeat(300);
    for (flag, pattern, message) in [
        ("-E", "é(b", "column 2: unmatched ("),
        ("-G", r"ab\{2,1\}", "column 3: a count in braces"),
        ("-P", "ab[z-a]", "column 5: range out of order"),
        ("-P", "a)(?=b", "column 2: unmatched closing parenthesis"),
        (
            "-E",
            "((a{999}){999}){999}",
            "column 1: with its repeats written out",
        ),
        ("-P", "a{99999}", "column 2: a count is past the limit"),
        ("-E", &deep, "column 251: groups are nested past the limit"),
    ] {
        let folder = folder(&format!("bad\n\n{pattern}\n"), NAMES);
        let found = grep(&folder, &[flag, "-e", "a", "-f", "list", "text"]);
        assert!(
            found.stderr.contains(&format!("list: line 3, {message}")),
            "{found:?}"
        );
        assert_eq!((&*found.stdout, found.status), ("", Some(2)));
    }
}

#[test]
fn a_limit_of_backtracking_is_an_error_and_other_patterns_take_linear_time() {
    let folder = folder("", &("a".repeat(5000) + "!\n"));
    for more in [
        "-c",
        "-v",
        "-o",
        "--report=missing",
        "--strategy=feed-forward",
    ] {
        let found = grep(&folder, &["-P", more, r"^(a+)+\1$", "text"]);
        assert!(found.stderr.contains("PCRE2 gave up"), "{found:?}");
        assert_eq!(found.status, Some(2));
    }
    assert_eq!(grep(&folder, &["-P", "^(a+)+$", "text"]).status, Some(1));
}

#[test]
fn only_the_patterns_that_fire_are_compiled() {
    let list: String = (0..5000)
        .map(|n| format!("host{n:04}x[a-z]+\\.org\n"))
        .collect();
    let folder = folder(
        &(list + "^[a-z].[a-z]$\n"),
        "host0007xab.org\nhost0008x.org\n",
    );
    let stats = grep(&folder, &["-Ec", "--stats", "-f", "list", "text"]);
    assert_eq!(stats.stdout, "1\n");
    let plan = grep(&folder, &["-E", "--explain", "-f", "list", "text"]).stdout;
    for part in [
        "patterns screened: 5000\n",
        "patterns run on every line: 1\n",
        "costly pattern: 5001 ",
    ] {
        assert!(
            stats.stderr.contains(part) && plan.contains(part),
            "{part}\n{}\n{plan}",
            stats.stderr
        );
    }
    assert!(
        stats.stderr.contains("patterns compiled: 3\n"),
        "{}",
        stats.stderr
    );
}

#[test]
fn a_memory_cap_changes_no_result() {
    let list: String = (0..200_000)
        .map(|n| format!("^h{:07}x[a-c]+$\n", n * 37))
        .collect();
    let text: String = (0..9000)
        .map(|n| format!("h{:07}xa{}\n", n * 101, ["", "z"][n % 2]))
        .collect();
    let folder = folder(&list, &text);
    let found = grep(
        &folder,
        &["-Ec", "--stats", "--memory=20M", "-f", "list", "text"],
    );
    assert!(found.stderr.contains("strategy: feed-forward"), "{found:?}");
    assert_eq!(
        found.stdout,
        format!("{}\n", (0..9000).filter(|n| n % 74 == 0).count())
    );
}

#[test]
fn an_index_keeps_its_syntax_through_updates() {
    let folder = folder(SUFFIXES, NAMES);
    for (args, status) in [
        (&["build", "-E", "list", "-o", "saved"][..], 0),
        (&["add", "saved", "-e", "^not.+e$"], 0),
        (&["add", "saved", "-e", "a(b"], 2),
        (&["add", "-P", "saved", "-e", "a"], 2),
        (&["remove", "saved", "-e", r"^track\.example\.org$"], 0),
    ] {
        assert_eq!(
            kit(&folder, &[&["index"], args].concat()).status,
            Some(status),
            "{args:?}"
        );
    }
    let found = grep(&folder, &["--index", "saved", "text"]);
    assert_eq!(
        (&*found.stdout, &*found.stderr),
        ("bad.example\ncdn.ads.example.net\nnotbad.example\n", "")
    );
    for flag in ["-P", "-F"] {
        assert!(
            grep(&folder, &[flag, "--index", "saved", "text"])
                .stderr
                .contains("extended regexes")
        );
    }
    let refused = kit(
        &folder,
        &[
            "rtl",
            "generate",
            "--pattern-format=glob",
            "-f",
            "list",
            "-o",
            "core",
        ],
    );
    assert!(refused.stderr.contains("only fixed strings"), "{refused:?}");
}

#[test]
fn a_list_in_another_syntax_than_the_one_given_gets_a_note() {
    let hex: &[&str] = &["--pattern-format", "hex"];
    for (list, options, advice) in [
        ("ab\n(?i)token\n", &["-E"][..], "line 2 has"),
        ("id=\\d+\n", &["-G"], "try -P"),
        ("MZ\\x90\n", &["-E"], "try -P"),
        ("/akia\\d+/i\n", &["-P"], "give -i"),
        (
            "AKIA[0-9]*\n",
            &["--pattern-format", "glob"],
            "-E reads classes",
        ),
        ("51 52 53 54 [2-4] 61 62\n", &[], "--pattern-format hex"),
        ("Made.Up:0:*:4d5a(B)90*41\n", &[], "--pattern-format clamav"),
        ("4D 5A 90 00\n", &[], "--pattern-format hex"),
        ("4d5a????50\n", &[], "--pattern-format hex"),
        ("Made.Up-1:0:*:4d5a9000\n", &[], "--pattern-format clamav"),
        ("41\n4d5a9000\n", hex, "line 2 holds a NUL"),
        ("410a42\n", hex, "try -z"),
        (
            "Made.Up:1:*:4d5a90\n",
            &["--pattern-format", "clamav"],
            "skipped",
        ),
    ] {
        let folder = folder(list, NAMES);
        let said = grep(&folder, &[options, &["-f", "list", "text"]].concat()).stderr;
        assert!(said.contains(advice), "{list}: {said}");
        let said = grep(
            &folder,
            &[options, &["-e", list.trim_end(), "text"]].concat(),
        )
        .stderr;
        assert!(said.contains("(command line)"), "{list}: {said}");
    }
    for (list, option) in [
        ("a\\\\d\\(?i\n", "-E"),
        ("/usr/[a-z]+/gs\n", "-P"),
        ("a{1,2}\nb{1,2}\n", "-P"),
        ("06 12 34 56 78\n", "-n"),
        ("2001:0:db8:aabbcc\n", "-n"),
    ] {
        assert_eq!(
            grep(&folder(list, NAMES), &[option, "-f", "list", "text"]).stderr,
            ""
        );
    }
}

#[test]
fn a_table_of_regexes_and_an_empty_list_get_a_note() {
    for (list, remark) in [
        ("name,regex\naws,AKIA[0-9]{4}\n", "try --pattern-format csv"),
        (
            "name\tregex\naws\tAKIA[0-9]{4}\n",
            "try --pattern-format tsv",
        ),
        ("", "list: is empty"),
    ] {
        let said = grep(&folder(list, NAMES), &["-Pf", "list", "text"]).stderr;
        assert!(said.contains(remark), "{list}: {said}");
    }
}

#[test]
fn a_leading_setting_of_pcre2_works_with_a_boundary() {
    let folder = folder(r"(*UCP)stra\w+", "straße\nhauptstraße\n");
    for option in ["-xnPf", "-wnPf"] {
        let found = grep(&folder, &[option, "list", "text"]);
        assert_eq!(found.stdout, common::readable("1:straße\n"), "{found:?}");
    }
}
