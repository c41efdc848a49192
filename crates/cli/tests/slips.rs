//! Likely slips with indexes and fields give a message or the intended result.

mod common;

use common::{BLOOMGREP, Folder, Outcome, run};

const BLOOMKIT: &str = env!("CARGO_BIN_EXE_bloomkit");

fn call(folder: &Folder, program: &str, args: &str) -> Outcome {
    run(&mut folder.command(program, &args.split(' ').collect::<Vec<_>>()))
}

#[test]
fn an_index_is_not_taken_for_a_list_or_rebuilt_from_itself() {
    let folder = Folder::new();
    folder.write("text", "a\n");
    call(&folder, BLOOMKIT, "index build -e a -o a.idx");
    for (program, args, cause) in [
        (BLOOMKIT, "index build a.idx -o b.idx", "--index"),
        (
            BLOOMKIT,
            "index build --index a.idx -o a.idx",
            "the list and the index",
        ),
        (
            BLOOMKIT,
            "index build -e a --sample text -o text",
            "the sample and the index",
        ),
    ] {
        let outcome = call(&folder, program, args);
        assert!(
            outcome.status == Some(2) && outcome.stderr.contains(cause),
            "{outcome:?}"
        );
    }
}

#[test]
fn searching_with_other_options_than_the_index_has_is_noted() {
    let folder = Folder::new();
    folder.write("text", "x,a\n");
    folder.write("list", "a\n\n");
    call(
        &folder,
        BLOOMKIT,
        "index build --field 2 --delimiter , -e a -o field.idx",
    );
    call(&folder, BLOOMKIT, "index build -x list -o lines.idx");
    assert!(
        call(&folder, BLOOMGREP, "--index field.idx --field 2 text")
            .stderr
            .contains("boundary")
    );
    assert!(
        call(&folder, BLOOMGREP, "--index lines.idx text")
            .stderr
            .contains("blank line")
    );
}

#[test]
fn a_nul_delimiter_does_not_make_a_file_binary() {
    let folder = Folder::new();
    folder.write("table", "a\0b\n");
    assert_eq!(
        call(&folder, BLOOMGREP, r"-c --field 2 --delimiter \0 b table").stdout,
        "1\n"
    );
}

#[test]
fn long_labels_are_not_set_apart_under_a_cap() {
    let folder = Folder::new();
    let label = "L".repeat(2000);
    folder.write(
        "list",
        String::from_iter((0..12_000).map(|n| format!("p{n:07},{label}\n"))),
    );
    let args = "--explain --memory 32M --pattern-format csv --label-column 2 -f list list";
    let plan = call(&folder, BLOOMGREP, args).stdout;
    assert!(
        plan.contains("feed-forward") && !plan.contains("set apart"),
        "{plan}"
    );
}

/// Runs `args` on a list and a text, and says whether standard error has `note`.
fn is_noted(program: &str, args: &str, list: &str, note: &str) -> bool {
    let folder = Folder::new();
    folder.write("list", list);
    folder.write("text", "name\nMüller\n");
    let capture = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/traffic.pcap");
    folder.write("capture", std::fs::read(capture).unwrap());
    let mut command = std::process::Command::new(program);
    let outcome = run(command
        .args(args.split(' '))
        .current_dir(&folder.0)
        .env("LC_ALL", "C"));
    assert_ne!(outcome.status, Some(2), "{outcome:?}");
    outcome.stderr.contains(note)
}

#[test]
fn a_list_that_would_miss_silently_is_noted() {
    let long = "plain\n".repeat(50_000);
    let (late_space, late_cell) = (
        long.clone() + " a\n",
        long.replace('\n', "\r\n") + "\"a, b\"\r\n",
    );
    // The arguments, a list that is wrong for them, one that is right, and the note.
    for (args, wrong, right, note) in [
        (
            "-f list text",
            "Bob\n\"Lee, Ann\"\nZoe\nAl\n",
            "Bob\n\"Lee\", \"Ann\"\nZoe\nAl\n",
            "line 2 is quoted",
        ),
        (
            "-f list text",
            "a\nb\n\"5\"\" nail\"\n",
            "a\nb\n\"nail\"\n",
            "line 3 is quoted",
        ),
        (
            "-f list text",
            "a\nb\n\"c; d\"\n",
            "a\nf(\"b\")\n\"c; d\"\n",
            "line 3 is quoted",
        ),
        ("-f list text", &late_cell, &long, "line 50001 is quoted"),
        ("-xf list text", " 456\n", "4 56\n", "line 1 has leading"),
        (
            "-xf list text",
            &late_space,
            &long,
            "line 50001 has leading",
        ),
        ("-f list text", "AKIA|Password\n", "17|18\n", "try -E"),
        ("-f list text", "a\\|b\n", "a | b\n", "try -E"),
        (
            "-f list text",
            "{ 48 54 54 50 2F }\n",
            "{ }\n",
            "--pattern-format hex",
        ),
        (
            "-f list text",
            "# Ours\nalert tcp any any -> any 80 (sid:1;)\n",
            "alert tcp\n",
            "--rules",
        ),
        (
            "-if list text",
            "MÜLLER\n",
            "MULLER\n北京\n",
            "UTF-8 locale",
        ),
        (
            "-Pf list text",
            "'''AKIA\\w+'''\n",
            "'AKIA\\w+'\n",
            "quoted as in",
        ),
        (
            "-Pf list text",
            "\"AKIA\\w+\",\n",
            "\"key\":\"\\w+\",\n",
            "quoted as in",
        ),
        (
            "-Ef list text",
            "\"a+\"\n\"b+\"\n",
            "\"a+\"\nb+\n",
            "quoted as in",
        ),
        (
            "-Pf list text",
            "AKIA\\w+  # aws\n",
            "(?x)AKIA\\w+  # aws\n",
            "# comment",
        ),
    ] {
        assert!(is_noted(BLOOMGREP, args, wrong, note), "{args}: {note}");
        assert!(!is_noted(BLOOMGREP, args, right, note), "{args}: {note}");
        assert!(
            !is_noted(BLOOMGREP, &format!("--raw {args}"), wrong, note),
            "{args}: {note}"
        );
    }
}

#[test]
fn a_list_given_without_its_flag_is_noted() {
    for (args, expected) in [
        ("list text", true),
        ("-vx --column name list text", true),
        ("--indicators list text", true),
        ("-e list text", false),
        ("--raw list text", false),
        ("absent text", false),
        (". text", false),
    ] {
        assert_eq!(
            is_noted(BLOOMGREP, args, "a\n", "try -f"),
            expected,
            "{args}"
        );
    }
}

#[test]
fn slips_with_traffic_are_noted() {
    let (args, note) = ("net -f list capture", "--indicators");
    assert!(is_noted(
        BLOOMKIT,
        args,
        "198.51.100.7\n2001:db8::/32\n",
        note
    ));
    assert!(!is_noted(BLOOMKIT, args, "198.51.100.7\na\nb\n", note));

    let rule = "alert tcp $OURS any -> any any (sid:1;)\n";
    for (variables, expected) in [
        ("OURS=any --var HOMENET=any", true),
        ("OURS=any --var HOME_NET=any", false),
        ("OURS=$INNER --var INNER=any", false),
    ] {
        let args = format!("net --rules list capture --var {variables}");
        assert_eq!(
            is_noted(BLOOMKIT, &args, rule, "no rule uses"),
            expected,
            "{args}"
        );
    }
}
