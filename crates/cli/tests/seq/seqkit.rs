//! seqkit as an oracle. scripts/test installs it.

use fastrand::Rng;

use crate::dna::{fasta, fastq, piece, random};
use crate::{Folder, sorted_lines};

fn workload() -> Folder {
    let (mut rng, folder) = (Rng::with_seed(1), Folder::new());
    let genome = random(&mut rng, 30_000) + "ACGTTGCAATTGCAACGT" + &"AC".repeat(30);
    let mut patterns: Vec<_> = (0..100)
        .map(|n| piece(&mut rng, &genome, 7 + n % 40))
        .collect();
    // A palindrome, and a pattern that overlaps itself.
    patterns.extend(["ACGTTGCAATTGCAACGT".into(), "AC".repeat(8)]);
    let named =
        (patterns.iter().zip(0..)).map(|(bases, n)| fasta(&format!("p{n}"), bases, 60, "\n"));
    folder.write("list.fa", named.collect::<String>());
    folder.write("list", patterns.join("\n") + "\n");
    let mut reads: Vec<_> = (0..1500).map(|_| piece(&mut rng, &genome, 100)).collect();
    reads.push(genome[genome.len() - 100..].into());
    let records = (reads.iter().zip(0..))
        .map(|(bases, n)| fastq(&format!("r{n} note"), bases, &"I".repeat(100), "\n"));
    folder.write("reads.fq", records.collect::<String>());
    folder
}

#[test]
fn selects_the_reads_of_seqkit_grep() {
    let folder = workload();
    for (ours, theirs) in [("", ""), ("-v", "-v"), ("--forward-only", "-P")] {
        let expected = folder.shell(&format!("seqkit grep -s {theirs} -f list reads.fq"));
        assert!((400..5600).contains(&expected.lines().count()));
        let got = folder.shell(&format!("bloomkit seq {ours} -f list reads.fq"));
        assert_eq!(got, expected, "{ours}");
    }
}

#[test]
fn finds_the_places_of_seqkit_locate() {
    let folder = workload();
    for (ours, theirs) in [("", ""), ("--forward-only", "-P")] {
        let expected = folder.shell(&format!("seqkit locate --bed {theirs} -f list.fa reads.fq"));
        assert!(expected.lines().count() > 100);
        let got = folder.shell(&format!("bloomkit seq --locate {ours} -f list.fa reads.fq"));
        // seqkit lists the palindrome on both strands.
        let mut expected = sorted_lines(&expected);
        expected.retain(|line| !line.ends_with("p100\t0\t-"));
        assert_eq!(sorted_lines(&got), expected, "{ours}");
    }
}

#[test]
fn mismatches_regions_circles_and_names_agree() {
    let folder = workload();
    folder.shell("grep '.\\{16\\}' list > long; seq -f r%g 7 9 999 > names");
    for (ours, theirs) in [
        ("-f long --mismatches 1", "-sf long -m 1"),
        ("-f long --mismatches 3", "-sf long -m 3"),
        ("-f list --region 5:40", "-sf list -R 5:40"),
        ("-f list --region -30:-1", "-sf list -R -30:-1"),
        ("-f list --circular", "-sf list --circular"),
        ("-f names --names", "-f names"),
    ] {
        let expected = folder.shell(&format!("seqkit grep {theirs} reads.fq"));
        assert!((100..5600).contains(&expected.lines().count()));
        let got = folder.shell(&format!("bloomkit seq {ours} reads.fq"));
        assert!(got == expected, "{ours}");
    }
}
