//! Finds sequences that differ from the text in a few letters, or have many ambiguity codes.
//!
//! Cut a pattern into one piece more than it may have mismatches. Wherever it matches, some piece
//! is intact. So the text is screened for those pieces, called seeds, and the whole pattern is
//! compared where one occurs. With one mismatch:
//!
//! ```text
//! pattern   GATTACAGGC      seeds GATTA and CAGGC
//! text    CCGATCACAGGCTT    CAGGC occurs, so the ten letters that end with it are compared
//! ```
//!
//! Each shape of seed takes one pass over the text, through a Bloom filter and then a sorted table.

mod seeds;
mod table;

use bloomgrep::{Error, Result};
use bloomgrep_filters::Kernel;

use crate::bases::{accepts, reverse_complement};
use crate::names::Found;
use seeds::{Flank, Shape, code};
use table::{BLOCK, BYTES_PER_SEED, Seed, Table};

/// Ends a line of the text, and stands for what is no base in a reference.
pub(crate) const BREAK: u8 = b'\n';

/// One strand of a listed sequence.
#[derive(Clone, Copy)]
struct Pattern {
    start: u32,
    len: u32,
    label: u32,
    is_reverse: bool,
}

/// The patterns, before their seeds are chosen.
#[derive(Default)]
pub(crate) struct NearList {
    letters: Vec<u8>,
    patterns: Vec<Pattern>,
}

enum Kind {
    Listed(Vec<Pattern>),
    /// The letters are a reference, and then its reverse complement if there are two strands.
    Kmers {
        k: usize,
        forward: usize,
    },
}

/// How letters are compared.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub mismatches: usize,
    /// A pattern's letters are IUPAC codes. Otherwise each stands for itself.
    pub has_codes: bool,
}

pub(crate) struct Near {
    letters: Vec<u8>,
    kind: Kind,
    tables: Vec<Table>,
    tolerance: Tolerance,
    kernel: Kernel,
}

impl NearList {
    pub fn push(&mut self, letters: &[u8], label: u32, is_reverse: bool) -> Result<()> {
        let (start, len) = (self.letters.len() as u32, letters.len() as u32);
        if u32::try_from(self.letters.len() + letters.len()).is_err() {
            return Err(Error::limit(
                "the patterns have more than the limit of 4,294,967,295 letters",
            ));
        }
        self.letters.extend_from_slice(letters);
        self.patterns.push(Pattern {
            start,
            len,
            label,
            is_reverse,
        });
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    fn for_each_seed(&self, tolerance: Tolerance, mut visit: impl FnMut(Shape, Seed)) {
        for (pattern, owner) in self.patterns.iter().zip(0..) {
            let letters = &self.letters[pattern.start as usize..][..pattern.len as usize];
            seeds::choose(
                letters,
                tolerance.mismatches,
                tolerance.has_codes,
                self.patterns.len(),
                |shape, at, word| {
                    let flank = Flank::of(letters, at..at + shape.span, tolerance.has_codes);
                    let (hash, at) = (shape.hash(word), pattern.start + at as u32);
                    visit(
                        shape,
                        Seed {
                            hash,
                            at,
                            owner,
                            flank,
                        },
                    );
                },
            );
        }
    }

    /// What it takes once it is finished.
    pub fn memory(&self, tolerance: Tolerance) -> u64 {
        let mut bytes = self.letters.len() + size_of_val(&self.patterns[..]);
        self.for_each_seed(tolerance, |_, _| bytes += BYTES_PER_SEED);
        bytes as u64
    }

    pub fn finish(self, tolerance: Tolerance) -> Near {
        let mut shapes: Vec<(Shape, Vec<Seed>)> = Vec::new();
        self.for_each_seed(tolerance, |shape, seed| {
            match shapes.iter_mut().find(|own| own.0 == shape) {
                Some((_, seeds)) => seeds.push(seed),
                None => shapes.push((shape, vec![seed])),
            }
        });
        let table = |(shape, mut seeds): (Shape, Vec<Seed>)| {
            seeds.sort_unstable_by_key(|seed| seed.hash);
            Table::new(shape, seeds)
        };
        Near {
            letters: self.letters,
            kind: Kind::Listed(self.patterns),
            tables: shapes.into_iter().map(table).collect(),
            tolerance,
            kernel: Kernel::best(),
        }
    }
}

impl Near {
    /// What each base of a reference takes, on both strands.
    pub const BYTES_PER_BASE: u64 = 2 * (1 + BYTES_PER_SEED as u64);

    /// For the k-mers of `letters`, with one mismatch. Both halves of a k-mer are seeds, so every
    /// place of the reference has one.
    pub fn of_kmers(mut letters: Vec<u8>, k: usize, both_strands: bool) -> Self {
        let (forward, shape) = (
            letters.len(),
            Shape::of_letters((k / 2).min(Shape::LONGEST)),
        );
        if both_strands {
            let mut reverse = Vec::new();
            reverse_complement(&letters, &mut reverse);
            letters.reserve_exact(forward + 1);
            letters.push(BREAK);
            letters.append(&mut reverse);
        }
        let (mut seeds, mut word, mut bases) = (Vec::with_capacity(letters.len()), 0, 0);
        for (end, &letter) in (1_u32..).zip(&letters) {
            (word, bases) = (
                word << 2 | code(letter),
                if letter == BREAK { 0 } else { bases + 1 },
            );
            if bases >= shape.span {
                let (hash, at) = (shape.hash(word), end - shape.span as u32);
                seeds.push(Seed {
                    hash,
                    at,
                    owner: 0,
                    flank: Flank::default(),
                });
            }
        }
        // Of seeds whose k-mers are the same, the first serves for all. Repeats have many such.
        let reach = k - shape.span;
        let around = |seed: &Seed| {
            let (before, own) = letters.split_at(seed.at as usize);
            (
                &before[before.len().saturating_sub(reach)..],
                &own[..own.len().min(k)],
            )
        };
        let place = |seed: &Seed| (seed.at as usize).min(2 * forward - seed.at as usize);
        seeds.sort_unstable_by_key(|seed| seed.hash);
        for same in seeds.chunk_by_mut(|a, b| a.hash == b.hash) {
            same.sort_unstable_by(|a, b| (around(a), place(a)).cmp(&(around(b), place(b))));
        }
        seeds.dedup_by(|a, b| a.hash == b.hash && around(a) == around(b));
        Self {
            letters,
            kind: Kind::Kmers { k, forward },
            tables: vec![Table::new(shape, seeds)],
            tolerance: Tolerance {
                mismatches: 1,
                has_codes: true,
            },
            kernel: Kernel::best(),
        }
    }

    /// Visits the matches in `text`, which is in upper case. Some come twice, and in no order.
    /// `visit` returns a place before which no more are wanted, if they lie after this one.
    pub fn scan(&self, text: &[u8], mut visit: impl FnMut(Found) -> usize) {
        let (mut words, mut word) = ([0; BLOCK], 0);
        let mut horizons = vec![0; self.tables.len()];
        for (block, base) in text.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            for (own, &letter) in words.iter_mut().zip(block) {
                word = word << 2 | code(letter);
                *own = word;
            }
            let words = &words[..block.len()];
            for (table, horizon) in self.tables.iter().zip(&mut horizons) {
                table.look_up(self.kernel, words, |last, seeds| {
                    let Some(at) = (base + last + 1).checked_sub(table.shape.span) else {
                        return;
                    };
                    for seed in seeds {
                        if at < *horizon {
                            break;
                        }
                        if seed.flank.may_match(words, last, self.tolerance.mismatches) {
                            self.try_seed(text, at, seed, table.shape, |found| {
                                *horizon = visit(found)
                            });
                        }
                    }
                });
            }
        }
    }

    /// The seed may stand at `at` in the text.
    #[inline]
    fn try_seed(
        &self,
        text: &[u8],
        at: usize,
        seed: &Seed,
        shape: Shape,
        mut visit: impl FnMut(Found),
    ) {
        let own = seed.at as usize;
        let start_of = |offset: usize, len: usize| {
            let (start, first) = (at.checked_sub(offset)?, own.checked_sub(offset)?);
            let pattern = self.letters.get(first..first + len)?;
            self.is_near(pattern, text.get(start..start + len)?)
                .then_some(start)
        };
        match self.kind {
            Kind::Listed(ref patterns) => {
                let pattern = patterns[seed.owner as usize];
                let len = pattern.len as usize;
                if let Some(start) = start_of(own - pattern.start as usize, len) {
                    visit(Found::new(
                        start..start + len,
                        pattern.label as usize,
                        pattern.is_reverse,
                    ));
                }
            }
            Kind::Kmers { k, forward } => {
                for offset in [0, k - shape.span] {
                    if let Some(start) = start_of(offset, k) {
                        let (first, is_reverse) = (own - offset, own > forward);
                        let place = if is_reverse {
                            2 * forward + 1 - k - first
                        } else {
                            first
                        };
                        visit(Found::new(start..start + k, place, is_reverse));
                    }
                }
            }
        }
    }

    #[inline]
    fn is_near(&self, pattern: &[u8], text: &[u8]) -> bool {
        let mut left = self.tolerance.mismatches;
        pattern.iter().zip(text).all(|(&own, &other)| {
            let is_same = if self.tolerance.has_codes {
                accepts(own, other)
            } else {
                own == other
            };
            let may_differ = left > 0 && own != BREAK && other != BREAK;
            left = left.wrapping_sub(usize::from(!is_same));
            is_same || may_differ
        })
    }
}
