//! Records, normal forms, replacing and choosing among matches, through the programs.
//!
//! `python/tests/test_records.py` compares generated files with Python's own readers.

mod choosing;
#[path = "../common/mod.rs"]
mod common;
mod forms;
mod json;
mod replacing;
mod tables;

use common::{Folder, Outcome, readable, shell};

/// A list, a text, options, and what is printed.
type Case = (&'static str, &'static str, &'static str, &'static str);

fn script(list: impl AsRef<[u8]>, text: impl AsRef<[u8]>, script: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("list", list);
    folder.write("text", text);
    shell(&folder, script)
}

fn search(list: &str, text: impl AsRef<[u8]>, options: &str) -> Outcome {
    script(list, text, &format!("bloomgrep -f list {options} text"))
}

/// A pipe must give what the file does.
fn check(cases: &[Case]) {
    for &(list, text, options, expected) in cases {
        let piped = script(
            list,
            text,
            &format!("cat text | bloomgrep -f list --label text --simd portable {options}"),
        );
        for outcome in [search(list, text, options), piped] {
            assert_eq!(
                (&*outcome.stdout, &*outcome.stderr),
                (&*readable(expected), ""),
                "{options} in {text:?}"
            );
        }
    }
}

/// A text, options, and a part of the message.
fn check_refusals(list: &str, cases: &[(&str, &str, &str)]) {
    for &(text, options, message) in cases {
        let outcome = search(list, text, options);
        assert!(
            outcome.status == Some(2)
                && outcome.stdout.is_empty()
                && outcome.stderr.contains(message),
            "{options} in {text:?}: {outcome:?}"
        );
    }
}
