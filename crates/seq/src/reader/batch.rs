//! Whole records, and the text that they lie in.

use std::ops::Range;

use bloomgrep::internal::Lease;
use memchr::memchr;

/// Places in a batch's text.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    /// Of the header. A piece that continues a sequence has none, and starts with its sequence.
    pub(super) start: u32,
    pub(super) sequence: u32,
    pub(super) sequence_end: u32,
    /// After the last line end.
    pub(super) end: u32,
    /// The sequence may have line ends in it.
    pub(super) wrapped: bool,
}

impl Record {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn has_header(&self) -> bool {
        self.start < self.sequence
    }
}

#[derive(Default)]
pub(super) struct Storage {
    /// Its length only grows, so bytes are zeroed once and not for each read.
    pub text: Vec<u8>,
    pub records: Vec<Record>,
}

pub(crate) struct Batch {
    pub(super) storage: Lease<Storage>,
    /// The size of a buffer that a long record made grow. Otherwise 0.
    pub oversize: usize,
}

impl Batch {
    pub fn text(&self) -> &[u8] {
        &self.storage.text
    }

    pub fn records(&self) -> &[Record] {
        &self.storage.records
    }

    /// The first word of the header.
    pub fn name(&self, record: &Record) -> &[u8] {
        let header = &self.text()[record.start as usize + 1..record.sequence as usize];
        let mut words = header.trim_ascii_start().split(u8::is_ascii_whitespace);
        words.next().unwrap_or_default()
    }

    /// Visits the lines of the sequence, without the white space around them.
    #[inline]
    pub fn sequence_lines(&self, record: &Record, mut visit: impl FnMut(&[u8])) {
        let mut rest = &self.text()[record.sequence as usize..record.sequence_end as usize];
        if !record.wrapped {
            return visit(rest);
        }
        while !rest.is_empty() {
            let (line, after) = rest.split_at(memchr(b'\n', rest).map_or(rest.len(), |at| at + 1));
            visit(line.trim_ascii());
            rest = after;
        }
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        if self.oversize > 0 {
            *self.storage = Storage::default();
        }
    }
}

/// How far whole records reach, or what is wrong with the one after them.
pub(super) type Parsed = std::result::Result<usize, String>;
