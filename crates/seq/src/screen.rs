//! Runs the jobs on all threads, and delivers their results in order.

use std::ops::Range;
use std::{io, iter, ptr};

use bloomgrep::internal::try_ordered;
use bloomgrep::{Error, Result};

use crate::jobs::{Job, Jobs, Reads, Side};
use crate::options::{Options, Output};
use crate::scan::Scanner;
use crate::targets::Targets;

/// The bytes of long records that may be in memory before no more are read.
const MAX_OVERSIZE: usize = 64 << 20;

/// The most BED text that waits for its turn. A job with more is located when its turn comes.
const MAX_WAITING_BED: usize = 512 << 10;

struct Outcome {
    job: Job,
    selected: Vec<usize>,
    bases: u64,
    /// All of the job's BED lines, if they were wanted and few enough.
    bed: Option<Vec<u8>>,
    /// The first pair whose names differ.
    misnamed: Option<usize>,
}

/// Screens `reads` against `targets`. With `split`, second mates are written apart from the first.
///
/// # Errors
/// If an input cannot be read or is malformed, a record is too long, or `destination` fails. The results
/// up to that point have then been written.
pub fn screen(
    targets: &Targets,
    reads: Reads,
    split: bool,
    options: &Options,
    destination: &mut dyn Destination,
) -> Result<Totals> {
    let named = match (options.output, &targets.names) {
        (Output::Locations, Some(names)) => Some((targets, names)),
        (Output::Locations, None) => {
            return Err(Error::unsupported(
                "the targets were not built for locating",
            ));
        }
        _ => None,
    };
    let work = |scanner: &mut Scanner, job: Result<Job>| {
        let job = job?;
        let (selected, bases) = scanner.select(targets, &job, options);
        let mut bed = None;
        if let Some(named) = named {
            let mut lines = Vec::new();
            let is_whole = scanner.locate(named, &job, &selected, |piece| {
                lines.extend_from_slice(piece);
                Ok(lines.len() < MAX_WAITING_BED)
            })?;
            bed = is_whole.then_some(lines);
        }
        let misnamed = first_misnamed(&job);
        Ok(Outcome {
            job,
            selected,
            bases,
            bed,
            misnamed,
        })
    };

    let (mut totals, mut noted) = (Totals::default(), false);
    let mut deliver = |outcome: Outcome| {
        let Outcome { job, selected, .. } = &outcome;
        if let Some(pair) = outcome.misnamed.filter(|_| !noted) {
            noted = true;
            destination.note(&misnamed_note(job, pair, totals.reads));
        }
        let mut write =
            |first: &[u8], second: &[u8]| destination.write(first, second).map_err(Error::io);
        match (named, &outcome.bed) {
            (Some(_), Some(bed)) if bed.is_empty() => {}
            (Some(_), Some(bed)) => write(bed, &[])?,
            (Some(named), None) => {
                let emit = |piece: &[u8]| write(piece, &[]).map(|()| true);
                Scanner::default().locate(named, job, selected, emit)?;
            }
            (None, _) if options.output == Output::Count => {}
            (None, _) => write_records(job, selected, split, write)?,
        }
        totals.reads += job.reads as u64;
        totals.selected += selected.len() as u64;
        totals.bases += outcome.bases;
        destination.progress(&totals);
        Ok(())
    };

    // Jobs run ahead by count, not by size, so long records are taken a few at a time.
    let most_oversize = MAX_OVERSIZE.min(options.longest_record());
    let (mut jobs, mut at_end) = (Jobs::open(reads, options)?, false);
    while !at_end {
        let mut oversize = 0;
        let round = iter::from_fn(|| {
            if at_end || oversize >= most_oversize {
                return None;
            }
            let job = jobs.next_job().transpose();
            match &job {
                Some(Ok(job)) => oversize += job.oversize(),
                _ => at_end = true,
            }
            job
        });
        try_ordered(options.workers(), round, work, &mut deliver)?;
    }
    Ok(totals)
}

/// Records that follow one another in one batch.
struct Run<'a> {
    text: &'a [u8],
    range: Range<usize>,
}

impl<'a> Run<'a> {
    fn of(side: &'a Side, read: usize) -> Self {
        Self {
            text: side.batch.text(),
            range: side.record(read).range(),
        }
    }

    fn leads_to(&self, next: &Self) -> bool {
        ptr::eq(self.text, next.text) && self.range.end == next.range.start
    }

    fn bytes(&self) -> &'a [u8] {
        &self.text[self.range.clone()]
    }
}

fn write_records(
    job: &Job,
    selected: &[usize],
    split: bool,
    mut write: impl FnMut(&[u8], &[u8]) -> Result<()>,
) -> Result<()> {
    match &job.sides[..] {
        [first, second] if split => {
            let pairs =
                (selected.iter()).map(|&read| [Run::of(first, read), Run::of(second, read)]);
            join_runs(pairs, |[first, second]| {
                write(first.bytes(), second.bytes())
            })
        }
        sides => {
            let records = (selected.iter())
                .flat_map(|&read| sides.iter().map(move |side| [Run::of(side, read)]));
            join_runs(records, |[run]| write(run.bytes(), &[]))
        }
    }
}

/// Writes `N` outputs in step, in runs as long as all of them allow.
fn join_runs<'a, const N: usize>(
    mut records: impl Iterator<Item = [Run<'a>; N]>,
    mut write: impl FnMut([Run<'a>; N]) -> Result<()>,
) -> Result<()> {
    let Some(mut runs) = records.next() else {
        return Ok(());
    };
    for next in records {
        if iter::zip(&runs, &next).all(|(run, next)| run.leads_to(next)) {
            iter::zip(&mut runs, next).for_each(|(run, next)| run.range.end = next.range.end);
        } else {
            write(std::mem::replace(&mut runs, next))?;
        }
    }
    write(runs)
}

fn first_misnamed(job: &Job) -> Option<usize> {
    fn stem(name: &[u8]) -> &[u8] {
        match name {
            [stem @ .., b'/', b'1' | b'2'] => stem,
            _ => name,
        }
    }
    let [first, second] = &job.sides[..] else {
        return None;
    };
    (0..job.reads).find(|&pair| stem(first.name(pair)) != stem(second.name(pair)))
}

fn misnamed_note(job: &Job, pair: usize, pairs_before: u64) -> String {
    let name = |side: usize| job.sides[side].name(pair).escape_ascii();
    format!(
        "the mates of pair {} have different names, '{}' and '{}'; \
         are the reads paired and in order?",
        pairs_before + pair as u64 + 1,
        name(0),
        name(1)
    )
}

/// Receives results in input order.
pub trait Destination: Send {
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
