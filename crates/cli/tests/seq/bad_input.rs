//! Bad input is an error that names the place, and changes no file.

use crate::Folder;

/// `prepare` is a script. The message must hold all of `words`.
fn refused(prepare: &str, args: &str, words: &[&str]) {
    let folder = Folder::with_examples();
    folder.write("old.fq", "from an earlier run");
    folder.shell(prepare);
    let state = || (folder.names(), folder.shell("cksum *.f?"));
    let before = state();
    let outcome = folder.seq(args);
    assert_eq!(outcome.status, Some(2), "{prepare}; {args}: {outcome:?}");
    for word in words {
        assert!(
            outcome.stderr.contains(word),
            "{prepare}; {args}: {outcome:?}"
        );
    }
    assert_eq!(state(), before, "{prepare}; {args}");
}

fn refused_in_either_mate(damage: &str, words: &[&str]) {
    let prepare = format!("({damage}) < 2.fq > bad");
    for reads in ["1.fq bad", "bad 1.fq"] {
        let args = format!("--reference ref.fa -v {reads} -o new.fq.gz -O old.fq");
        refused(&prepare, &args, words);
    }
}

#[test]
fn a_cut_record() {
    for cut in ["head -n 157", "head -n 158", "head -n 159", "head -c -20"] {
        refused_in_either_mate(cut, &["bad", "record 40"]);
    }
    refused_in_either_mate("gzip | head -c 1000", &["bad", "gzip"]);
}

#[test]
fn a_quality_line_of_the_wrong_length() {
    for change in ["sed '28s/.$//'", "sed '28s/$/F/'"] {
        refused_in_either_mate(change, &["bad", "record 7", "qualit"]);
    }
}

#[test]
fn mates_of_different_lengths() {
    refused_in_either_mate("head -n 120", &["bad", "record 3"]);
    refused_in_either_mate("true", &["bad"]);
    let args = "--reference ref.fa --interleaved --any-names odd -o new.fq";
    refused("head -n 12 1.fq > odd", args, &["odd", "record 3"]);
}

#[test]
fn a_fault_after_much_output() {
    let prepare = "yes 1.fq | head -n 1000 | xargs cat | head -c -9 > long";
    let args = "--reference ref.fa -v long -o new.fq";
    refused(prepare, args, &["long", "record 40"]);
}

#[test]
fn files_that_are_not_sequences() {
    let prepare = "echo 'some notes' > text";
    refused(
        prepare,
        "--reference ref.fa text -o new.fq",
        &["text", "FASTA"],
    );
    refused(
        prepare,
        "--reference text 1.fq -o new.fq",
        &["text", "FASTA"],
    );
    refused(prepare, "-f text 1.fq -o new.fq", &["text"]);
    refused(
        "",
        "--reference ref.fa 3.fq -o new.fq",
        &["3.fq: No such file"],
    );
}

#[test]
fn outputs_that_would_destroy_something() {
    let links = "ln -s 1.fq soft; ln 2.fq hard; ln -s new.fq dangling; mkdir folder";
    for (outputs, cause) in [
        ("-o 1.fq", "an input and the output"),
        ("-o ./ref.fa", "an input and the output"),
        ("-o soft", "an input and the output"),
        ("-o new.fq -O hard", "an input and the output"),
        ("-o new.fq -O folder/../new.fq", "both outputs"),
        ("-o new.fq -O dangling", "both outputs"),
        ("-o - -O /dev/stdout", "both outputs"),
        ("-o new.fq -O folder", "folder: Is a directory"),
        ("-o new.fq -O absent/2.fq", "absent/2.fq: No such file"),
        ("-o a.xz -O b.xz --memory 32M", "memory cap is too small"),
    ] {
        let args = format!("--reference ref.fa 1.fq 2.fq {outputs}");
        refused(links, &args, &[cause]);
    }
    if crate::common::on_linux("writing to /dev/full") {
        let args = "--reference ref.fa 1.fq 2.fq -o new.fq -O /dev/full";
        refused("", args, &["/dev/full: No space left"]);
    }
}

#[test]
fn options_that_do_not_go_together() {
    for (args, word) in [
        ("1.fq", "--reference"),
        ("-f ref.fa --reference ref.fa 1.fq", "cannot be used"),
        ("-f ref.fa -k 21 1.fq", "cannot be used"),
        ("--reference ref.fa -k 0 1.fq", "1024"),
        ("--reference ref.fa 1.fq -o a -O b", "MATES"),
        (
            "--reference ref.fa 1.fq 2.fq --interleaved",
            "cannot be used",
        ),
        ("--reference ref.fa 1.fq --locate -v", "cannot be used"),
        ("--reference ref.fa 1.fq -c -o -", "standard output"),
        ("--reference - -", "standard input"),
    ] {
        refused("", args, &[word]);
    }
}
