//! Inputs of known size, which many threads read at once.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::time::SystemTime;

use super::chunk::{Buffers, Chunk, Framing, ZEROS_AT_CUT, room};
use crate::base::{Error, Result};

/// Read past a job's end along with it, so that the last line rarely needs a second read.
pub(super) const OVERSHOOT: usize = 1 << 10;

const CACHE_LINE: usize = 64;

/// The largest single read while following a long line.
const MAX_STEP: usize = 1 << 20;

/// Bytes that can be read at any position, any number of times.
pub(crate) struct Region(Store);

enum Store {
    Memory(Vec<u8>),
    File(File, Range<u64>),
}

/// Differs after a file was written to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Stamp(u64, Option<SystemTime>);

impl Stamp {
    pub(super) fn file_len(self) -> u64 {
        self.0
    }
}

impl Region {
    pub(crate) fn memory(bytes: Vec<u8>) -> Self {
        Self(Store::Memory(bytes))
    }

    pub(crate) fn file(file: File, range: Range<u64>) -> Self {
        Self(Store::File(file, range))
    }

    pub(super) fn without_first(mut self, len: usize) -> Self {
        match &mut self.0 {
            Store::Memory(bytes) => drop(bytes.drain(..len)),
            Store::File(_, range) => range.start += len as u64,
        }
        self
    }

    pub(crate) fn into_reader(self) -> impl Read + Send {
        RegionReader {
            region: self,
            position: 0,
        }
    }

    /// `None` for bytes in memory, or if the system has no descriptor to spare.
    pub(super) fn try_clone(&self) -> Option<Self> {
        let (file, range) = self.as_file()?;
        Some(Self::file(file.try_clone().ok()?, range.clone()))
    }

    pub(crate) fn len(&self) -> u64 {
        match &self.0 {
            Store::Memory(bytes) => bytes.len() as u64,
            Store::File(_, range) => range.end - range.start,
        }
    }

    pub(super) fn as_file(&self) -> Option<(&File, &Range<u64>)> {
        match &self.0 {
            Store::Memory(_) => None,
            Store::File(file, range) => Some((file, range)),
        }
    }

    pub(super) fn as_memory(&self) -> Option<&[u8]> {
        match &self.0 {
            Store::Memory(bytes) => Some(bytes),
            Store::File(..) => None,
        }
    }

    pub(crate) fn stamp(&self) -> Result<Stamp> {
        let Store::File(file, _) = &self.0 else {
            return Ok(Stamp(self.len(), None));
        };
        let metadata = file.metadata().map_err(Error::io)?;
        Ok(Stamp(metadata.len(), metadata.modified().ok()))
    }

    /// The job that starts at `start`: the range in which its lines begin.
    pub(crate) fn job_at(&self, start: u64, framing: &Framing) -> Range<u64> {
        start..self.len().min(start + framing.chunk_size as u64)
    }

    /// Reads the lines that begin in `job`, each to its end.
    ///
    /// A job inside a long line reads only its own range, so such a line is read twice in all.
    pub(crate) fn read_lines(
        &self,
        job: Range<u64>,
        framing: &Framing,
        buffers: &Buffers,
    ) -> Result<Chunk> {
        // The byte before the job says whether a line begins at its first byte.
        let from = job.start.saturating_sub(1);
        let owned = (job.end - from) as usize;
        let mut buffer = buffers.lease();
        let mut step = OVERSHOOT.min(framing.chunk_size);
        // Some AMD CPUs copy three times as slowly to an address just past the source's in its page.
        let address = room(&mut buffer, 0..CACHE_LINE + owned + step)?.as_ptr() as usize;
        let position = from + self.as_file().map_or(0, |(_, range)| range.start);
        let lead = (position as usize).wrapping_sub(address) % CACHE_LINE;
        let offset = |at: usize| from + (at - lead) as u64;
        let mut filled = lead + self.read_at(from, &mut buffer[lead..][..owned + step])?;
        let mut at_end = filled < lead + owned + step;

        let last_owned = (lead + owned.saturating_sub(1)).min(filled);
        let start = match job.start {
            0 => lead,
            _ if self.is_cut(job.start, framing)? => lead + 1,
            _ => match framing.first_end(&buffer[lead..last_owned]) {
                Some(start) => lead + start,
                None => return Ok(Chunk::new(buffer, 0..0, job.end)),
            },
        };

        let (mut searched, mut next_job) = (last_owned, job.end);
        let end = loop {
            let line_end = framing
                .first_end(&buffer[searched..filled])
                .map(|end| searched + end);
            while framing.cuts_zeros && next_job <= offset(line_end.unwrap_or(filled)) {
                if self.is_cut(next_job, framing)? {
                    let end = lead + (next_job - from) as usize;
                    return Ok(Chunk::new(buffer, start..end, offset(start)).cut(framing));
                }
                next_job += framing.chunk_size as u64;
            }
            if let Some(end) = line_end {
                break end;
            }
            if at_end {
                break filled;
            }
            framing.check_line(
                filled - last_owned,
                from + framing.last_end(&buffer[lead..last_owned]).unwrap_or(0) as u64,
            )?;
            searched = filled;
            step = (step * 4).min(MAX_STEP).min(framing.max_line / 8);
            let more = room(&mut buffer, filled..filled + step)?;
            let read = self.read_at(offset(filled), more)?;
            at_end = read < step;
            filled += read;
        };
        Ok(Chunk::new(buffer, start..end, offset(start)))
    }

    /// Whether a line that runs over `position`, where a job starts, is cut there.
    fn is_cut(&self, position: u64, framing: &Framing) -> Result<bool> {
        let Some(start) = position
            .checked_sub(ZEROS_AT_CUT as u64)
            .filter(|_| framing.cuts_zeros)
        else {
            return Ok(false);
        };
        let mut around = [1; 2 * ZEROS_AT_CUT];
        self.read_at(start, &mut around)?;
        Ok(around == [0; _])
    }

    /// Reads `range` into the front of `buffer`.
    pub(crate) fn read_range(&self, range: Range<u64>, buffer: &mut Vec<u8>) -> Result<()> {
        let target = room(buffer, 0..(range.end - range.start) as usize)?;
        if self.read_at(range.start, target)? < target.len() {
            return Err(Error::io(io::ErrorKind::UnexpectedEof.into()));
        }
        Ok(())
    }

    /// Fills `buffer` from `position`, or as much of it as the region has.
    pub(crate) fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let wanted = self.len().saturating_sub(position).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..wanted];
        match &self.0 {
            _ if wanted == 0 => Ok(0),
            Store::Memory(bytes) => {
                buffer.copy_from_slice(&bytes[position as usize..][..wanted]);
                Ok(wanted)
            }
            Store::File(file, range) => read_file(file, range.start + position, range.end, buffer),
        }
    }
}

struct RegionReader {
    region: Region,
    position: u64,
}

impl Read for RegionReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.region.read_at(self.position, buffer)?;
        self.position += read as u64;
        Ok(read)
    }
}

fn read_file(file: &File, position: u64, size: u64, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match file.read_at(&mut buffer[filled..], position + filled as u64) {
            // Files under /sys hold less than their size says, and that size stays the same.
            Ok(0) if file.metadata().map_err(Error::io)?.len() == size => break,
            Ok(0) => return Err(Error::changed("file shrank while it was being read")),
            Ok(read) => filled += read,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::io(error)),
        }
    }
    Ok(filled)
}
