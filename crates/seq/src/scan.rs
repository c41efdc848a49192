//! The search of one job's sequences.

use std::ops::Range;

use bloomgrep::Result;
use bloomgrep::internal::Scratch;

use crate::bases::normalise;
use crate::jobs::Job;
use crate::names::Names;
use crate::options::Options;
use crate::targets::Targets;

/// BED lines are handed over once there are this many bytes of them.
const BED_PIECE: usize = 256 << 10;

/// One thread's buffers.
#[derive(Default)]
pub(crate) struct Scanner {
    /// A line for each sequence, with mates side by side.
    text: Vec<u8>,
    /// Where each line ends, after its terminator.
    ends: Vec<usize>,
    hits: Vec<u64>,
    lines: Vec<Range<usize>>,
    scratch: Scratch,
}

impl Scanner {
    fn lay_out(&mut self, targets: &Targets, job: &Job, reads: impl Iterator<Item = usize>) {
        let Self { text, ends, .. } = self;
        text.clear();
        ends.clear();
        for read in reads {
            for side in &job.sides {
                (side.batch).sequence_lines(side.record(read), |line| text.extend_from_slice(line));
                text.push(b'\n');
                ends.push(text.len());
            }
        }
        if targets.wants_normal_text {
            normalise(text);
        }
    }

    /// The job's selected reads, and the number of bases in all of its reads.
    pub fn select(&mut self, targets: &Targets, job: &Job, options: &Options) -> (Vec<usize>, u64) {
        self.lay_out(targets, job, 0..job.reads);
        let Self {
            text,
            ends,
            hits,
            lines,
            scratch,
        } = self;
        hits.clear();
        hits.resize(job.reads, 0);
        let (mut line, paired) = (0, usize::from(job.sides.len() == 2));
        let mut count = |start: usize| {
            while ends[line] <= start {
                line += 1;
            }
            hits[line >> paired] += 1;
        };
        if options.min_hits <= 1 {
            targets.matcher.matching_lines(text, scratch, lines);
            lines.iter().for_each(|line| count(line.start));
        } else {
            let mut last = None;
            for found in targets.matcher.find_overlapping_iter(text) {
                if last.replace(found.start()) != Some(found.start()) {
                    count(found.start());
                }
            }
        }
        let is_selected = |&read: &usize| (hits[read] >= options.min_hits) != options.invert;
        let selected = (0..job.reads).filter(is_selected).collect();
        (selected, (text.len() - ends.len()) as u64)
    }

    /// Gives `emit` the BED lines of `reads`, piece by piece, for as long as it returns true.
    pub fn locate(
        &mut self,
        (targets, names): (&Targets, &Names),
        job: &Job,
        reads: &[usize],
        mut emit: impl FnMut(&[u8]) -> Result<bool>,
    ) -> Result<bool> {
        self.lay_out(targets, job, reads.iter().copied());
        let (mut bed, mates) = (Vec::new(), job.sides.len());
        let (mut next_line, mut line, mut name) = (0, 0..0, &[][..]);
        for found in targets.matcher.find_overlapping_iter(&self.text) {
            while line.end <= found.start() {
                line = line.end..self.ends[next_line];
                name = job.sides[next_line % mates].name(reads[next_line / mates]);
                next_line += 1;
            }
            names.write_bed(name, line.start, &found, &mut bed);
            if bed.len() >= BED_PIECE {
                if !emit(&bed)? {
                    return Ok(false);
                }
                bed.clear();
            }
        }
        Ok(bed.is_empty() || emit(&bed)?)
    }
}
