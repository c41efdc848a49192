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
