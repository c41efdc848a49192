//! From a chunk of a table to its values.

use std::ops::Range;

use bloomgrep_filters::Kernel;
use memchr::{memchr, memchr2};

use super::marks::Marks;
use super::row::{after_line_end, read_row};
use crate::base::append;
use crate::engine::simd::{ByteTables, compiled_for};
use crate::list::TableHead;
use crate::record::values::{Fault, Style, Values};

pub(in crate::record) struct Table {
    pub head: TableHead,
    delimiter: ByteTables,
    /// It is TSV, and its start does not show that its writer quotes cells.
    may_lack_quoting: bool,
}

#[derive(Default)]
pub(in crate::record) struct Buffers {
    marks: Marks,
    cells: Vec<Range<usize>>,
}

/// Whether another delimiter would divide a row of one cell into `width`.
#[cold]
fn is_other_table(row: &[u8], width: usize) -> bool {
    let divides = |&own: &u8| memchr::memchr_iter(own, row).count() + 1 == width;
    !matches!(row, [b'"' | b'#', ..]) && b",;\t|".iter().any(divides)
}

impl Table {
    pub fn new(head: TableHead, start: &[u8]) -> Self {
        let has = |sign: &[u8]| memchr::memmem::find(start, sign).is_some();
        Self {
            may_lack_quoting: head.delimiter == b'\t' && !has(b"\"\"") && !has(b"\"\t\""),
            delimiter: ByteTables::of_bytes([head.delimiter]),
            head,
        }
    }

    /// Where the row after the one at `start` begins.
    pub fn next_row(&self, text: &[u8], start: usize) -> usize {
        after_line_end(
            text,
            read_row(text, start, (self.head.delimiter, true), &mut Vec::new()).0,
        )
    }

    pub fn read(
        &self,
        kernel: Kernel,
        text: &[u8],
        mut start: usize,
        buffers: &mut Buffers,
        out: &mut Values,
    ) {
        let Buffers { marks, cells } = buffers;
        marks.read(kernel, text, &self.delimiter);
        while start < text.len() {
            start = compiled_for(
                kernel,
                #[inline(always)]
                || {
                    marks.list(kernel, start);
                    self.read_listed(text, start, marks, cells, out)
                },
            );
            if start < text.len() {
                start = self.read_odd_row(text, start, cells, out);
            }
        }
    }

    /// Returns where the first row starts whose end is not listed.
    #[inline(always)]
    fn read_listed(
        &self,
        text: &[u8],
        mut start: usize,
        marks: &Marks,
        cells: &mut Vec<Range<usize>>,
        out: &mut Values,
    ) -> usize {
        let (mut separators, mut width) = (&marks.separators[..], 1);
        for &row_end in &marks.row_ends {
            let end = row_end as usize;
            if end <= start {
                // A blank line, or the LF of a CRLF.
                (start, separators) = (end + 1, &separators[1..]);
                continue;
            }
            if separators.get(width - 1) != Some(&row_end) {
                width = 1 + separators.iter().take_while(|&&at| at < row_end).count();
            }
            let own;
            (own, separators) = separators.split_at(width);
            let cell = |index: usize| {
                index
                    .checked_sub(1)
                    .map_or(start, |before| own[before] as usize + 1)
                    ..own[index] as usize
            };
            let next = after_line_end(text, end);
            match self.check(text, width, cell) {
                Ok(()) if !self.swallows_rows(&text[start..end]) => {
                    self.add(text, start..next, width, cell, true, out)
                }
                _ => _ = self.read_odd_row(text, start, cells, out),
            }
            start = next;
        }
        start
    }

    #[inline(always)]
    fn check(
        &self,
        text: &[u8],
        width: usize,
        cell: impl Fn(usize) -> Range<usize>,
    ) -> Result<(), Fault> {
        let is_filled = |index| !matches!(text[cell(index)].trim_ascii(), b"" | b"\"\"");
        match self.head.width {
            _ if self.head.columns.last().is_some_and(|&last| last >= width) => {
                Err(Fault::TooFewCells)
            }
            Some(full @ 2..) if width == 1 && is_other_table(&text[cell(0)], full) => {
                Err(Fault::OtherDelimiter)
            }
            Some(most) if width > most && (most..width).any(is_filled) => Err(Fault::TooManyCells),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn add(
        &self,
        text: &[u8],
        row: Range<usize>,
        width: usize,
        cell: impl Fn(usize) -> Range<usize>,
        quoting: bool,
        out: &mut Values,
    ) {
        let columns = &self.head.columns;
        for index in 0..if columns.is_empty() {
            width
        } else {
            columns.len()
        } {
            let mut cell = cell(columns.get(index).copied().unwrap_or(index));
            if quoting && !cell.is_empty() && text[cell.start] == b'"' {
                let inside = cell.start + 1..cell.end - 1;
                let mut rest = &text[inside.clone()];
                while let Some(quote) = memchr(b'"', rest) {
                    out.text.extend_from_slice(&rest[..=quote]);
                    rest = &rest[quote + 2..];
                }
                out.text.extend_from_slice(rest);
                out.end_value(inside, Style::QuotedCell);
                continue;
            }
            // Tables joined with `cat` keep their byte-order marks.
            if matches!(text[cell.clone()], [0xef, 0xbb, 0xbf, next, ..] if next != b'"') {
                cell.start += 3;
            }
            if self.head.is_padded {
                cell.start = cell.end - text[cell.clone()].trim_ascii_start().len();
                cell.end = cell.start + text[cell.clone()].trim_ascii_end().len();
            }
            append::<32>(&mut out.text, text, cell.clone());
            out.end_value(cell, Style::Cell);
        }
        out.end_record(row, None);
    }

    /// Whether a row of TSV spans lines that are each a full row, so that its quotes are plain text.
    #[inline(always)]
    fn swallows_rows(&self, row: &[u8]) -> bool {
        let is_full = |line: &[u8]| {
            line.is_empty()
                || Some(1 + memchr::memchr_iter(b'\t', line).count())
                    == self.head.width.filter(|&width| width > 1)
        };
        self.may_lack_quoting
            && memchr2(b'\n', b'\r', row).is_some()
            && row.split(|byte| b"\r\n".contains(byte)).all(is_full)
    }

    /// Returns where the next row starts.
    #[inline(never)]
    fn read_odd_row(
        &self,
        text: &[u8],
        start: usize,
        cells: &mut Vec<Range<usize>>,
        out: &mut Values,
    ) -> usize {
        let (end, fault) = read_row(text, start, (self.head.delimiter, true), cells);
        let next = after_line_end(text, end);
        match fault.or(self
            .check(text, cells.len(), |index| cells[index].clone())
            .err())
        {
            None if self.swallows_rows(&text[start..end]) => {
                self.read_lines(&text[..next], start, cells, out)
            }
            None if end > start => self.add(
                text,
                start..next,
                cells.len(),
                |index| cells[index].clone(),
                true,
                out,
            ),
            _ if text[start..end].trim_ascii().is_empty() => {}
            wrong if fault.is_none() && self.head.delimiter != b'\t' => {
                out.end_record(start..next, wrong)
            }
            _ => self.read_lines(&text[..next], start, cells, out),
        }
        next
    }

    /// A stray quote must not swallow the rows below it, so each line of a broken row is tried alone.
    fn read_lines(
        &self,
        text: &[u8],
        mut start: usize,
        cells: &mut Vec<Range<usize>>,
        out: &mut Values,
    ) {
        while start < text.len() {
            let end = memchr2(b'\n', b'\r', &text[start..]).map_or(text.len(), |len| start + len);
            let row = start..after_line_end(text, end);
            let mut attempt = |quoting: bool| {
                read_row(&text[..end], start, (self.head.delimiter, quoting), cells)
                    .1
                    .map_or(Ok(()), Err)?;
                self.check(text, cells.len(), |index| cells[index].clone())?;
                if self.head.width.is_some_and(|width| cells.len() < width) {
                    return Err(Fault::TooFewCells);
                }
                self.add(
                    text,
                    row.clone(),
                    cells.len(),
                    |index| cells[index].clone(),
                    quoting,
                    out,
                );
                Ok(())
            };
            // Most programs write a quote in TSV as plain text.
            let mut either_way = || {
                attempt(true).or_else(|fault| {
                    if self.head.delimiter == b'\t' {
                        attempt(false)
                    } else {
                        Err(fault)
                    }
                })
            };
            if end > start
                && let Err(fault) = either_way()
            {
                out.end_record(row.clone(), Some(fault));
            }
            start = row.end;
        }
    }
}
