//! One list of patterns, a line each, in a form that can be read many times.

use std::io::Read;
use std::ops::Range;
use std::path::PathBuf;

use crate::input::{
    Buffers, CHUNK_SIZE, Chunk, Framing, Input, Opened, Region, Stamp, check_line, read_some,
};
use crate::spool::Spool;
use crate::{Error, Result};

pub(super) struct ListFile {
    name: PathBuf,
    region: Region,
    stamp: Stamp,
}

impl ListFile {
    pub(super) fn open(input: Input) -> Result<Self> {
        let (name, opened) = input.open();
        let region = match opened {
            Ok(Opened::Region(region)) => Ok(region),
            Ok(Opened::Stream(reader)) => copy(reader),
            Err(cause) => Err(Error::io(cause)),
        };
        let region = region.map_err(|error| error.at(&name))?;
        let stamp = region.stamp().map_err(|error| error.at(&name))?;
        Ok(Self {
            name,
            region,
            stamp,
        })
    }

    pub(super) fn len(&self) -> u64 {
        self.region.len()
    }

    pub(super) fn jobs(&self) -> impl Iterator<Item = Range<u64>> {
        let framing = Framing::default();
        let starts = (0..self.len()).step_by(framing.chunk_size);
        starts.map(move |start| self.region.job_at(start, &framing))
    }

    pub(super) fn read(&self, job: Range<u64>, buffers: &Buffers) -> Result<Chunk> {
        (self.region.read_lines(job, &Framing::default(), buffers))
            .map_err(|error| error.at(&self.name))
    }

    /// Passes that saw different patterns could miss a match without a sign.
    pub(super) fn check_unchanged(&self) -> Result<()> {
        match self.region.stamp() {
            Ok(stamp) if stamp == self.stamp => Ok(()),
            Ok(_) => Err(Error::changed("pattern list changed while it was in use")),
            Err(error) => Err(error),
        }
        .map_err(|error| error.at(&self.name))
    }
}

fn copy(mut reader: impl Read) -> Result<Region> {
    let mut spool = Spool::default();
    let mut buffer = vec![0; CHUNK_SIZE];
    let mut line_start = 0;
    loop {
        let read = read_some(&mut reader, &mut buffer).map_err(Error::io)?;
        if read == 0 {
            return spool.finish();
        }
        if let Some(at) = memchr::memrchr(b'\n', &buffer[..read]) {
            line_start = spool.len() + at as u64 + 1;
        }
        spool.append(&buffer[..read])?;
        // An endless line is refused here, before it fills the disk.
        check_line((spool.len() - line_start) as usize, line_start)?;
    }
}
