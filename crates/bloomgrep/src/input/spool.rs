//! Bytes kept for later: in memory while they are few, then in a temporary file.

use std::fs::File;
use std::io::{self, Write};

use memmap2::Mmap;

use super::region::Region;
use crate::base::{Error, Result};

const MEMORY_LIMIT: usize = 1 << 20;

/// Written once from start to end, then read as a [`Region`].
#[derive(Default)]
pub(crate) struct Spool {
    /// The bytes that follow those in `file`.
    tail: Vec<u8>,
    /// Never has a name, so nothing is left behind however the process ends.
    file: Option<File>,
    len: u64,
    /// In place of [`MEMORY_LIMIT`].
    limit: Option<usize>,
}

impl Spool {
    /// A spool that keeps at most `bytes` in memory.
    pub(crate) fn with_buffer(bytes: usize) -> Self {
        Self {
            tail: Vec::with_capacity(bytes),
            limit: Some(bytes),
            ..Self::default()
        }
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    #[inline]
    pub(crate) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len() as u64;
        if self.tail.len() + bytes.len() <= self.limit.unwrap_or(MEMORY_LIMIT) {
            self.tail.extend_from_slice(bytes);
            return Ok(());
        }
        self.spill(bytes).map_err(Self::blame)
    }

    fn spill(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.write_all(&self.tail)?;
        self.tail.clear();
        file.write_all(bytes)
    }

    pub(crate) fn finish(self) -> Result<Region> {
        let Some(mut file) = self.file else {
            return Ok(Region::memory(self.tail));
        };
        file.write_all(&self.tail).map_err(Self::blame)?;
        Ok(Region::file(file, 0..self.len))
    }

    fn blame(cause: io::Error) -> Error {
        let message = format!("cannot write a temporary file: {cause}");
        Error::io(io::Error::new(cause.kind(), message)).at(tempfile::env::temp_dir())
    }
}

/// A finished spool, with all its bytes at hand.
pub(crate) struct Loaded {
    /// Reading a little from here takes less memory than touching the mapping.
    pub region: Region,
    map: Option<Mmap>,
}

impl Loaded {
    /// `region` must be a whole spool.
    pub(crate) fn new(region: Region) -> Result<Self> {
        #[allow(unsafe_code)]
        // SAFETY: the file has no name and is written no more, so nothing changes it.
        let map = region.as_file().map(|(file, _)| unsafe { Mmap::map(file) });
        Ok(Self {
            map: map.transpose().map_err(Spool::blame)?,
            region,
        })
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        self.map
            .as_deref()
            .or(self.region.as_memory())
            .unwrap_or_default()
    }
}
