//! Ordinary jobs and ordinary mistakes, each on a few reads.

use fastrand::Rng;

use crate::Folder;
use crate::dna::{fasta, fastq, random};

/// `ref.fa` has a phage and a vector. Returns 50 bases of the phage, and 50 from neither.
fn folder() -> (Folder, String, String) {
    let (mut rng, folder) = (Rng::with_seed(3), Folder::new());
    let [phage, vector, clean] = [300, 300, 50].map(|len| random(&mut rng, len));
    let records = fasta("phage one", &phage, 60, "\n") + &fasta("vector", &vector, 60, "\n");
    folder.write("ref.fa", records);
    folder.write("reads.fq", reads(&[("a", &phage[9..59]), ("b", &clean)]));
    (folder, phage[9..59].into(), clean)
}

fn reads(reads: &[(&str, &str)]) -> String {
    let record = |&(name, bases): &(&str, &str)| fastq(name, bases, &"I".repeat(bases.len()), "\n");
    reads.iter().map(record).collect()
}

#[track_caller]
fn check(folder: &Folder, args: &str, (status, stdout): (i32, &str), said: &str) {
    let outcome = folder.seq(args);
    assert_eq!(
        (outcome.status, &*outcome.stdout),
        (Some(status), stdout),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains(said), "{outcome:?}");
    // Nothing is said beside the totals, unless it is expected.
    assert!(
        !said.is_empty() || outcome.stderr.lines().count() == 1,
        "{outcome:?}"
    );
}

#[test]
fn one_run_writes_both_shares_and_a_summary() {
    let (folder, dirty, clean) = folder();
    let args = "--reference ref.fa reads.fq -o dirty.fq --rest clean.fq --summary summary";
    check(&folder, args, (0, ""), "");
    assert_eq!(folder.read("dirty.fq"), reads(&[("a", &dirty)]));
    assert_eq!(folder.read("clean.fq"), reads(&[("b", &clean)]));
    let summary: serde_json::Value = serde_json::from_str(&folder.read("summary")).unwrap();
    let targets =
        serde_json::json!([{"name": "phage", "count": 1}, {"name": "vector", "count": 0}]);
    let expected = serde_json::json!({"unit": "read", "total": 2, "selected": 1, "bases": 100, "targets": targets});
    assert_eq!(summary, expected);
    let args = "--reference ref.fa reads.fq -o same --rest same";
    check(&folder, args, (2, ""), "cannot be both outputs");
}

#[test]
fn a_format_that_is_not_written_is_refused_or_named() {
    let (folder, ..) = folder();
    for output in ["-o out.bam", "--rest out.SAM.gz"] {
        let args = format!("--reference ref.fa reads.fq {output}");
        check(&folder, &args, (2, ""), "AM is not written");
    }
    assert_eq!(folder.names(), ["reads.fq", "ref.fa"]);
    check(
        &folder,
        "--reference ref.fa reads.fq -o out.fa.gz",
        (0, ""),
        "the reads are FASTQ",
    );
}

#[test]
fn targets_that_cannot_match_get_a_note() {
    let (folder, ..) = folder();
    check(
        &folder,
        "-f ref.fa -v -c reads.fq",
        (0, "2\n"),
        "--reference",
    );
    folder.write("short.fa", folder.read("ref.fa") + ">adapter\nACGTTGCA\n");
    check(
        &folder,
        "--reference short.fa -c reads.fq",
        (0, "1\n"),
        "1 of 3",
    );
    check(
        &folder,
        "--reference ref.fa -k 60 -c reads.fq",
        (1, "0\n"),
        "smaller -k",
    );
}

#[test]
fn names_show_what_are_mates() {
    let (folder, dirty, clean) = folder();
    let write = |file: &str, first: &str, second: &str| {
        folder.write(file, reads(&[(first, &dirty), (second, &clean)]));
    };
    write("both", "a/1", "a/2");
    check(
        &folder,
        "--reference ref.fa -vc both",
        (0, "1\n"),
        "--interleaved",
    );
    write("lane", "c", "d");
    check(
        &folder,
        "--reference ref.fa -v reads.fq lane",
        (2, ""),
        "--any-names",
    );
    check(
        &folder,
        "--reference ref.fa -vc --any-names reads.fq lane",
        (0, "1\n"),
        "",
    );
    write("r1", "SRR1.1.1", "SRR1.2.1");
    write("r2", "SRR1.1.2", "SRR1.2.2");
    check(&folder, "--reference ref.fa -c r1 r2", (0, "1\n"), "");
    write("r2", "SRR1.1.2", "SRR1.3.2");
    check(
        &folder,
        "--reference ref.fa -c r1 r2",
        (0, "1\n"),
        "pair 2 ",
    );
    write("single", "SRR1.1", "SRR1.2");
    check(&folder, "--reference ref.fa -c single", (0, "1\n"), "");
}

#[test]
fn a_quality_may_be_wrapped_where_its_sequence_is_not() {
    let (folder, dirty, _) = folder();
    let record = format!("@a\n{dirty}\n+\n{}\n@{}\n", "I".repeat(30), "I".repeat(19));
    folder.write("wrapped", record.repeat(2));
    check(
        &folder,
        "--reference ref.fa wrapped",
        (0, &record.repeat(2)),
        "",
    );
}

#[test]
fn protein_needs_its_option() {
    let folder = Folder::new();
    folder.write(
        "proteins",
        ">p\nMKWVTFISLLFLFSSAYSRGVFRRDAHKSEVAHRFKDLGEENFKALVLIAFAQYLQQ\n",
    );
    folder.write("list", "RDAHKS\n");
    check(&folder, "-f list -c proteins", (2, ""), "--protein");
    check(&folder, "-f list -c --protein proteins", (0, "1\n"), "");
    folder.write("list", "RDAHKW\n");
    check(&folder, "-f list -c --protein proteins", (1, "0\n"), "");
    check(
        &folder,
        "-f list -c --protein --mismatches 1 proteins",
        (0, "1\n"),
        "",
    );
}

#[test]
fn a_pattern_may_have_any_number_of_codes() {
    let folder = Folder::new();
    folder.write(
        "reads",
        reads(&[
            ("a", "GGACGTACGTGATTACAGTTGCACC"),
            ("b", "GGACGTACGTGATTACAGTAGCACC"),
        ]),
    );
    folder.write("list", "ACGTACGTNNNNNNNNTTGCA\n");
    check(&folder, "-f list -c reads", (0, "1\n"), "");
}

#[test]
fn the_strands_of_a_region_share_their_positions() {
    let folder = Folder::new();
    for (list, read, expected) in [
        ("GAATTC\n", "CCCCGAATTCCCCC", (1, "0\n")),
        ("ACCTGTAATC\nACCTGTAA\n", "CCCCGATTACAGGTCCCC", (0, "1\n")),
    ] {
        folder.write("list", list);
        folder.write("reads", reads(&[("a", read)]));
        check(
            &folder,
            "-f list --min-hits 2 -c --region 1:-1 reads",
            expected,
            "",
        );
    }
}

#[test]
fn a_name_is_counted_once_however_it_is_listed() {
    let (folder, ..) = folder();
    folder.write("list", "a/1\nz\n@a/2\n");
    check(
        &folder,
        "--names -f list -c --summary summary reads.fq",
        (0, "1\n"),
        "",
    );
    let summary: serde_json::Value = serde_json::from_str(&folder.read("summary")).unwrap();
    let targets = serde_json::json!([{"name": "a", "count": 1}, {"name": "z", "count": 0}]);
    assert_eq!(summary["targets"], targets);
    check(
        &folder,
        "--names -f list -c reads.fq reads.fq",
        (0, "1\n"),
        "its own mates",
    );
}

#[test]
fn names_that_all_miss_get_a_note() {
    let (folder, ..) = folder();
    for list in ["\"a\"\n", "a,x\n"] {
        folder.write("list", list);
        check(
            &folder,
            "--names -f list -c reads.fq",
            (1, "0\n"),
            "no read has a listed name",
        );
        check(
            &folder,
            "--names -f list -vc reads.fq",
            (0, "2\n"),
            "no read has a listed name",
        );
        let args = "--names -f list --pattern-format csv -c reads.fq";
        assert_eq!(folder.seq(args).stdout, "1\n");
    }
}
