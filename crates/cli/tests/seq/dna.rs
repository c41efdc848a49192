//! Random sequences, and the ways files spell them.

use fastrand::Rng;

pub fn random(rng: &mut Rng, len: usize) -> String {
    (0..len)
        .map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)])
        .collect()
}

pub fn reverse_complement(sequence: &str) -> String {
    let complement = |base| {
        "ACGT"
            .find(base)
            .map_or(base, |at| ['T', 'G', 'C', 'A'][at])
    };
    sequence.chars().rev().map(complement).collect()
}

/// `len` bases of `genome`, from either strand.
pub fn piece(rng: &mut Rng, genome: &str, len: usize) -> String {
    let len = len.min(genome.len());
    let piece = &genome[rng.usize(..=genome.len() - len)..][..len];
    if rng.bool() {
        piece.into()
    } else {
        reverse_complement(piece)
    }
}

/// Replaces one base in `odds` with one of `letters`.
pub fn mutate(rng: &mut Rng, sequence: &str, odds: usize, letters: &str) -> String {
    let change = |base| match rng.usize(..odds) {
        0 => char::from(letters.as_bytes()[rng.usize(..letters.len())]),
        _ => base,
    };
    sequence.chars().map(change).collect()
}

/// The same sequence, perhaps as RNA, in lower case or in mixed case.
pub fn respell(rng: &mut Rng, sequence: &str) -> String {
    let sequence = sequence.replace('T', if rng.usize(..4) == 0 { "U" } else { "T" });
    let lower = [0.0, 0.0, 0.5, 1.0][rng.usize(..4)];
    let spell = |base: char| match rng.f64() < lower {
        true => base.to_ascii_lowercase(),
        false => base,
    };
    sequence.chars().map(spell).collect()
}

pub fn fasta(header: &str, sequence: &str, width: usize, end: &str) -> String {
    let lines = sequence.as_bytes().chunks(width);
    let lines = lines.map(|line| format!("{}{end}", str::from_utf8(line).unwrap()));
    format!(">{header}{end}{}", lines.collect::<String>())
}

pub fn fastq(header: &str, sequence: &str, quality: &str, end: &str) -> String {
    format!("@{header}{end}{sequence}{end}+{end}{quality}{end}")
}
