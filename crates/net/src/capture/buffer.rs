//! A window on a capture's bytes, and errors that say where it stands.

use std::fmt::Display;
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::path::PathBuf;

use bloomgrep::{Error, Input, Result, internal};

/// Leaves most of the second-level cache to the filters.
const CAPACITY: usize = 64 << 10;

/// The largest frame, or pcapng block, that is read.
const MAX_RECORD: usize = 16 << 20;

pub(super) struct Buffer {
    path: PathBuf,
    reader: Box<dyn Read + Send>,
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    /// The offset in the capture of `bytes[0]`.
    origin: u64,
    was_short: bool,
}

impl Buffer {
    pub fn open(input: Input) -> Result<Self> {
        Ok(Self {
            path: input.name().to_owned(),
            reader: internal::binary_reader(input)?,
            bytes: vec![0; CAPACITY],
            start: 0,
            end: 0,
            origin: 0,
            was_short: false,
        })
    }

    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// Passes `len` bytes. They stay at the place returned until more are asked for.
    #[inline]
    pub fn consume(&mut self, len: usize) -> usize {
        self.start += len;
        self.start - len
    }

    #[inline]
    pub fn get(&self, place: Range<usize>) -> &[u8] {
        &self.bytes[place]
    }

    /// Whether the last read gave less than it was asked for.
    pub fn was_short(&self) -> bool {
        self.was_short
    }

    /// Reads until `len` bytes are unread. False if the capture ends first.
    #[inline]
    pub fn fill(&mut self, len: usize) -> Result<bool> {
        if self.end - self.start >= len {
            return Ok(true);
        }
        self.read_more(len)
    }

    /// The next `len` bytes, which are those of `what`.
    #[inline]
    pub fn require(&mut self, len: usize, what: &str) -> Result<&[u8]> {
        if !self.fill(len)? {
            return Err(self.cut(what));
        }
        Ok(&self.unread()[..len])
    }

    #[inline]
    pub fn check_size(&self, len: u32, what: &str) -> Result<usize> {
        if len as usize > MAX_RECORD {
            let limit = MAX_RECORD >> 20;
            let cause = format!("{what} claims {len} bytes, and the limit is {limit} MiB");
            return Err(self.damaged(cause));
        }
        Ok(len as usize)
    }

    #[cold]
    fn read_more(&mut self, len: usize) -> Result<bool> {
        self.bytes.copy_within(self.start..self.end, 0);
        self.origin += self.start as u64;
        (self.start, self.end) = (0, self.end - self.start);
        if self.bytes.len() < len {
            self.bytes.resize(len + CAPACITY, 0);
        }
        while self.end < len {
            match self.reader.read(&mut self.bytes[self.end..]) {
                Ok(0) => return Ok(false),
                Ok(read) => self.end += read,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(internal::io_error(Some(&self.path), cause)),
            }
        }
        self.was_short = self.end < self.bytes.len();
        Ok(true)
    }

    fn offset(&self) -> u64 {
        self.origin + self.start as u64
    }

    #[cold]
    fn cut(&self, what: &str) -> Error {
        let (start, end) = (self.offset(), self.origin + self.end as u64);
        self.fault(format!(
            "the capture is cut short at offset {end}, inside {what} that starts at offset {start}"
        ))
    }

    #[cold]
    pub fn damaged(&self, cause: impl Display) -> Error {
        let offset = self.offset();
        self.fault(format!(
            "the capture is damaged at offset {offset}: {cause}"
        ))
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        internal::malformed(&self.path, message)
    }
}
