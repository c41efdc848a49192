//! What matches are called in BED output.

use std::io::Write;

use bloomgrep::Match;
use bloomgrep::internal::Patterns;
use hashbrown::HashSet;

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
#[derive(Clone, Copy)]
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

pub(crate) enum Names {
    /// With an origin for each of the matcher's patterns.
    Listed(Labels, Vec<Origin>),
    /// With the offset at which each sequence starts.
    Reference(Labels, Vec<usize>),
}

impl Names {
    /// Appends a BED line for each pattern behind `found`, in a read that starts at `offset`.
    pub fn write_bed(&self, read: &[u8], offset: usize, found: &Match, bed: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        let mut line = |name: &[u8], part: Option<(usize, usize)>, is_reverse: bool| {
            bed.extend_from_slice(or_dot(read));
            let _ = write!(
                bed,
                "\t{}\t{}\t",
                found.start() - offset,
                found.end() - offset
            );
            bed.extend_from_slice(name);
            if let Some((start, end)) = part {
                let _ = write!(bed, ":{start}-{end}");
            }
            bed.extend_from_slice(if is_reverse { b"\t0\t-\n" } else { b"\t0\t+\n" });
        };
        match self {
            Self::Listed(labels, origins) => {
                let mut origin = origins[found.pattern()];
                loop {
                    line(labels.get(origin.label as usize), None, origin.is_reverse);
                    if origin.next == 0 {
                        break;
                    }
                    origin = origins[origin.next as usize];
                }
            }
            Self::Reference(labels, starts) => {
                let index = starts.partition_point(|&start| start <= found.pattern()) - 1;
                let start = found.pattern() - starts[index];
                let part = (start, start + found.range().len());
                line(labels.get(index), Some(part), found.is_reverse());
            }
        }
    }
}
