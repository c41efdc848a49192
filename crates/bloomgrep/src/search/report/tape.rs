//! Numbers and keys in a spool, written once and read in order through small buffers.

use super::table::KEY_OVERHEAD;
use crate::base::{Error, Result};
use crate::input::{Region, Spool};

/// A number takes 7 bits a byte.
const LONGEST_NUMBER: usize = 10;

pub(super) struct TapeWriter {
    spool: Spool,
    buffer_size: usize,
    records: u64,
}

impl TapeWriter {
    /// Hundreds of tapes can be open at once, so each takes a small part of the report's `memory`.
    pub(super) fn new(memory: usize) -> Self {
        let buffer_size = (memory / 1024).max(1 << 10);
        Self {
            spool: Spool::with_buffer(buffer_size),
            buffer_size,
            records: 0,
        }
    }

    #[inline]
    pub(super) fn number(&mut self, mut number: u64) -> Result<()> {
        while number >= 0x80 {
            self.spool.append(&[number as u8 | 0x80])?;
            number >>= 7;
        }
        self.spool.append(&[number as u8])
    }

    pub(super) fn record(&mut self, key: &[u8], count: u64) -> Result<()> {
        self.records += 1;
        self.number(count)?;
        self.number(key.len() as u64)?;
        self.spool.append(key)
    }

    pub(super) fn finish(self) -> Result<Tape> {
        Ok(Tape {
            region: self.spool.finish()?,
            buffer_size: self.buffer_size,
            records: self.records,
        })
    }
}

pub(super) struct Tape {
    region: Region,
    buffer_size: usize,
    records: u64,
}

impl Counted for Tape {
    fn memory(&self) -> u64 {
        self.region.len() + self.records * KEY_OVERHEAD as u64
    }

    fn each(&self, visit: &mut Visit<'_>) -> Result<bool> {
        let mut head = Head::default();
        for _ in 0..self.records {
            let count = head.number(self)?;
            let len = head.number(self)? as usize;
            if !visit(head.bytes(self, len)?, count)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A reader's place on a tape.
#[derive(Default)]
pub(super) struct Head {
    buffer: Vec<u8>,
    taken: usize,
    /// Where the buffer starts.
    position: u64,
}

impl Head {
    /// What is buffered, which is at least `len` bytes if the tape has them.
    #[inline]
    fn peek(&mut self, tape: &Tape, len: usize) -> Result<&[u8]> {
        let end = self.position + self.buffer.len() as u64;
        if self.buffer.len() - self.taken < len && end < tape.region.len() {
            self.position += std::mem::take(&mut self.taken) as u64;
            let rest = tape.region.len() - self.position;
            let size = rest.min(len.max(tape.buffer_size) as u64);
            self.buffer.resize(size as usize, 0);
            (tape.region)
                .read_range(self.position..self.position + size, &mut self.buffer)
                .map_err(|error| error.at(tempfile::env::temp_dir()))?;
        }
        Ok(&self.buffer[self.taken..])
    }

    #[inline]
    pub(super) fn number(&mut self, tape: &Tape) -> Result<u64> {
        let bytes = self.peek(tape, LONGEST_NUMBER)?;
        let last = (bytes.iter().position(|&byte| byte < 0x80)).ok_or_else(ran_out)?;
        let digits = bytes[..=last].iter().rev();
        let number = digits.fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f));
        self.taken += last + 1;
        Ok(number)
    }

    fn bytes(&mut self, tape: &Tape, len: usize) -> Result<&[u8]> {
        self.peek(tape, len)?;
        self.taken += len;
        (self.buffer.get(self.taken - len..self.taken)).ok_or_else(ran_out)
    }
}

/// Tapes are read in step with the list that they were written from.
fn ran_out() -> Error {
    Error::changed("the list changed while it was being read")
}

/// Takes a key and a count, and says whether to go on.
pub(super) type Visit<'a> = dyn FnMut(&[u8], u64) -> Result<bool> + Send + 'a;

/// Keys with counts, and after them the list's keys, each with a count of 0.
pub(crate) trait Counted {
    /// About what a table of all the keys would take.
    fn memory(&self) -> u64;

    /// False if `visit` stopped it.
    fn each(&self, visit: &mut Visit<'_>) -> Result<bool>;
}
