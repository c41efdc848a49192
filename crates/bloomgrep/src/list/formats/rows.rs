//! Splits a table into rows and cells.

use std::ops::ControlFlow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::base::Result;
use crate::input::Region;
use crate::list::text;

/// A quote still open after this many bytes of a row is taken never to close.
const MAX_QUOTED: usize = 64 << 20;

const ZEEK_HEADS: [&str; 8] = [
    "#separator",
    "#set_separator",
    "#empty_field",
    "#unset_field",
    "#path",
    "#types",
    "#open",
    "#close",
];

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub delimiter: u8,
    pub quoting: bool,
    /// Text may follow a cell's closing quote, as in `"a "b" c"`, if the row is on one line.
    pub forgives: bool,
}

#[derive(Clone, Default)]
pub(super) struct Row {
    /// The line on which the row starts.
    pub line: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// The cells whose quotes do not enclose them.
    pub sloppy: Vec<usize>,
    starts_with_mark: bool,
}

impl Row {
    pub(super) fn width(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn cell(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends.get(index)?;
        Some(&self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.width()).filter_map(|index| self.cell(index))
    }

    /// The number of cells that are not blank.
    pub(super) fn filled(&self) -> usize {
        self.cells()
            .filter(|cell| !text::trim(cell).is_empty())
            .count()
    }

    /// `#` and a word is left to be a pattern, such as a tag or a colour.
    pub(super) fn is_comment(&self) -> bool {
        let is_zeek = |word: &[u8]| {
            ZEEK_HEADS
                .iter()
                .any(|own| word.split(|&byte| byte == b' ').next() == Some(own.as_bytes()))
        };
        self.starts_with_mark
            && self.cell(0).is_some_and(|cell| {
                matches!(cell, [_] | [_, b' ' | b'\t' | b'#' | b'"', ..]) || is_zeek(cell)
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
        // In Zeek's files, this word stands before the names of the columns.
        let (mark, line): (&[u8], _) = line
            .strip_prefix(b"#fields\t")
            .map_or((b"", line), |names| (b"# ", names));
        for mut rest in [mark, line, missing_end] {
            while parser.feed(number, &mut rest) {
                // A stray quote must not swallow the rows that follow.
                bad_quote = !parser.row.sloppy.is_empty()
                    && (!dialect.forgives || parser.row.line < number);
                let is_blank = parser.row.cells().all(|cell| text::trim(cell).is_empty());
                let stop = bad_quote || (!is_blank && visit(&parser.row)?.is_break());
                parser.start_row();
                if stop {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(match parser.taken {
            0..=MAX_QUOTED => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        })
    })?;
    Ok(if bad_quote || parser.taken > 0 {
        End::BadQuote(parser.row.line)
    } else {
        End::Lines(lines)
    })
}

struct Parser {
    reader: Reader,
    quoting: bool,
    row: Row,
    /// The bytes of the file that the row has taken so far, and how many of those its last cell.
    taken: usize,
    cell_taken: usize,
    is_quoted: bool,
    last_taken: u8,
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
        reader.read_field(b"\n", &mut [0]);
        Self {
            reader,
            quoting: dialect.quoting,
            row: Row::default(),
            taken: 0,
            cell_taken: 0,
            is_quoted: false,
            last_taken: 0,
            written: 0,
        }
    }

    fn start_row(&mut self) {
        self.row.ends.clear();
        self.row.sloppy.clear();
        (self.taken, self.written) = (0, 0);
    }

    /// Takes bytes from `rest`, and returns true if they complete a row.
    fn feed(&mut self, line: u64, rest: &mut &[u8]) -> bool {
        if self.taken == 0 {
            while let [b'\r' | b'\n', after @ ..] = *rest {
                *rest = after;
            }
            (self.row.line, self.row.starts_with_mark) = (line, rest.starts_with(b"#"));
        }
        while !rest.is_empty() {
            if self.cell_taken == 0 {
                let spaces = rest.iter().take_while(|&&byte| byte == b' ').count();
                self.is_quoted = self.quoting && rest.get(spaces) == Some(&b'"');
                *rest = &rest[if self.is_quoted { spaces } else { 0 }..];
            }
            let Row {
                bytes,
                ends,
                sloppy,
                ..
            } = &mut self.row;
            let (result, read, written) = self.reader.read_field(rest, &mut bytes[self.written..]);
            let has_ended = matches!(result, ReadFieldResult::Field { .. });
            self.last_taken = *rest[..read - usize::from(has_ended)]
                .last()
                .unwrap_or(&self.last_taken);
            *rest = &rest[read..];
            (self.taken, self.cell_taken) = (self.taken + read, self.cell_taken + read);
            self.written += written;
            match result {
                ReadFieldResult::Field { record_end } => {
                    let cell = &bytes[*ends.last().unwrap_or(&0)..self.written];
                    let when_written = || cell.len() + memchr::memchr_iter(b'"', cell).count() + 3;
                    if self.is_quoted
                        && (self.last_taken, self.cell_taken) != (b'"', when_written())
                    {
                        sloppy.push(ends.len());
                    }
                    ends.push(self.written);
                    self.cell_taken = 0;
                    if record_end {
                        return true;
                    }
                }
                ReadFieldResult::OutputFull => bytes.resize(bytes.len() * 2 + 64, 0),
                ReadFieldResult::InputEmpty | ReadFieldResult::End => {}
            }
        }
        false
    }
}
