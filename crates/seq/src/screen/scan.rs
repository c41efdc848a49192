//! The search of one job's sequences.

use bloomgrep::Result;
use hashbrown::HashSet;

use crate::bases::{normalise, reverse_complement};
use crate::finder::{Buffers, Finder};
use crate::jobs::Job;
use crate::mates::stem;
use crate::names::{Found, Names};
use crate::options::{Options, Subject};

/// BED lines are handed over once there are this many bytes of them.
const BED_PIECE: usize = 256 << 10;
/// Every match is found for this many starts at a time, so that a long read takes little memory.
const STARTS: usize = 16 << 10;

/// What the earlier parts of a reference found in a job.
pub(super) struct Carried {
    /// 1 for each read that has a match, if one is enough.
    pub is_decided: Vec<u8>,
    /// Otherwise every match, in order.
    pub found: Vec<Found>,
}

impl Carried {
    pub fn new(reads: usize) -> Self {
        Self {
            is_decided: vec![0; reads],
            found: Vec::new(),
        }
    }
}

/// What all threads search with.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub finder: &'a Finder,
    pub names: &'a Names,
    /// The length of the longest target.
    pub longest: usize,
    pub options: &'a Options,
}

#[derive(Default)]
pub(super) struct Selection {
    pub is_selected: Vec<bool>,
    /// The targets that each read has, if they are counted.
    pub targets: Vec<usize>,
    pub bases: u64,
    pub longest_read: usize,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Scanner {
    /// A line for each sequence, with mates side by side. In a region, each strand has its own.
    text: Vec<u8>,
    /// Where each line ends, after its terminator.
    ends: Vec<usize>,
    /// The whole length of each line's sequence.
    lengths: Vec<usize>,
    lines_per_read: usize,
    buffers: Buffers,
}

impl Scanner {
    /// A read that is decided gets empty lines.
    fn lay_out(&mut self, search: Search<'_>, job: &Job, carried: &Carried) {
        let (
            options,
            Self {
                text,
                ends,
                lengths,
                ..
            },
        ) = (search.options, &mut *self);
        let (mut whole, mut reverse) = (Vec::new(), Vec::new());
        text.clear();
        ends.clear();
        lengths.clear();
        let mut end_line = |text: &mut Vec<u8>, length: usize| {
            text.push(b'\n');
            ends.push(text.len());
            lengths.push(length);
        };
        for (read, &is_decided) in carried.is_decided.iter().enumerate() {
            for side in &job.sides {
                let start = text.len();
                (side.batch).sequence_lines(side.record(read), |line| text.extend_from_slice(line));
                let len = text.len() - start;
                if is_decided != 0 || options.subject == Subject::Names {
                    text.truncate(start);
                }
                if options.subject == Subject::Names {
                    text.extend_from_slice(stem(side.name(read)));
                } else if let Some(region) = options.region {
                    whole.clear();
                    whole.extend(text.drain(start..));
                    text.extend_from_slice(&whole[region.within(whole.len())]);
                    if options.mirrors_region() {
                        end_line(text, len);
                        reverse_complement(&whole, &mut reverse);
                        text.extend_from_slice(&reverse[region.within(whole.len())]);
                    }
                } else if options.circular {
                    text.extend_from_within(
                        start..text.len().min(start + search.longest.saturating_sub(1)),
                    );
                }
                end_line(text, len);
            }
        }
        match options.subject {
            Subject::Bases if search.finder.needs_normal_text() => normalise(text),
            Subject::Protein => text.make_ascii_uppercase(),
            _ => {}
        }
        self.lines_per_read = job.sides.len() << u32::from(options.mirrors_region());
    }

    /// Marks the reads that have a match.
    fn decide(&mut self, search: Search<'_>, is_decided: &mut [u8]) {
        let (ends, mut line) = (&self.ends, 0);
        search
            .finder
            .find_lines(&self.text, &mut self.buffers, |at| {
                while line > 0 && ends[line - 1] > at {
                    line -= 1;
                }
                line += ends[line..].iter().take_while(|&&end| end <= at).count();
                is_decided[line >> self.lines_per_read.ilog2()] = 1;
                ends[line]
            });
    }

    /// Visits every match in order, with its line, for as long as `visit` returns true.
    fn for_each_match(
        &self,
        search: Search<'_>,
        mut earlier: &[Found],
        mut visit: impl FnMut(usize, &Found) -> Result<bool>,
    ) -> Result<bool> {
        let (mut all, mut line, step) = (Vec::new(), 0, STARTS.max(2 * search.longest));
        for first in (0..self.text.len()).step_by(step) {
            let (starts, own);
            starts = first..self.text.len().min(first + step);
            (own, earlier) =
                earlier.split_at(earlier.partition_point(|found| found.start < starts.end as u64));
            own.clone_into(&mut all);
            search
                .finder
                .find_all(&self.text, starts, search.longest, &mut all);
            search.names.order(&mut all);
            for found in &all {
                line += self.ends[line..]
                    .iter()
                    .take_while(|&&end| end as u64 <= found.start)
                    .count();
                // One that starts in the copy of a circle's beginning was found there already.
                let is_new =
                    !search.options.circular || self.offset(line, found) < self.lengths[line];
                if is_new && !visit(line, found)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn offset(&self, line: usize, found: &Found) -> usize {
        found.start as usize - line.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// Where a match starts in its sequence as that was read, and whether its line is the mirror.
    fn start_in_read(&self, search: Search<'_>, line: usize, found: &Found) -> (usize, bool) {
        let (options, len) = (search.options, self.lengths[line]);
        let before = options.region.map_or(0, |region| region.within(len).start);
        let start = before + self.offset(line, found);
        match options.mirrors_region() && line % 2 == 1 {
            true => (len - start - found.len as usize, true),
            false => (start, false),
        }
    }

    /// Adds what one part of a reference finds.
    pub fn carry(
        &mut self,
        search: Search<'_>,
        job: &Job,
        mut carried: Carried,
    ) -> Result<Carried> {
        self.lay_out(search, job, &carried);
        if search.options.wants_every_match() {
            let earlier = std::mem::take(&mut carried.found);
            self.for_each_match(search, &earlier, |_, &found| {
                carried.found.push(found);
                Ok(true)
            })?;
        } else {
            self.decide(search, &mut carried.is_decided);
        }
        Ok(carried)
    }

    pub fn select(
        &mut self,
        search: Search<'_>,
        job: &Job,
        carried: &Carried,
    ) -> Result<Selection> {
        self.lay_out(search, job, carried);
        let (options, mut is_decided, mut targets) =
            (search.options, carried.is_decided.clone(), Vec::new());
        if options.min_hits > 1 || options.counts_targets || !carried.found.is_empty() {
            let (mut hits, mut last, mut starts) = (vec![0; job.reads], None, HashSet::new());
            self.for_each_match(search, &carried.found, |line, found| {
                let read = line / self.lines_per_read;
                hits[read] += u64::from(if options.mirrors_region() {
                    // A sequence's two lines share its positions.
                    is_decided[read] == 0
                        && starts.insert((line / 2, self.start_in_read(search, line, found).0))
                } else {
                    last.replace(found.start) != Some(found.start)
                });
                is_decided[read] = u8::from(hits[read] >= options.min_hits);
                let target = options
                    .counts_targets
                    .then(|| (read, search.names.label_of(found)));
                targets.extend(target.filter(|own| targets.last() != Some(own)));
                Ok(true)
            })?;
            targets.sort_unstable();
            targets.dedup();
        } else {
            self.decide(search, &mut is_decided);
        }
        let lengths = self
            .lengths
            .iter()
            .step_by(self.lines_per_read / job.sides.len());
        Ok(Selection {
            is_selected: is_decided
                .iter()
                .map(|&own| (own != 0) != options.invert)
                .collect(),
            targets: targets.into_iter().map(|(_, target)| target).collect(),
            bases: lengths.map(|&len| len as u64).sum(),
            longest_read: self.lengths.iter().copied().max().unwrap_or(0),
        })
    }

    /// Gives `emit` the BED lines of the selected reads, piece by piece, while it returns true.
    pub fn locate(
        &mut self,
        search: Search<'_>,
        (job, carried): (&Job, &Carried),
        is_selected: &[bool],
        mut emit: impl FnMut(Vec<u8>) -> Result<bool>,
    ) -> Result<bool> {
        // Matches that were carried over keep their places only if no read is left out.
        let is_skipped = |&is_selected: &bool| u8::from(!is_selected && carried.found.is_empty());
        let skipped = Carried {
            is_decided: is_selected.iter().map(is_skipped).collect(),
            found: Vec::new(),
        };
        self.lay_out(search, job, &skipped);
        let (mut bed, strands) = (Vec::new(), self.lines_per_read / job.sides.len());
        let is_whole = self.for_each_match(search, &carried.found, |line, found| {
            let read = line / self.lines_per_read;
            if is_selected[read] {
                let (start, is_mirrored) = self.start_in_read(search, line, found);
                let name = job.sides[line / strands % job.sides.len()].name(read);
                (search.names).write_bed(
                    name,
                    start,
                    found.is_reverse() || is_mirrored,
                    found,
                    &mut bed,
                );
            }
            if bed.len() >= BED_PIECE {
                emit(std::mem::take(&mut bed))
            } else {
                Ok(true)
            }
        })?;
        Ok(is_whole && (bed.is_empty() || emit(bed)?))
    }
}
