//! Random screens, against a set of strings that is asked about every position.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;

use crate::dna::{fasta, fastq, mutate, piece, random, respell, reverse_complement};
use crate::{Folder, sorted_lines};

const CASES: u64 = 240;

/// Sequences in upper case, each with the rank and name of its first occurrence.
#[derive(Default)]
struct Targets {
    names: HashMap<String, (usize, String)>,
    lengths: BTreeSet<usize>,
    forward_only: bool,
    /// A position is then reported once, by the earlier of its two strands in the reference.
    is_reference: bool,
}

struct Read {
    name: String,
    bases: String,
    record: String,
}

impl Targets {
    fn add(&mut self, sequence: &str, name: String) {
        if sequence.chars().all(|base| "ACGT".contains(base)) {
            self.lengths.insert(sequence.len());
            let rank = self.names.len();
            self.names.entry(sequence.into()).or_insert((rank, name));
        }
    }

    /// Each match's start, and its line of BED.
    fn matches(&self, read: &Read) -> Vec<(usize, String)> {
        let (len, reverse) = (read.bases.len(), reverse_complement(&read.bases));
        let mut matches = Vec::new();
        for &k in &self.lengths {
            for (start, end) in (0..).zip(k..=len) {
                let strands = [
                    (&read.bases[start..end], '+'),
                    (&reverse[len - end..len - start], '-'),
                ];
                // A palindrome is on the forward strand only.
                let one_strand = self.forward_only || strands[0].0 == strands[1].0;
                let mut found: Vec<_> = (strands[..2 - usize::from(one_strand)].iter())
                    .filter_map(|(window, strand)| Some((self.names.get(*window)?, strand)))
                    .collect();
                found.sort();
                found.truncate(if self.is_reference { 1 } else { 2 });
                for ((_, name), strand) in found {
                    let line = format!("{}\t{start}\t{end}\t{name}\t0\t{strand}\n", read.name);
                    matches.push((start, line));
                }
            }
        }
        matches
    }

    fn hits(&self, read: &Read) -> usize {
        let starts = self.matches(read).into_iter().map(|(start, _)| start);
        starts.collect::<BTreeSet<_>>().len()
    }
}

struct Case {
    rng: Rng,
    folder: Folder,
    args: String,
    genome: String,
    k: usize,
    line_end: &'static str,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let edges = [
            1, 2, 4, 8, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 300,
        ];
        let k = (edges.get(seed as usize % 40).copied()).unwrap_or_else(|| rng.usize(1..=140));
        let len = rng.usize(k..k + 3000);
        let (start, unit) = (random(&mut rng, len), random(&mut rng, 1 + len % 3));
        // Runs, repeats and palindromes are where sampling and strands go wrong.
        let mirror = reverse_complement(&start[len - k..]);
        Self {
            genome: format!("{start}{mirror}{}{}", unit.repeat(k), &start[..k]),
            line_end: ["\n", "\n", "\r\n"][rng.usize(..3)],
            folder: Folder::new(),
            args: String::new(),
            rng,
            k,
        }
    }

    fn maybe(&mut self, odds: usize, flag: &str) -> bool {
        let chosen = self.rng.usize(..odds) == 0;
        if chosen {
            self.args += &format!(" {flag}");
        }
        chosen
    }

    fn reference(&mut self) -> Targets {
        let (rng, k) = (&mut self.rng, self.k);
        let (mut targets, mut file) = (Targets::default(), String::new());
        let genome = mutate(rng, &self.genome, 8 * k, "NRY");
        let (first, second) = genome.split_at(rng.usize(1..genome.len()));
        for (name, sequence) in [("chr1", first), ("chr2", second)] {
            let (header, spelt) = (format!("{name} a note"), respell(rng, sequence));
            file += &fasta(&header, &spelt, rng.usize(1..200), self.line_end);
            for (start, end) in (0..).zip(k..=sequence.len()) {
                targets.add(&sequence[start..end], format!("{name}:{start}-{end}"));
            }
        }
        self.folder.write("ref", file);
        targets.is_reference = true;
        self.args += &format!(" --reference ref -k {k}");
        targets
    }

    fn list(&mut self) -> Targets {
        let (rng, end) = (&mut self.rng, self.line_end);
        let (mut targets, mut file) = (Targets::default(), String::new());
        let (is_fasta, spread) = (rng.bool(), [0, 3, 60][rng.usize(..3)]);
        for number in 0..rng.usize(1..200) {
            let len = self.k + rng.usize(..=spread);
            let pattern = piece(rng, &self.genome, len);
            let spelt = respell(rng, &pattern);
            if targets.names.contains_key(&pattern) {
                continue;
            } else if is_fasta {
                file += &fasta(&format!("p{number}"), &spelt, 50, end);
                targets.add(&pattern, format!("p{number}"));
            } else {
                file += &format!("{spelt}{end}");
                targets.add(&pattern, spelt);
            }
        }
        self.folder.write("list", file);
        self.args += " -f list";
        targets
    }

    fn read(&mut self, name: String, is_fastq: bool) -> Read {
        let (rng, k) = (&mut self.rng, self.k);
        let lengths = [0, k - 1, k, k + 1, rng.usize(..3 * k), rng.usize(k..k + 90)];
        let (inside, before, after) = (lengths[rng.usize(..6)], rng.usize(..40), rng.usize(..40));
        let flank = rng.usize(..2);
        let bases = random(rng, before * flank)
            + &piece(rng, &self.genome, inside)
            + &random(rng, after * flank);
        let bases = mutate(rng, &bases, 3 * k, "ACGTNNRK");
        // Headers and qualities hold what would match if they were searched.
        let header = format!("{name} {}", piece(rng, &self.genome, k));
        let spelt = respell(rng, &bases);
        let record = if is_fastq {
            let quality = ["@", "+", ">", ""][rng.usize(..4)].chars();
            let quality = quality.chain(self.genome.chars().cycle()).take(bases.len());
            fastq(&header, &spelt, &quality.collect::<String>(), self.line_end)
        } else {
            fasta(&header, &spelt, rng.usize(1..150), self.line_end)
        };
        Read {
            name,
            bases,
            record,
        }
    }

    fn check(mut self, seed: u64, kernels: &[&str]) -> (usize, usize) {
        let mut targets = match self.rng.usize(..3) {
            0 => self.list(),
            _ => self.reference(),
        };
        targets.forward_only = self.maybe(4, "--forward-only");
        let (is_fastq, mates) = (self.rng.bool(), self.rng.usize(1..=2));
        // A few cases are large enough to be shared between threads.
        let count = if seed % 37 == 20 { 5000 } else { 60 };
        let units: Vec<Vec<Read>> = (0..count)
            .map(|n| (1..=mates).map(move |mate| format!("r{n}/{mate}")))
            .map(|names| names.map(|name| self.read(name, is_fastq)).collect())
            .collect();
        let all: Vec<_> = units.iter().collect();
        if mates == 1 || self.maybe(2, "--interleaved") {
            self.folder.write("reads", records(&all, 0..mates));
            self.args += " reads";
        } else {
            self.folder.write("reads", records(&all, 0..1));
            self.folder.write("mates", records(&all, 1..2));
            self.args += " reads mates";
        }
        let least = [1, 1, 1, 2, 3, self.rng.usize(1..60)][self.rng.usize(..6)];
        let (threads, kernel) = (self.rng.usize(1..=3), self.rng.choice(kernels).unwrap());
        self.args += &format!(" --min-hits {least} -j {threads} --simd {kernel}");
        self.maybe(5, "--memory 32M");
        let locate = self.maybe(4, "--locate");
        let invert = !locate && self.maybe(3, "-v");
        let count_only = !locate && self.maybe(5, "-c");
        let split = !locate && mates == 2 && self.maybe(2, "-o out1 -O out2");

        let hits = |unit: &[Read]| unit.iter().map(|read| targets.hits(read)).sum::<usize>();
        let selected: Vec<_> = (units.iter())
            .filter(|unit| (hits(unit) >= least) != invert)
            .collect();
        let output = self.folder.seq_command(&self.args).output().unwrap();
        let (stdout, stderr) = (str::from_utf8(&output.stdout).unwrap(), output.stderr);
        let case = format!("seed {seed}:{}\n{}", self.args, stderr.escape_ascii());
        let status = i32::from(selected.is_empty());
        assert_eq!(output.status.code(), Some(status), "{case}");
        if split {
            assert_eq!(self.folder.read("out1"), records(&selected, 0..1), "{case}");
            assert_eq!(self.folder.read("out2"), records(&selected, 1..2), "{case}");
        }
        if locate {
            let matches = (selected.iter().copied().flatten()).flat_map(|r| targets.matches(r));
            let expected: String = matches.map(|(_, line)| line).collect();
            assert_eq!(sorted_lines(stdout), sorted_lines(&expected), "{case}");
        } else if count_only {
            assert_eq!(stdout, format!("{}\n", selected.len()), "{case}");
        } else if !split {
            assert_eq!(stdout, records(&selected, 0..mates), "{case}");
        }
        (selected.len(), units.len())
    }
}

fn records(units: &[&Vec<Read>], mates: std::ops::Range<usize>) -> String {
    let reads = units.iter().flat_map(|unit| &unit[mates.clone()]);
    reads.map(|read| read.record.as_str()).collect()
}

#[test]
fn selects_what_a_naive_set_selects() {
    let folder = Folder::with_examples();
    let mut kernels = vec!["portable", "auto"];
    for kernel in ["avx2", "avx512", "neon"] {
        match folder.seq(&format!("--reference ref.fa -c 1.fq --simd {kernel}")) {
            outcome if outcome.status == Some(0) => kernels.push(kernel),
            outcome => assert!(outcome.stderr.contains("CPU"), "{outcome:?}"),
        }
    }
    let telling = (0..CASES)
        .map(|seed| Case::new(seed).check(seed, &kernels))
        .filter(|(selected, all)| (1..*all).contains(selected));
    assert!(telling.count() as u64 > CASES * 2 / 3);
}

#[test]
fn ambiguity_codes_stand_for_their_bases() {
    let folder = Folder::new();
    let reads = ["A", "C", "G", "T", "N"].map(|base| format!(">{base}\nGGATC{base}AAGCA\n"));
    folder.write("reads", reads.concat());
    for meaning in "R:AG Y:CT S:CG W:AT K:GT M:AC B:CGT D:AGT H:ACT V:ACG n:ACGT".split(' ') {
        let (code, bases) = meaning.split_once(':').unwrap();
        folder.write("list", format!("GATC{code}AAGC\n"));
        let stdout = folder.seq("-f list reads").stdout;
        let names = stdout.lines().filter_map(|line| line.strip_prefix('>'));
        assert_eq!(names.collect::<String>(), bases, "{code}");
    }
}

#[test]
fn an_index_or_a_column_selects_what_its_list_does() {
    let folder = Folder::with_examples();
    folder.shell(
        "sed -n '2,$p' ref.fa | grep -o '.\\{14\\}' > list
        bloomkit index build list -o index
        (echo id,kmer; sed 's/^/x,/' list) > table",
    );
    let expected = folder.seq("-f list 1.fq").stdout;
    assert_eq!(expected.lines().count(), 5 * 4);
    assert_eq!(folder.seq("--index index 1.fq").stdout, expected);
    let table = folder.seq("-f table --pattern-format csv --pattern-column kmer 1.fq");
    assert_eq!(table.stdout, expected);
}
