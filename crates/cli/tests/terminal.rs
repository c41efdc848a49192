//! Help, the man page, completions and progress.

mod common;

use std::process::Command;

use common::{BLOOMGREP, Folder, run};

fn printed(args: &[&str]) -> String {
    let output = Command::new(BLOOMGREP).args(args).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_document_has_every_option_of_the_help() {
    let help = printed(&["--help"]);
    let rows = help
        .lines()
        .filter(|line| line.trim_start().starts_with('-'));
    let names: Vec<_> = rows
        .filter_map(|row| {
            row.split([' ', '=', '['])
                .find_map(|word| word.strip_prefix("--"))
        })
        .collect();
    assert!(names.len() > 50);
    for document in ["man", "bash", "zsh", "fish"] {
        let text = printed(&["--generate", document])
            .replace("\\-", "-")
            .replace("-l ", "--");
        for name in &names {
            assert!(
                text.contains(&format!("--{name}")),
                "{document} lacks {name}"
            );
        }
    }
}

#[test]
fn bash_completes_names_and_values() {
    let folder = Folder::new();
    folder.write("script", printed(&["--generate=bash"]));
    for (words, expected) in [
        ("--exclude-", "--exclude-from --exclude-dir"),
        ("--strategy f", "feed-forward"),
        ("-d re", "read recurse"),
        ("--color =", "auto always never"),
        ("--color = a", "auto always"),
        ("--color a", ""),
        ("-e --co", ""),
        ("-- --co", ""),
    ] {
        let script = format!(
            "source ./script; COMP_WORDS=(bloomgrep {words})
             COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _bloomgrep; printf %s \"${{COMPREPLY[*]}}\""
        );
        let outcome = run(&mut folder.command("bash", &["-c", &script]));
        assert_eq!(
            (&*outcome.stdout, &*outcome.stderr),
            (expected, ""),
            "{words}"
        );
    }
}

#[test]
fn progress_is_written_only_if_asked_for() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    let folder = Folder::new();
    folder.write("text", "a hit\n");
    assert_eq!(
        run(&mut folder.command(BLOOMGREP, &["hit", "text"])).stderr,
        ""
    );

    let mut command = folder.command(BLOOMGREP, &["--progress=always", "hit"]);
    let piped = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    child
        .stdin
        .as_ref()
        .unwrap()
        .write_all(b"a hit\nmiss\n")
        .unwrap();
    let mut reports = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .take(30);
    assert!(reports.any(|line| line.unwrap().starts_with("searching  11 B")));
    assert_eq!(child.wait_with_output().unwrap().stdout, b"a hit\n");
}
