//! How reads are screened, and how a memory cap is shared out.

use bloomgrep::internal::{self, Overhead, Settings};
use bloomgrep::{Error, Input, Simd};

use crate::reader;

/// How reads are screened. Give the same options to [`Targets`](crate::Targets) and to
/// [`screen`](crate::screen()).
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
    /// How much of the cap the destination takes, as for compression.
    pub destination_memory: u64,
    /// The vector instructions to use.
    pub simd: Simd,
    /// What the destination is given.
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
            destination_memory: 0,
            simd: Simd::default(),
            output: Output::default(),
        }
    }
}

impl Options {
    /// Threads may take an eighth of a cap.
    pub(crate) fn workers(&self) -> usize {
        Overhead::within(self.memory, self.threads).threads
    }

    /// The longest record that is held whole. Its buffer, its copy and the long records before it
    /// share an eighth of a cap.
    pub(crate) fn longest_record(&self) -> usize {
        let share = self.memory.map_or(u64::MAX, |cap| (cap / 32).max(1 << 20));
        share.min(reader::MAX_RECORD as u64) as usize
    }

    /// What a cap leaves for the targets, after the process, its threads, long records and the destination.
    pub(crate) fn targets_memory(&self) -> Option<u64> {
        let reserve = self.destination_memory + Overhead::within(self.memory, self.threads).bytes();
        (self.memory).map(|cap| (cap - cap / 8).saturating_sub(reserve))
    }

    /// The inverse of [`targets_memory`](Self::targets_memory).
    fn cap_for_targets(&self, bytes: u64) -> u64 {
        let overhead = Overhead::within(None, self.threads).bytes();
        (bytes + self.destination_memory + overhead).div_ceil(7) * 8
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings {
            simd: self.simd,
            threads: self.workers(),
            memory: self.targets_memory(),
            every_match: self.min_hits > 1 || self.output == Output::Locations,
            ..Settings::default()
        }
    }

    /// Keeps the decompression of `input`, one of `open` at a time, within the cap.
    pub(crate) fn capped(&self, input: Input, open: u64) -> Input {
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

pub(crate) fn cap_too_small(who_needs: &str, bytes: u64, options: &Options) -> Error {
    internal::cap_too_small(who_needs, options.cap_for_targets(bytes))
}
