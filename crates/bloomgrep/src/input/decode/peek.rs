//! A reader whose next bytes can be looked at before they are taken.

use std::io::{self, BufRead, Read};

use crate::input::opened::{Reader, read_some};

const CAPACITY: usize = 64 << 10;

/// What the first bytes of something say about it.
pub(in crate::input) enum Sniff<T> {
    Found(T),
    Absent,
    /// More bytes are needed.
    Undecided,
}

impl<T> Sniff<T> {
    pub(in crate::input) fn found(self) -> Option<T> {
        match self {
            Self::Found(found) => Some(found),
            Self::Absent | Self::Undecided => None,
        }
    }
}

pub(in crate::input) struct Peek {
    reader: Reader,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The reader has reported its end. A terminal would wait again if asked twice.
    pub ended: bool,
    /// The reader has failed, so the error that follows is not a decoder's.
    pub failed: bool,
}

impl Peek {
    pub(in crate::input) fn new(reader: Reader) -> Self {
        Self::with_first_read(reader, CAPACITY)
    }

    /// A small first read suits a reader that is only to be looked at for now.
    pub(in crate::input) fn with_first_read(reader: Reader, len: usize) -> Self {
        Self {
            reader,
            buffer: vec![0; len],
            start: 0,
            end: 0,
            ended: false,
            failed: false,
        }
    }

    pub(in crate::input) fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Shows `test` the next bytes and whether they are the last, and reads on only while it is
    /// undecided, so that a short line on a pipe is not held back.
    pub(in crate::input) fn sniff<T>(
        &mut self,
        test: impl Fn(&[u8], bool) -> Sniff<T>,
    ) -> io::Result<Option<T>> {
        loop {
            match test(self.buffered(), self.ended) {
                Sniff::Undecided if !self.ended => self.read_more()?,
                decided => return Ok(decided.found()),
            }
        }
    }

    /// The next bytes: at least `len`, unless the end comes first.
    pub(in crate::input) fn at_least(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.buffered().len() < len && !self.ended {
            self.read_more()?;
        }
        Ok(self.buffered())
    }

    fn read_more(&mut self) -> io::Result<()> {
        if self.end > 0 {
            self.buffer.resize(CAPACITY, 0);
        }
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);

        let read = read_some(&mut self.reader, &mut self.buffer[self.end..]);
        self.end += self.record(read)?;
        Ok(())
    }

    fn record(&mut self, read: io::Result<usize>) -> io::Result<usize> {
        self.ended = matches!(read, Ok(0));
        self.failed |= read.is_err();
        read
    }
}

impl Read for Peek {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end && !self.ended && buffer.len() >= CAPACITY / 2 {
            let read = read_some(&mut self.reader, buffer);
            return self.record(read);
        }
        let read = self.at_least(buffer.len().min(1))?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}

impl BufRead for Peek {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.at_least(1)
    }

    fn consume(&mut self, amount: usize) {
        self.start += amount;
    }
}
