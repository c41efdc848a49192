//! Splits a table into rows and cells.

use std::ops::ControlFlow;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::base::Result;
use crate::input::Region;
use crate::list::text;

/// A quote still open after this many bytes of a row is taken never to close.
const MAX_QUOTED: usize = 64 << 20;

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub delimiter: u8,
    pub quoting: bool,
}

#[derive(Clone, Default)]
pub(super) struct Row {
    /// The line on which the row starts.
    pub line: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    width: usize,
}

impl Row {
    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn cell(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends[..self.width].get(index)?;
        Some(&self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.width).filter_map(|index| self.cell(index))
    }

    /// The number of cells that are not blank.
    pub(super) fn filled(&self) -> usize {
        self.cells()
            .filter(|cell| !text::trim(cell).is_empty())
            .count()
    }

    /// Whether writing these cells gives `source`. The parser itself accepts any quotes, and
    /// would let a stray one swallow the rows that follow.
    fn is_well_quoted(&self, mut source: &[u8]) -> bool {
        self.cells().all(|cell| {
            let mut len = cell.len();
            if source.starts_with(b"\"") {
                len += 2 + memchr::memchr_iter(b'"', cell).count();
                if source.get(len - 1) != Some(&b'"') {
                    return false;
                }
            }
            source = source.get(len + 1..).unwrap_or_default();
            true
        })
    }
}

pub(super) enum End {
    /// The number of lines read.
    Lines(u64),
    /// The row that starts on this line has a quote that does not close at the end of a cell.
    BadQuote(u64),
}

/// Visits each row that is not blank.
pub(super) fn for_each_row(
    table: &Region,
    dialect: Dialect,
    mut visit: impl FnMut(&Row) -> Result<ControlFlow<()>>,
) -> Result<End> {
    let mut parser = Parser::new(dialect);
    let mut bad_quote = false;
    let lines = text::for_each_line(table, |number, line| {
        let missing_end: &[u8] = if line.ends_with(b"\n") { b"" } else { b"\n" };
        for mut rest in [line, missing_end] {
            while parser.feed(number, &mut rest) {
                bad_quote = dialect.quoting && !parser.row.is_well_quoted(&parser.source);
                let is_blank = parser.row.cells().all(|cell| text::trim(cell).is_empty());
                let stop = bad_quote || (!is_blank && visit(&parser.row)?.is_break());
                parser.start_row();
                if stop {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(match parser.source.len() {
            0..=MAX_QUOTED => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        })
    })?;
    Ok(if bad_quote || !parser.source.is_empty() {
        End::BadQuote(parser.row.line)
    } else {
        End::Lines(lines)
    })
}

struct Parser {
    reader: Reader,
    row: Row,
    /// The row so far, as the file has it.
    source: Vec<u8>,
    written: usize,
}

impl Parser {
    fn new(dialect: Dialect) -> Self {
        let mut builder = ReaderBuilder::new();
        let mut reader = builder
            .delimiter(dialect.delimiter)
            .quoting(dialect.quoting)
            .build();
        // Byte-order marks are the input layer's business, and the reader drops one if it is first.
        reader.read_record(b"\n", &mut [0], &mut [0]);
        Self {
            reader,
            row: Row::default(),
            source: Vec::new(),
            written: 0,
        }
    }

    fn start_row(&mut self) {
        self.source.clear();
        (self.written, self.row.width) = (0, 0);
    }

    /// Takes bytes from `rest`, and returns true if they complete a row.
    fn feed(&mut self, line: u64, rest: &mut &[u8]) -> bool {
        if self.source.is_empty() {
            self.row.line = line;
            while let [b'\r' | b'\n', after @ ..] = *rest {
                *rest = after;
            }
        }
        let Row {
            bytes, ends, width, ..
        } = &mut self.row;
        while !rest.is_empty() {
            let (result, read, written, cells) =
                (self.reader).read_record(rest, &mut bytes[self.written..], &mut ends[*width..]);
            self.source.extend_from_slice(&rest[..read]);
            *rest = &rest[read..];
            self.written += written;
            *width += cells;
            match result {
                ReadRecordResult::Record => return true,
                ReadRecordResult::OutputFull => bytes.resize(bytes.len() * 2 + 64, 0),
                ReadRecordResult::OutputEndsFull => ends.resize(ends.len() * 2 + 8, 0),
                ReadRecordResult::InputEmpty | ReadRecordResult::End => {}
            }
        }
        false
    }
}
