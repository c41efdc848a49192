//! Gives each key of a list its total count, and tells first appearances from repeats.
//!
//! If the keys do not fit in a table, they are split by hash onto tapes, and each tape is joined
//! by itself. A tape keeps the list's order, so its answers need no sorting: whoever reads the
//! list again finds each key's answer next on the tape that its hash names.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use super::table::CountTable;
use super::tape::{Counted, Head, Tape, TapeWriter};
use crate::base::Result;

/// Each part may be an open file.
const MOST_PARTS: u64 = 64;

/// Marks a total whose key has appeared in the list.
const ANSWERED: u64 = 1 << 63;

pub(super) struct Join {
    memory: usize,
    /// Keys with no count are wanted too.
    keeps_missing: bool,
    table: CountTable,
}

/// For each key of the list: 0 to pass over it, or else one more than its total.
pub(super) struct Answers {
    hasher: DefaultHashBuilder,
    parts: Vec<(Tape, Head)>,
}

impl Join {
    pub(super) fn new(memory: usize, keeps_missing: bool) -> Self {
        Self {
            memory,
            keeps_missing,
            table: CountTable::new(memory / 3),
        }
    }

    pub(super) fn run(&mut self, source: &impl Counted) -> Result<Answers> {
        match self.in_memory(source)? {
            Some(tape) => Ok(Answers {
                hasher: DefaultHashBuilder::default(),
                parts: vec![(tape, Head::default())],
            }),
            None => self.in_parts(source),
        }
    }

    /// `None` if the table fills. Sizes cannot tell beforehand, since keys may repeat.
    fn in_memory(&mut self, source: &impl Counted) -> Result<Option<Tape>> {
        let mut answers = TapeWriter::new(self.memory);
        self.table.clear();
        let fits = source.each(&mut |key, count| {
            let inserts = count > 0 || self.keeps_missing;
            let total = match inserts {
                true => self.table.entry(key),
                false => self.table.get(key),
            };
            match total {
                None if inserts => return Ok(false),
                Some(total) if count > 0 => *total += count,
                Some(total) if *total < ANSWERED => {
                    answers.number(std::mem::replace(total, ANSWERED) + 1)?;
                }
                _ => answers.number(0)?,
            }
            Ok(true)
        })?;
        fits.then(|| answers.finish()).transpose()
    }

    fn in_parts(&mut self, source: &impl Counted) -> Result<Answers> {
        let count = (source.memory() / (self.memory as u64 / 8).max(1)).clamp(2, MOST_PARTS);
        // Each split has a seed of its own, so the next one separates the keys of a part.
        let hasher = DefaultHashBuilder::default();
        let mut writers: Vec<_> = (0..count).map(|_| TapeWriter::new(self.memory)).collect();
        source.each(&mut |key, count| {
            let part = part_of(key, &hasher, writers.len());
            writers[part].record(key, count).map(|()| true)
        })?;
        let parts = (writers.into_iter())
            .map(|writer| Ok((self.on_one_tape(&writer.finish()?)?, Head::default())))
            .collect::<Result<_>>()?;
        Ok(Answers { hasher, parts })
    }

    fn on_one_tape(&mut self, source: &Tape) -> Result<Tape> {
        if let Some(tape) = self.in_memory(source)? {
            return Ok(tape);
        }
        let (mut answers, mut merged) = (self.in_parts(source)?, TapeWriter::new(self.memory));
        source.each(&mut |key, count| {
            if count == 0 {
                merged.number(answers.next(key)?.map_or(0, |total| total + 1))?;
            }
            Ok(true)
        })?;
        merged.finish()
    }
}

impl Answers {
    /// The total for the list's next key, if it is wanted and this is its first appearance.
    pub(super) fn next(&mut self, key: &[u8]) -> Result<Option<u64>> {
        let part = match self.parts.len() {
            1 => 0,
            parts => part_of(key, &self.hasher, parts),
        };
        let (tape, head) = &mut self.parts[part];
        Ok(head.number(tape)?.checked_sub(1))
    }
}

fn part_of(key: &[u8], hasher: &DefaultHashBuilder, parts: usize) -> usize {
    ((u128::from(hasher.hash_one(key)) * parts as u128) >> 64) as usize
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::*;

    #[test]
    fn answers_do_not_depend_on_memory() {
        for seed in 0..24 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let memory = [3 << 10, 64 << 10, 4 << 20][seed as usize % 3];
            let keeps_missing = seed % 2 == 0;
            let kinds = rng.u32(1..6000);
            // Some keys are empty, and some larger than the table and the buffers.
            let key = |kind: u32| kind.to_string().repeat([0, 1500, 1][kind.min(2) as usize]);
            let (mut tape, mut totals) = (TapeWriter::new(memory), HashMap::new());
            for _ in 0..rng.usize(..5000) {
                let (key, count) = (key(rng.u32(..kinds)), 1 << rng.u32(..40));
                tape.record(key.as_bytes(), count).unwrap();
                *totals.entry(key).or_insert(0) += count;
            }
            let list: Vec<_> = (0..8000).map(|_| key(rng.u32(..kinds))).collect();
            for key in &list {
                tape.record(key.as_bytes(), 0).unwrap();
            }
            let tape = tape.finish().unwrap();
            let mut answers = Join::new(memory, keeps_missing).run(&tape).unwrap();
            let mut seen = HashSet::new();
            for key in &list {
                let total = totals.get(key).copied().or(keeps_missing.then_some(0));
                let expected = total.filter(|_| seen.insert(key));
                assert_eq!(
                    answers.next(key.as_bytes()).unwrap(),
                    expected,
                    "seed {seed}"
                );
            }
        }
    }
}
