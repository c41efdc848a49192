//! Screens sequencing reads against DNA patterns, or the k-mers of a reference.
//!
//! This module serves `bloomkit seq` only. It is not part of the stable interface.
//!
//! A reader cuts FASTA or FASTQ into batches of records, which become jobs of reads or pairs.
//! A worker lays a job's sequences out one to a line, and the engine searches that text.

mod bases;
mod jobs;
mod names;
mod patterns;
mod reader;
mod scan;
mod screen;
mod targets;
#[cfg(test)]
mod tests;

use std::io;

use crate::engine::Settings;
use crate::{Input, Simd};
pub use screen::screen;
pub use targets::Targets;

/// How reads are screened. Give the same options to [`Targets`] and to [`screen`].
#[derive(Clone, Debug)]
pub struct Options {
    /// Reverse complements match too.
    pub both_strands: bool,
    /// The matching positions that a read needs, summed over mates.
    pub min_hits: u64,
    /// Selects the reads that have fewer.
    pub invert: bool,
    /// Threads for building and searching.
    pub threads: usize,
    /// A cap on the memory of the whole process.
    pub memory: Option<u64>,
    /// How much of the cap the sink takes, as for compression.
    pub sink_memory: u64,
    /// The vector instructions to use.
    pub simd: Simd,
    /// What the sink is given.
    pub output: Output,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            both_strands: true,
            min_hits: 1,
            invert: false,
            threads: 1,
            memory: None,
            sink_memory: 0,
            simd: Simd::default(),
            output: Output::default(),
        }
    }
}

impl Options {
    /// Threads may take an eighth of a cap.
    fn workers(&self) -> usize {
        let affordable = self.memory.map_or(usize::MAX, |cap| (cap >> 25) as usize);
        self.threads.min(affordable).max(1)
    }

    /// The longest record that is held whole. Its buffer, its copy and the long records before it
    /// share an eighth of a cap.
    fn longest_record(&self) -> usize {
        let share = self.memory.map_or(u64::MAX, |cap| (cap / 32).max(1 << 20));
        share.min(reader::MAX_RECORD as u64) as usize
    }

    /// What a cap leaves for the targets, after the process, its threads, long records and the sink.
    fn targets_memory(&self) -> Option<u64> {
        let reserve = self.sink_memory + ((12 + 4 * self.workers() as u64) << 20);
        (self.memory).map(|cap| (cap - cap / 8).saturating_sub(reserve))
    }

    /// The inverse of [`targets_memory`](Self::targets_memory).
    fn cap_for_targets(&self, bytes: u64) -> u64 {
        (bytes + self.sink_memory + ((12 + 4 * self.threads.max(1) as u64) << 20)).div_ceil(7) * 8
    }

    fn settings(&self) -> Settings {
        Settings {
            simd: self.simd,
            threads: self.workers(),
            memory: self.targets_memory(),
            every_match: self.min_hits > 1 || self.output == Output::Locations,
            ..Settings::default()
        }
    }

    /// Keeps the decompression of `input`, one of `open` at a time, within the cap.
    fn capped(&self, input: Input, open: u64) -> Input {
        match self.memory {
            Some(cap) => input.memory(cap / open),
            None => input,
        }
    }
}

/// What is reported of the selected reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    /// Their records, unchanged.
    #[default]
    Records,
    /// Only the totals.
    Count,
    /// A BED6 line for each position, pattern and strand. A palindrome is on `+` only.
    Locations,
}

/// Where the reads come from.
#[derive(Debug)]
pub enum Reads {
    /// Reads with no mates.
    Single(Input),
    /// First and second mates, in the same order.
    Paired(Input, Input),
    /// Each first mate is followed by its second.
    Interleaved(Input),
}

/// Receives results in input order.
pub trait Sink: Send {
    /// Whole records or BED lines. `second` holds the mates of `first` if pairs are split, and is
    /// otherwise empty.
    fn write(&mut self, first: &[u8], second: &[u8]) -> io::Result<()>;

    /// Called after each batch of reads.
    fn progress(&mut self, _totals: &Totals) {}

    /// Something looks wrong, but the work goes on.
    fn note(&mut self, _note: &str) {}
}

/// What has been screened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// Reads, or pairs if they have mates.
    pub reads: u64,
    /// Those of them that were selected.
    pub selected: u64,
    /// The letters of all sequences.
    pub bases: u64,
}
