//! References in parts, saved references, long lists, and gzip on several threads.

use fastrand::Rng;

use crate::dna::{fasta, fastq, piece, random};
use crate::{Folder, ROOT};

/// A reference with a repeat, too large for 32M. Mate 1 is from it in every third pair, and mate 2
/// in every fifth.
fn workload() -> Folder {
    let (rng, folder) = (&mut Rng::with_seed(5), Folder::new());
    let genome = random(rng, 3_000_000);
    let parts = [
        &genome[..2_500_000],
        &genome[2_500_000..],
        &genome[..99_000],
    ];
    let records = (parts.iter().zip(1..)).map(|(own, n)| fasta(&format!("chr{n}"), own, 80, "\n"));
    folder.write("ref.fa", records.collect::<String>());
    for (mate, period) in [(1, 3), (2, 5)] {
        let record = |n: usize| {
            let bases = match n % period {
                0 => piece(rng, parts[n % 2], 33) + &random(rng, 67),
                _ => random(rng, 100),
            };
            fastq(&format!("r{n}/{mate}"), &bases, &"I".repeat(100), "\n")
        };
        folder.write(
            &format!("{mate}.fq"),
            (0..15_000).map(record).collect::<String>(),
        );
    }
    folder
}

#[test]
fn a_reference_in_parts_gives_the_results_of_a_whole_one() {
    let folder = workload();
    assert_eq!(
        folder
            .seq("--reference ref.fa --memory 32M -c 1.fq 2.fq")
            .stdout,
        "7000\n"
    );
    folder.shell("bloomkit index build --reference ref.fa --memory 32M -o saved; bloomkit index verify saved");
    assert!(
        !folder
            .shell("bloomkit index info saved")
            .contains("parts: 1\n")
    );
    for options in ["-v", "--min-hits 5", "--locate", "-c --summary summary"] {
        let run = |targets: &str, reads: &str| {
            folder.shell(&format!(
                ": > summary; cat 1.fq | bloomkit seq {targets} {options} {reads} 2.fq; cat summary"
            ))
        };
        let expected = run("--reference ref.fa", "1.fq");
        assert!(expected.len() > 100);
        assert!(
            run("--reference ref.fa --memory 32M", "1.fq") == expected,
            "{options}"
        );
        assert!(
            run("--reference ref.fa --memory 32M", "-") == expected,
            "{options}"
        );
        assert!(run("--index saved", "1.fq") == expected, "{options}");
    }
}

#[test]
fn no_kmer_is_lost_between_two_parts() {
    let folder = workload();
    let hits = "bloomkit seq --reference ref.fa --memory 48M -c tiles.fa --min-hits 1000";
    let tiles = "seqkit sliding -W 1030 -s 1000 ref.fa > tiles.fa; grep -c '>' tiles.fa";
    let tiles = folder.shell(tiles);
    assert_eq!(folder.shell(hits), tiles);
}

#[test]
fn gzip_is_written_and_read_in_blocks() {
    let folder = workload();
    folder.shell(
        "bloomkit seq --reference ref.fa 1.fq 2.fq -o a1 -O a2 --rest b1 --rest-mates b2
        bloomkit seq -j3 --reference ref.fa 1.fq 2.fq -o a1.gz -O a2.gz --rest b1.gz --rest-mates b2.gz
        for name in a1 a2 b1 b2; do gzip -dc $name.gz | cmp - $name; done
        bloomkit seq -j3 --reference ref.fa a1.gz a2.gz -o c1 -O c2
        cmp a1 c1; cmp a2 c2
        head -c -28 a1.gz > cut.gz",
    );
    assert_eq!(folder.read("b2").lines().count(), 8000 * 4);
    let outcome = folder.seq("-j3 --reference ref.fa -c cut.gz");
    assert!(outcome.stderr.contains("cut.gz"), "{outcome:?}");
}

#[test]
fn a_long_list_of_one_length_selects_what_seqkit_does() {
    let folder = workload();
    folder.shell("sed -n '2,5001p' ref.fa | cut -c1-16 > list; head -4000 1.fq > few.fq");
    let expected = folder.shell("seqkit grep -s -f list few.fq");
    assert!(!expected.is_empty());
    assert_eq!(folder.seq("-f list few.fq").stdout, expected);
}

#[test]
fn a_reference_saved_in_format_1_opens_and_damage_is_found() {
    let folder = Folder::with_examples();
    let saved = std::fs::read(format!("{ROOT}/crates/cli/tests/seq/format-1.reference")).unwrap();
    folder.write("saved", &saved);
    let expected = folder.seq("--reference ref.fa --locate 1.fq").stdout;
    assert!(!expected.is_empty());
    assert_eq!(folder.seq("--index saved --locate 1.fq").stdout, expected);
    folder.shell("bloomkit index verify saved");
    for at in [12, 70, saved.len() / 2, saved.len() - 1] {
        let mut changed = saved.clone();
        changed[at] ^= 1;
        folder.write("changed", changed);
        folder.shell("bloomkit index verify changed 2>&1 | grep damaged");
        folder.write("cut", &saved[..at]);
        assert_eq!(folder.seq("--index cut 1.fq").status, Some(2));
    }
}
