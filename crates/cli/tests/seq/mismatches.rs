//! Mismatches, codes, regions and circles, against a comparison at every position.

use fastrand::Rng;

use crate::Folder;
use crate::dna::{fasta, mutate, piece, random, reverse_complement};

fn accepts(code: u8, base: u8) -> bool {
    let bases: &[u8] = match code {
        b'N' => b"ACGT",
        b'R' => b"AG",
        b'B' => b"CGT",
        _ => &[code],
    };
    bases.contains(&base)
}

fn occurs(pattern: &str, text: &str, mismatches: usize) -> bool {
    text.as_bytes().windows(pattern.len()).any(|window| {
        let mut differences =
            (pattern.bytes().zip(window)).filter(|&(code, &base)| !accepts(code, base));
        differences.nth(mismatches).is_none()
    })
}

/// Whether some reads were selected and some not.
fn check(seed: u64) -> bool {
    let (rng, folder) = (&mut Rng::with_seed(seed), Folder::new());
    let (genome, k) = (random(rng, 400), rng.usize(10..45));
    let (mut args, mut patterns, mismatches) = (String::new(), Vec::new(), rng.usize(..4));
    let mismatches = if seed.is_multiple_of(3) {
        folder.write("ref", fasta("ref", &genome, 70, "\n"));
        patterns.extend((0..=400 - k).map(|at| genome[at..at + k].to_owned()));
        args += &format!("--reference ref -k {k}");
        mismatches.min(1)
    } else {
        let odds = [3, 12, 9999][rng.usize(..3)];
        for number in 0..12 {
            let own = piece(rng, &genome, k + number % 3);
            patterns.push(mutate(rng, &own, odds, "NNNNNNRB"));
        }
        folder.write("list", patterns.join("\n"));
        args += "-f list";
        mismatches
    };
    let (forward_only, shape) = (rng.usize(..4) == 0, rng.usize(..4));
    args += ["", " --forward-only"][usize::from(forward_only)];
    args += ["", " --circular", " --region 3:60", " --region -55:-1"][shape];
    let (mut file, mut expected) = (String::new(), String::new());
    for number in 0..80 {
        let own = match number % 4 {
            0 => random(rng, 70),
            _ => piece(rng, &genome, 70),
        };
        let own = mutate(rng, &own, k / 2, "ACGTACGTN");
        let (start, end) = own.split_at(rng.usize(..70));
        let read = format!("{end}{start}");
        let strands = [read.clone(), reverse_complement(&read)];
        let is_selected = strands[..2 - usize::from(forward_only)]
            .iter()
            .any(|strand| {
                let text =
                    [strand, &strand.repeat(2), &strand[2..60], &strand[15..]][shape].to_owned();
                patterns
                    .iter()
                    .any(|pattern| occurs(pattern, &text, mismatches))
            });
        let record = fasta(&format!("r{number}"), &read, 80, "\n");
        file += &record;
        expected += if is_selected { &record } else { "" };
    }
    folder.write("reads", &file);
    let outcome = folder.seq(&format!("{args} --mismatches {mismatches} reads"));
    assert_eq!(
        outcome.stdout, expected,
        "seed {seed}: {args}, {mismatches}\n{}",
        outcome.stderr
    );
    !expected.is_empty() && expected != file
}

#[test]
fn selects_what_a_comparison_at_every_position_selects() {
    assert!((0..150).filter(|&seed| check(seed)).count() > 100);
}
