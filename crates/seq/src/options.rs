//! How reads are screened, and how a memory cap is shared out.

use bloomgrep::internal::{self, Overhead, Settings};
use bloomgrep::{Error, Input, Simd};

use crate::reader;
use crate::region::Region;

/// How reads are screened. Give the same options to [`Targets`](crate::Targets) and to
/// [`screen`](crate::screen()).
#[derive(Clone, Debug)]
pub struct Options {
    /// Reverse complements match too.
    pub both_strands: bool,
    /// What is compared with the targets.
    pub subject: Subject,
    /// The letters in which a match may differ from its target.
    pub mismatches: usize,
    /// Only this part of each strand of a read is searched.
    pub region: Option<Region>,
    /// A match may go on from a sequence's end to its start.
    pub circular: bool,
    /// Mates are paired by their order, whatever their names.
    pub any_names: bool,
    /// The reads that have each target are counted.
    pub counts_targets: bool,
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
            subject: Subject::default(),
            mismatches: 0,
            region: None,
            circular: false,
            any_names: false,
            counts_targets: false,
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
    /// In a region it is the read that is turned round, since each strand has a region of its own.
    pub(crate) fn mirrors_region(&self) -> bool {
        self.both_strands && self.subject == Subject::Bases && self.region.is_some()
    }

    /// Whether the targets hold their reverse complements.
    pub(crate) fn finds_both_strands(&self) -> bool {
        self.both_strands && self.subject == Subject::Bases && self.region.is_none()
    }

    pub(crate) fn names_targets(&self) -> bool {
        self.output == Output::Locations || self.counts_targets
    }

    pub(crate) fn wants_every_match(&self) -> bool {
        self.min_hits > 1 || self.names_targets()
    }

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
            every_match: self.wants_every_match(),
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

/// What of a record is searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    /// Its sequence, as DNA or RNA.
    #[default]
    Bases,
    /// Its sequence, in which each letter stands for itself.
    Protein,
    /// The first word of its header, less the mark of a mate.
    Names,
}

/// What is reported of the selected reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    /// Their records, unchanged.
    #[default]
    Records,
    /// A BED6 line for each position, pattern and strand. A palindrome is on `+` only.
    Locations,
}

pub(crate) fn cap_too_small(who_needs: &str, bytes: u64, options: &Options) -> Error {
    internal::cap_too_small(who_needs, options.cap_for_targets(bytes))
}
