//! What an input's first bytes say of all its records.

use std::ops::Range;
use std::sync::Arc;

use bloomgrep_filters::Kernel;

use super::csv::{self, Table};
use super::json::Keys;
use super::options::{RecordFormat, RecordOptions};
use super::values::{TERMINATOR, Values};
use crate::base::{Error, Result};
use crate::input::Chunk;
use crate::list::TableHead;

pub(super) enum Kind {
    Table(Table),
    Json(Keys),
}

pub(crate) struct Layout {
    pub(super) kind: Kind,
    /// In the input, with its line end. Records begin after it, even if it is empty.
    pub header: Range<usize>,
    /// The byte by which lines are counted: LF, or else CR.
    pub line_end: u8,
}

/// Whether an input that begins with `head` is to be read as JSON.
pub(super) fn is_json(head: &[u8], options: &RecordOptions) -> bool {
    let mut signs = head.iter().filter(|byte| !byte.is_ascii_whitespace());
    match options.format {
        Some(format) => format == RecordFormat::JsonLines,
        None => matches!(
            (signs.next(), signs.next()),
            (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{'))
        ),
    }
}

impl Layout {
    /// `head` is whole lines. If it `is_whole`, it is all of the input.
    pub(super) fn new(head: &[u8], is_whole: bool, options: &RecordOptions) -> Result<Self> {
        let (kind, header) = match is_json(head, options) {
            true => (Kind::Json(read_keys(head, is_whole, options)?), 0..0),
            false => read_table(head, options).map_err(|error| match head.contains(&0) {
                true => Error::malformed("is not a CSV, TSV or JSON Lines file, but a binary one"),
                false => error,
            })?,
        };
        let from = header.end.saturating_sub(1);
        let first_end = memchr::memchr2(b'\n', b'\r', &head[from..])
            .map(|at| csv::after_line_end(head, from + at));
        Ok(Self {
            kind,
            header,
            line_end: first_end.map_or(b'\n', |end| head[end - 1]),
        })
    }

    pub fn of(chunk: &Chunk) -> Option<Arc<Self>> {
        chunk.layout.clone()?.downcast().ok()
    }

    /// Fails if the records so far lack a wanted key.
    pub fn check_seen(&self) -> Result<()> {
        match &self.kind {
            Kind::Json(keys) => keys.check_seen(),
            Kind::Table(_) => Ok(()),
        }
    }

    pub fn count_lines(&self, text: &[u8], values: &Values) -> u64 {
        let taken: usize = values
            .records
            .iter()
            .map(|record| record.range().len())
            .sum();
        let is_line_each = !self.is_table()
            && taken == text.len()
            && values
                .records
                .iter()
                .all(|record| text[record.range().end - 1] == self.line_end);
        (if is_line_each {
            values.records.len()
        } else {
            memchr::memchr_iter(self.line_end, text).count()
        }) as u64
    }

    /// `lines` of the head, with a terminator for each byte that may end a value.
    pub fn as_values(&self, lines: &[u8], splits_cells: bool) -> Vec<u8> {
        let ends_cell = |byte: u8| matches!(&self.kind, Kind::Table(table) if splits_cells && [table.head.delimiter, b'"'].contains(&byte));
        lines
            .iter()
            .map(|&byte| {
                if ends_cell(byte) || b"\r\n".contains(&byte) {
                    TERMINATOR
                } else {
                    byte
                }
            })
            .collect()
    }

    /// No name showed that the header is one.
    pub fn is_header_assumed(&self) -> bool {
        matches!(&self.kind, Kind::Table(table) if !table.head.is_named)
    }

    pub fn is_table(&self) -> bool {
        matches!(self.kind, Kind::Table(_))
    }
}

fn read_keys(head: &[u8], is_whole: bool, options: &RecordOptions) -> Result<Keys> {
    let first = head
        .trim_ascii_start()
        .split(|byte| b"\r\n".contains(byte))
        .next()
        .unwrap_or_default();
    if matches!(first.trim_ascii(), b"{" | b"[" | [b'[', b'{', .., b',']) {
        return Err(Error::malformed(
            "is JSON, but not with one record on each line; convert it with jq -c, or jq -c '.[]' for an array",
        ));
    }
    if first.starts_with(b"[") && options.format.is_none() {
        return Err(Error::malformed(
            "is a JSON array, not JSON Lines; convert it with jq -c '.[]'",
        ));
    }
    let keys = Keys::new(&options.columns, head)?;
    if is_whole && !first.is_empty() {
        let mut values = Values::default();
        keys.read(Kernel::best(), head, &mut Vec::new(), &mut values);
        if values.faults == 0 {
            keys.check_seen()?;
        }
    }
    Ok(keys)
}

fn read_table(head: &[u8], options: &RecordOptions) -> Result<(Kind, Range<usize>)> {
    let mut lines = head.to_vec();
    for at in memchr::memchr_iter(b'\r', head).filter(|&at| head.get(at + 1) != Some(&b'\n')) {
        lines[at] = b'\n';
    }
    let starts: Vec<_> = memchr::memchr_iter(b'\n', &lines)
        .map(|at| at + 1)
        .collect();
    let delimiters: &[u8] = match options.delimiter {
        Some(0 | b'"' | b' ' | b'\r' | b'\n' | 0x80..) => {
            return Err(Error::unsupported(
                "a table's delimiter must be ASCII, and no quote, space or line end",
            ));
        }
        Some(own) => &[own],
        None if options.format == Some(RecordFormat::Tsv) => b"\t",
        None => b",;\t|",
    };
    let mut table = Table::new(
        TableHead::read(lines, delimiters, &options.columns, !options.lacks_header)?,
        head,
    );
    table.head.is_padded |= options.trims;
    let start = (table.head.line as usize)
        .checked_sub(2)
        .map_or(0, |before| {
            starts.get(before).copied().unwrap_or(head.len())
        });
    let end = if table.head.width.is_some() {
        table.next_row(head, start)
    } else {
        start
    };
    Ok((Kind::Table(table), start..end))
}

/// One thread's state for decoding chunks.
#[derive(Default)]
pub(crate) struct Reader {
    pub values: Values,
    table: csv::Buffers,
    stops: Vec<u64>,
}

impl Reader {
    pub fn read(&mut self, kernel: Kernel, layout: &Layout, chunk: &Chunk) {
        let (text, values) = (chunk.text(), &mut self.values);
        values.clear();
        match &layout.kind {
            Kind::Json(keys) => keys.read(kernel, text, &mut self.stops, values),
            Kind::Table(table) => {
                let start = if chunk.offset == 0 {
                    layout.header.end
                } else {
                    0
                };
                table.read(kernel, text, start, &mut self.table, values);
                if memchr::memchr_iter(0, &values.text).count() > values.values.len() {
                    values.substitute_nuls();
                }
            }
        }
    }
}
