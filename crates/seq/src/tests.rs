use std::collections::HashSet;

use std::io;

use bloomgrep::{Input, ListOptions, Result};

use super::*;
use crate::bases;

#[derive(Default)]
struct Kept {
    first: String,
    second: String,
    notes: Vec<String>,
    split: bool,
}

impl Destination for Kept {
    fn outputs(&self, share: Share) -> Vec<Option<Packer>> {
        vec![None; usize::from(share == Share::Selected) << u32::from(self.split)]
    }

    fn write(&mut self, _: Share, pieces: &[Piece]) -> io::Result<()> {
        for (kept, piece) in [&mut self.first, &mut self.second].into_iter().zip(pieces) {
            *kept += str::from_utf8(&piece.bytes).unwrap();
        }
        Ok(())
    }

    fn note(&mut self, note: &str) {
        self.notes.push(note.into());
    }
}

fn run(targets: Targets, reads: Reads, split: bool, options: &Options) -> Result<Kept> {
    let mut kept = Kept {
        split,
        ..Kept::default()
    };
    screen(targets, Source { reads, again: None }, options, &mut kept).map(|_| kept)
}

fn listed(list: &str, options: &Options) -> Result<Targets> {
    let inputs = vec![Input::bytes(list).named("list")];
    Targets::from_lists(inputs, &ListOptions::new(), options)
}

fn locating() -> Options {
    Options {
        output: Output::Locations,
        ..Options::default()
    }
}

#[test]
fn pairs_are_selected_as_by_a_set_of_kmers() {
    const K: usize = 7;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut random = |letters: &[u8], most: usize| -> String {
        let len = rng.usize(most / 8..most);
        (0..len)
            .map(|_| *rng.choice(letters).unwrap() as char)
            .collect()
    };
    let genome = random(b"ACGT", 200);
    let mut reverse = Vec::new();
    bases::reverse_complement(genome.as_bytes(), &mut reverse);
    let kmers: HashSet<_> = (genome.as_bytes().windows(K).chain(reverse.windows(K))).collect();
    let list = Vec::from_iter((K..=genome.len()).map(|end| &genome[end - K..end])).join("\n");
    let hits = |read: &str| {
        let read = read.to_uppercase().replace('U', "T");
        (read
            .as_bytes()
            .windows(K)
            .filter(|kmer| kmers.contains(kmer)))
        .count() as u64
    };
    let pairs: Vec<_> = (0..5000)
        .map(|number| {
            let reads = [random(b"ACGTacguN", 40), random(b"ACGT", 200)];
            let record = |read: &String| format!("@r{number}\n{read}\n+\n{read}\n");
            (
                hits(&reads[0]) + hits(&reads[1]),
                reads.each_ref().map(record),
            )
        })
        .collect();
    let join = |sides: &[usize], wanted: &dyn Fn(u64) -> bool| -> String {
        let pairs = pairs.iter().filter(|pair| wanted(pair.0));
        pairs
            .flat_map(|pair| sides.iter().map(|&side| &*pair.1[side]))
            .collect()
    };
    let input = |sides: &[usize]| Input::bytes(join(sides, &|_| true));

    for (min_hits, invert, threads) in [(1, false, 1), (1, true, 3), (3, false, 3)] {
        let options = Options {
            min_hits,
            invert,
            threads,
            ..Options::default()
        };
        let reference = || vec![Input::bytes(format!(">g\n{genome}"))];
        let by_reference = || Targets::from_reference(reference(), K, &options).unwrap();
        let by_list = || listed(&list, &options).unwrap();
        let expected = |sides: &[usize]| join(sides, &|hits| (hits >= min_hits) != invert);
        for targets in [&by_reference as &dyn Fn() -> Targets, &by_list] {
            for split in [false, true] {
                let paired = Reads::Paired(input(&[0]), input(&[1]));
                for reads in [paired, Reads::Interleaved(input(&[0, 1]))] {
                    let kept = run(targets(), reads, split, &options).unwrap();
                    let (first, second): (&[_], &[_]) =
                        if split { (&[0], &[1]) } else { (&[0, 1], &[]) };
                    assert!(!kept.first.is_empty() && kept.notes.is_empty());
                    assert!(kept.first == expected(first) && kept.second == expected(second));
                }
            }
        }
    }
}

#[test]
fn every_pattern_and_strand_is_located_once() {
    let list = ">a x\nAAC\n>b\nguu\n>a\nAAC\n>site\nGAATTC\n>code\nCRA\n";
    let targets = listed(list, &locating()).unwrap();
    let reads = Reads::Single(Input::bytes(">none\nGGG\n>r 1\nNAA\nCGAATTC\n"));
    let bed = run(targets, reads, false, &locating()).unwrap().first;
    let expected = "r 1 4 a 0 +\nr 1 4 b 0 -\nr 3 6 code 0 +\nr 4 10 site 0 +\n";
    assert_eq!(bed.replace('\t', " "), expected);
}

#[test]
fn a_long_record_is_located_in_full() {
    let reference = vec![Input::bytes(">x\nGC\n>y\nCAAA\n")];
    let targets = Targets::from_reference(reference, 3, &locating()).unwrap();
    let reads = format!(">r\n{}\n>s\nCAA\n", "T".repeat(600_002));
    let kept = run(
        targets,
        Reads::Single(Input::bytes(reads)),
        false,
        &locating(),
    )
    .unwrap();
    assert_eq!(kept.first.lines().count(), 600_001);
    assert!((kept.first).ends_with("r\t599999\t600002\ty:1-4\t0\t-\ns\t0\t3\ty:0-3\t0\t+\n"));
}

#[test]
fn bad_patterns_are_refused_by_name() {
    let error = |list| listed(list, &Options::default()).err().unwrap().to_string();
    assert!(error("ACGT\nAC-T\n").starts_with("list: pattern 2 (AC-T) has '-'"));
    assert!(error("PEPTIDE\n").ends_with("(try --protein, or --names)"));
}

#[test]
fn mates_that_do_not_pair_up_are_reported() {
    let options = Options::default();
    let targets = || listed("ACGT", &options).unwrap();
    let input = |name: &str, text: &str| Input::bytes(text).named(name);
    let run = |reads| run(targets(), reads, false, &options).map_err(|error| error.to_string());

    let uneven = Reads::Paired(input("one", ">a\n>b\n"), input("two", ">a\n"));
    assert!(
        run(uneven)
            .err()
            .unwrap()
            .starts_with("two: record 2 is missing")
    );
    let odd = Reads::Interleaved(input("in", ">a\n>a\n>b\n"));
    assert!(
        run(odd)
            .err()
            .unwrap()
            .starts_with("in: record 3 has no mate")
    );
    let renamed = Reads::Interleaved(input("in", ">a/1 x\n>a/2 y\n>b\n>c\n>d\n>e\n"));
    let mut notes = run(renamed).unwrap().notes;
    notes.retain(|note| note.contains("mates"));
    assert!(notes.len() == 1 && notes[0].contains("pair 2"));
}
