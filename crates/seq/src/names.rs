//! Matches, and what they are called in BED output and in a summary.

use std::io::Write;
use std::ops::Range;

use bloomgrep::internal::Patterns;
use bytemuck::{Pod, Zeroable};
use hashbrown::HashSet;

/// A match in a job's text.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Found {
    pub start: u64,
    /// The number of a listed pattern, or a place in the reference.
    pub target: u64,
    pub len: u32,
    /// 1 for the reverse strand.
    pub strand: u32,
}

impl Found {
    pub fn new(range: Range<usize>, target: usize, is_reverse: bool) -> Self {
        Self {
            start: range.start as u64,
            target: target as u64,
            len: range.len() as u32,
            strand: is_reverse.into(),
        }
    }

    pub fn is_reverse(&self) -> bool {
        self.strand != 0
    }
}

/// Names, one after another.
#[derive(Default)]
pub(crate) struct Labels {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Labels {
    /// Adds a name, without the characters that would break a BED line.
    pub fn push(&mut self, name: &[u8]) {
        let safe = |&byte: &u8| if byte < b' ' { b' ' } else { byte };
        self.bytes.extend(or_dot(name).iter().map(safe));
        self.ends.push(self.bytes.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> u64 {
        (self.bytes.len() + size_of_val(&self.ends[..])) as u64
    }

    fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }
}

/// BED's mark for a field with no value.
pub(super) fn or_dot(name: &[u8]) -> &[u8] {
    if name.is_empty() { b"." } else { name }
}

/// The listed pattern and strand behind one of the matcher's patterns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    pub label: u32,
    pub is_reverse: bool,
    /// The next of the matcher's patterns that has the same bases, or 0.
    pub next: u32,
}

/// Chains equal patterns, because the matcher reports only the first of them.
pub(crate) fn link_equal(patterns: &Patterns, labels: &Labels, origins: &mut [Origin]) {
    let mut sorted: Vec<_> = patterns.iter().map(|(bases, id)| (bases, id - 1)).collect();
    sorted.sort_unstable();
    for equal in sorted
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|run| run.len() > 1)
    {
        let (mut seen, mut last) = (HashSet::new(), None);
        for &(_, index) in equal {
            let origin = origins[index as usize];
            if seen.insert((labels.get(origin.label as usize), origin.is_reverse))
                && let Some(before) = last.replace(index)
            {
                origins[before as usize].next = index;
            }
        }
    }
}

pub(crate) struct Names {
    labels: Labels,
    /// For a reference, the place at which each sequence starts.
    starts: Option<Vec<u64>>,
}

impl Names {
    pub fn of_list(labels: Labels) -> Self {
        Self {
            labels,
            starts: None,
        }
    }

    pub fn of_reference() -> Self {
        Self {
            labels: Labels::default(),
            starts: Some(Vec::new()),
        }
    }

    pub fn push_sequence(&mut self, name: &[u8], start: u64) {
        self.labels.push(name);
        self.starts.get_or_insert_default().push(start);
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn memory(&self) -> u64 {
        self.labels.memory() + 8 * self.len() as u64
    }

    pub fn label(&self, index: usize) -> &[u8] {
        self.labels.get(index)
    }

    /// The index of the pattern or sequence behind a match.
    pub fn label_of(&self, found: &Found) -> usize {
        match &self.starts {
            Some(starts) => starts
                .partition_point(|&start| start <= found.target)
                .saturating_sub(1),
            None => found.target as usize,
        }
    }

    /// Sorts matches, and keeps each once. A k-mer counts only where the reference first has it.
    pub fn order(&self, matches: &mut Vec<Found>) {
        let key = |found: &Found| (found.start, found.len, found.target, found.strand);
        matches.sort_by_key(key);
        matches.dedup_by(|a, b| {
            if self.starts.is_some() {
                a.start == b.start
            } else {
                key(a) == key(b)
            }
        });
    }

    /// Appends the BED line of a match at `start` in its read.
    pub fn write_bed(
        &self,
        read: &[u8],
        start: usize,
        is_reverse: bool,
        found: &Found,
        bed: &mut Vec<u8>,
    ) {
        let (index, len) = (self.label_of(found), u64::from(found.len));
        bed.extend_from_slice(or_dot(read));
        // Writing to a vector cannot fail.
        let _ = write!(bed, "\t{start}\t{}\t", start as u64 + len);
        bed.extend_from_slice(self.label(index));
        if let Some(starts) = &self.starts {
            let start = found.target.saturating_sub(starts[index]);
            let _ = write!(bed, ":{start}-{}", start + len);
        }
        bed.extend_from_slice(if is_reverse { b"\t0\t-\n" } else { b"\t0\t+\n" });
    }

    /// A line for each sequence of a reference: its start, a tab, and its name.
    pub fn to_bytes(&self) -> Vec<u8> {
        let line = |(index, start): (usize, &u64)| {
            [format!("{start}\t").as_bytes(), self.label(index), b"\n"].concat()
        };
        self.starts
            .iter()
            .flatten()
            .enumerate()
            .flat_map(line)
            .collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut names = Self::of_reference();
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            let (start, name) = line.split_at(memchr::memchr(b'\t', line)?);
            names.push_sequence(
                name[1..].strip_suffix(b"\n")?,
                str::from_utf8(start).ok()?.parse().ok()?,
            );
        }
        Some(names)
    }
}
