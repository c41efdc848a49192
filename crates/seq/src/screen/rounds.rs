//! Passes over the reads. A reference in parts takes one for each, and what the earlier ones found
//! waits in a temporary file, job by job.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::iter;

use bloomgrep::internal::try_ordered;
use bloomgrep::{Error, Input, Result};
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::destination::gather;
use super::scan::{Carried, Scanner};
use crate::jobs::{Job, Jobs, Reads};
use crate::names::Found;
use crate::options::Options;

/// The bytes of long records that may be in memory before no more are read.
const MAX_OVERSIZE: usize = 64 << 20;

/// The reads, and how to have them again.
pub struct Source<'a> {
    /// They are opened when they are needed.
    pub reads: Reads,
    /// Without it, reads that are needed more than once are copied to a temporary file.
    pub again: Option<&'a dyn Fn() -> Reads>,
}

fn in_temporary(error: io::Error) -> Error {
    Error::io(error).at(tempfile::env::temp_dir())
}

/// A temporary file that is written from start to end.
pub(super) struct Tape(BufWriter<File>);

impl Tape {
    pub fn new() -> Result<Self> {
        Ok(Self(BufWriter::new(
            tempfile::tempfile().map_err(in_temporary)?,
        )))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(in_temporary)
    }

    pub fn keep(&mut self, carried: &Carried) -> Result<()> {
        self.write(cast_slice(&[
            carried.is_decided.len() as u64,
            carried.found.len() as u64,
        ]))?;
        self.write(&carried.is_decided)?;
        self.write(cast_slice(&carried.found))
    }

    pub fn finish(self) -> Result<File> {
        self.0
            .into_inner()
            .map_err(|error| in_temporary(error.into_error()))
    }
}

fn rewound(file: &File) -> Result<File> {
    let mut copy = file.try_clone().map_err(in_temporary)?;
    copy.rewind().map_err(in_temporary)?;
    Ok(copy)
}

fn changed() -> Error {
    Error::malformed("the reads changed between two passes over them")
}

fn read_carried(tape: &mut impl Read, job: &Job) -> Result<Carried> {
    let mut lengths = [0_u64; 2];
    if tape.read_exact(cast_slice_mut(&mut lengths)).is_err() || lengths[0] != job.reads as u64 {
        return Err(changed());
    }
    let (mut is_decided, mut found) = (
        vec![0; job.reads],
        vec![Found::zeroed(); lengths[1] as usize],
    );
    (tape
        .read_exact(&mut is_decided)
        .and_then(|()| tape.read_exact(cast_slice_mut(&mut found))))
    .map_err(in_temporary)?;
    Ok(Carried { is_decided, found })
}

impl<'a> Source<'a> {
    /// What gives the reads any number of times.
    pub(super) fn repeated(self, options: &Options) -> Result<Box<dyn Fn() -> Result<Reads> + 'a>> {
        if let Some(again) = self.again {
            return Ok(Box::new(move || Ok(again())));
        }
        let (has_mates, mut tape) = (!matches!(self.reads, Reads::Single(_)), Tape::new()?);
        let work = |_: &mut Scanner, job: Job, _| Ok(gather(&job, 0..job.reads, &[None]));
        for_each_job(self.reads, None, options, work, |pieces| {
            tape.write(&pieces[0].bytes)
        })?;
        let file = tape.finish()?;
        Ok(Box::new(move || {
            let input = Input::reader(rewound(&file)?).named("(copy of the reads)");
            Ok(if has_mates {
                Reads::Interleaved(input)
            } else {
                Reads::Single(input)
            })
        }))
    }
}

/// Runs `work` on all threads, with what is on the `earlier` tape, and delivers its results in order.
pub(super) fn for_each_job<T: Send>(
    reads: Reads,
    earlier: Option<&File>,
    options: &Options,
    work: impl Fn(&mut Scanner, Job, Carried) -> Result<T> + Sync,
    mut deliver: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let mut earlier = earlier.map(rewound).transpose()?.map(BufReader::new);
    let (mut jobs, mut at_end) = (Jobs::open(reads, options)?, false);
    let mut next_job = || match (jobs.next_job()?, &mut earlier) {
        (Some(job), Some(tape)) => Ok(Some((read_carried(tape, &job)?, job))),
        (None, Some(tape)) => tape.bytes().next().map_or(Ok(None), |_| Err(changed())),
        (job, None) => Ok(job.map(|job| (Carried::new(job.reads), job))),
    };
    // Jobs run ahead by count, not by size, so long records are taken a few at a time.
    let most_oversize = MAX_OVERSIZE.min(options.longest_record());
    while !at_end {
        let mut oversize = 0;
        let some = iter::from_fn(|| {
            if at_end || oversize >= most_oversize {
                return None;
            }
            let job: Option<Result<(Carried, Job)>> = next_job().transpose();
            match &job {
                Some(Ok((_, job))) => oversize += job.oversize(),
                _ => at_end = true,
            }
            job
        });
        let work = |scanner: &mut Scanner, job: Result<(Carried, Job)>| {
            job.and_then(|(carried, job)| work(scanner, job, carried))
        };
        try_ordered(options.workers(), some, work, &mut deliver)?;
    }
    Ok(())
}
