//! The table behind every filter but the blocked one: each hash picks one cell anywhere in it.

use std::fmt;
use std::ops::Range;

use super::batches::{BATCH, in_batches};
use super::sizing::{MAX_BITS, MAX_HASHES, zeroed};
use crate::bytes::{Reader, Writer};
use crate::equations::false_positive_rate;
use crate::error::{check_count, check_same};
use crate::hash::{HashFamily, reduce};
use crate::{Error, Key, prefetch};

/// Saturating counters of `WIDTH` bits. With one bit, they are a plain bit array.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Cells<const WIDTH: u64> {
    words: Vec<u64>,
    count: u64,
    /// The numbers of the family's functions that this table uses.
    functions: Range<u32>,
}

impl<const WIDTH: u64> Cells<WIDTH> {
    const FULL: u64 = (1 << WIDTH) - 1;

    /// `names` are what the caller's own signature calls `count` and `hashes`.
    pub fn new(count: u64, hashes: u32, names: [&'static str; 2]) -> Result<Self, Error> {
        check_count(names[0], count, MAX_BITS)?;
        check_count(names[1], hashes.into(), MAX_HASHES.into())?;
        let words = zeroed(names[0], (count * WIDTH).div_ceil(64))?;
        Ok(Self {
            words,
            count,
            functions: 0..hashes,
        })
    }

    /// Moves on to the functions that follow those of `other`.
    pub fn after(mut self, other: &Self) -> Self {
        self.functions = other.functions.end..other.functions.end + self.hashes();
        self
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn bits(&self) -> u64 {
        self.count * WIDTH
    }

    pub fn hashes(&self) -> u32 {
        self.functions.end - self.functions.start
    }

    pub fn false_positive_rate(&self, members: u64) -> f64 {
        false_positive_rate(members as f64, self.count as f64, self.hashes().into())
    }

    /// The cells of one key.
    #[inline]
    pub fn places<F: Fn(u32) -> u64>(&self, hash: F) -> impl Iterator<Item = u64> + use<F, WIDTH> {
        let count = self.count;
        self.functions
            .clone()
            .map(move |index| reduce(hash(index), count))
    }

    #[inline]
    fn locate(cell: u64) -> (usize, u64) {
        ((cell * WIDTH / 64) as usize, cell * WIDTH % 64)
    }

    #[inline]
    pub fn get(&self, cell: u64) -> u64 {
        let (word, shift) = Self::locate(cell);
        self.words[word] >> shift & Self::FULL
    }

    #[inline]
    fn raise(&mut self, cell: u64) {
        let (word, shift) = Self::locate(cell);
        if WIDTH == 1 {
            self.words[word] |= 1 << shift;
        } else {
            self.words[word] += u64::from(self.get(cell) != Self::FULL) << shift;
        }
    }

    /// A full counter has lost count of its members, so it stays full.
    pub fn lower(&mut self, cell: u64) {
        let (word, shift) = Self::locate(cell);
        self.words[word] -= u64::from((1..Self::FULL).contains(&self.get(cell))) << shift;
    }

    #[inline]
    pub fn insert(&mut self, hash: impl Fn(u32) -> u64) {
        self.places(hash).for_each(|cell| self.raise(cell));
    }

    #[inline]
    pub fn contains(&self, hash: impl Fn(u32) -> u64) -> bool {
        self.places(hash).all(|cell| self.get(cell) != 0)
    }

    /// Finds the cell that `hash` picks, and starts loading it.
    #[inline]
    fn request(&self, hash: u64) -> u64 {
        let cell = reduce(hash, self.count);
        prefetch(&self.words, Self::locate(cell).0);
        cell
    }

    pub fn check_union(&self, other: &Self) -> Result<(), Error> {
        check_same("size", self.count, other.count)?;
        check_same("hashes", self.hashes(), other.hashes())
    }

    pub fn merge(&mut self, other: &Self) {
        for (word, &other) in self.words.iter_mut().zip(&other.words) {
            if WIDTH == 1 {
                *word |= other;
                continue;
            }
            *word = (0..64).step_by(WIDTH as usize).fold(0, |sums, shift| {
                let sum = (*word >> shift & Self::FULL) + (other >> shift & Self::FULL);
                sums | sum.min(Self::FULL) << shift
            });
        }
    }

    pub fn write(&self, out: &mut Writer) {
        out.number(self.count);
        out.number(self.hashes().into());
        out.words(self.words.iter().map(|word| word.to_le_bytes()));
    }

    pub fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        let (count, hashes) = (input.number()?, input.hashes()?);
        let saved = input.take(count.saturating_mul(WIDTH).div_ceil(64) * 8)?;
        let mut cells = Self::new(count, hashes, ["size", "hashes"])?;
        for (word, saved) in cells.words.iter_mut().zip(saved.as_chunks().0) {
            *word = u64::from_le_bytes(*saved);
        }
        Ok(cells)
    }
}

impl<const WIDTH: u64> fmt::Debug for Cells<WIDTH> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cells, {} hashes", self.count, self.hashes())
    }
}

/// Inserts every key into every table.
pub(super) fn insert_all<const WIDTH: u64>(
    tables: &mut [&mut Cells<WIDTH>],
    family: &impl HashFamily,
    keys: impl IntoIterator<Item: Key>,
) {
    let mut cells = [0; BATCH];
    in_batches(
        BATCH,
        keys.into_iter().map(|key| family.hashes(key)),
        |batch| {
            for table in &mut *tables {
                for index in table.functions.clone() {
                    for (cell, hash) in cells.iter_mut().zip(batch) {
                        *cell = table.request(hash(index));
                    }
                    cells[..batch.len()]
                        .iter()
                        .for_each(|&cell| table.raise(cell));
                }
            }
        },
    );
}

/// Whether each key is in every table. A round probes one function for the keys still in doubt,
/// with no branch on the answer.
pub(super) fn contains_all<const WIDTH: u64, H: HashFamily>(
    tables: &[&Cells<WIDTH>],
    family: &H,
    keys: impl IntoIterator<Item: Key>,
) -> Vec<bool> {
    let keys = keys.into_iter();
    let mut answers = Vec::with_capacity(keys.size_hint().0);
    #[cfg(target_arch = "x86_64")]
    if H::MIXES_DIGEST
        && WIDTH == 1
        && tables.iter().all(|table| table.count <= u32::MAX.into())
        && let Some(mut sieve) = super::sieve_avx512::Sieve::new()
    {
        in_batches(BATCH, keys.map(|key| family.digest(key)), |digests| {
            sieve.start(digests);
            for table in tables {
                for index in table.functions.clone() {
                    sieve.round(&table.words, table.count as u32, index);
                }
            }
            answer(&mut answers, digests.len(), sieve.passed());
        });
        return answers;
    }
    let mut cells = [0; BATCH];
    in_batches(BATCH, keys.map(|key| family.hashes(key)), |batch| {
        let mut doubtful: [u8; BATCH] = std::array::from_fn(|key| key as u8);
        let mut left = batch.len();
        for table in tables {
            for index in table.functions.clone() {
                for (cell, &key) in cells.iter_mut().zip(&doubtful[..left]) {
                    *cell = table.request(batch[usize::from(key)](index));
                }
                let probed = std::mem::take(&mut left);
                for (slot, &cell) in cells[..probed].iter().enumerate() {
                    doubtful[left] = doubtful[slot];
                    left += usize::from(table.get(cell) != 0);
                }
            }
        }
        answer(&mut answers, batch.len(), &doubtful[..left]);
    });
    answers
}

/// Appends the answers for a batch of `count` keys.
fn answer(answers: &mut Vec<bool>, count: usize, passed: &[impl Into<u64> + Copy]) {
    let start = answers.len();
    answers.resize(start + count, false);
    let answers = &mut answers[start..];
    for &key in passed {
        answers[key.into() as usize] = true;
    }
}
