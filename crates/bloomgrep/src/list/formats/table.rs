//! CSV and TSV lists.

use std::ops::ControlFlow;

use super::layout::Layout;
use super::rows::{End, Row, for_each_row};
use crate::base::{NoteKind, Notifier, Result};
use crate::input::Region;
use crate::list::options::{ListFormat, ListOptions};
use crate::list::records::{RecordWriter, Records};
use crate::list::text;
use crate::list::text::bad_line;

pub(super) fn convert(table: &Region, options: &ListOptions, notes: &Notifier) -> Result<Records> {
    let mut outcome = attempt(table, options, true, notes)?;
    // Spreadsheets quote cells in TSV, but most programs write quotes there as plain text.
    if outcome.is_err() && options.format == ListFormat::Tsv {
        outcome = attempt(table, options, false, notes)?;
    }
    outcome.map_err(|line| bad_line(line, "a quote opens a cell, and none closes it at its end"))
}

/// The inner error is the line of a bad quote.
fn attempt(
    table: &Region,
    options: &ListOptions,
    quoting: bool,
    notes: &Notifier,
) -> Result<std::result::Result<Records, u64>> {
    let layout = match Layout::find(table, options, quoting)? {
        Ok(layout) => layout,
        Err(line) => return Ok(Err(line)),
    };
    let dialect = layout.dialect;
    let mut converter = Converter {
        layout,
        trim: options.trim,
        records: RecordWriter::default(),
    };
    let visit = |row: &Row| converter.add(row).map(ControlFlow::Continue);
    match for_each_row(table, dialect, visit)? {
        End::BadQuote(line) => Ok(Err(line)),
        End::Lines(lines) => {
            (converter.layout.notes.iter()).for_each(|(kind, remark)| notes.send(*kind, remark));
            converter.records.finish(lines).map(Ok)
        }
    }
}

struct Converter {
    layout: Layout,
    trim: bool,
    records: RecordWriter,
}

impl Converter {
    fn add(&mut self, row: &Row) -> Result<()> {
        let Layout {
            first_line,
            pattern,
            label,
            width,
            ..
        } = self.layout;
        if row.line < first_line {
            return Ok(());
        }
        let Some(cell) = row.cell(pattern) else {
            if row.cell(0).is_some_and(|cell| cell.starts_with(b"#")) {
                return Ok(());
            }
            let (wanted, width) = (pattern + 1, row.width());
            return Err(bad_line(
                row.line,
                format_args!("no column {wanted}; the row has only {width}"),
            ));
        };
        let trimmed = text::trim(cell);
        if trimmed.is_empty() {
            self.note(
                NoteKind::EmptyCell,
                row,
                "has a blank pattern; such rows are skipped",
            );
            return Ok(());
        }
        if !self.trim && trimmed.len() < cell.len() {
            self.note(
                NoteKind::WhiteSpace,
                row,
                "has leading or trailing white space, which counts as part of the pattern",
            );
        }
        if !cell.is_ascii() && str::from_utf8(cell).is_err() {
            self.note(NoteKind::NotUtf8, row, "is not valid UTF-8");
        }
        if width.is_some_and(|width| row.cells().skip(width).any(|cell| !cell.is_empty())) {
            self.note(
                NoteKind::Columns,
                row,
                "has more cells than the header; a cell that holds the delimiter needs quotes",
            );
        }
        let label = label.and_then(|index| row.cell(index)).unwrap_or_default();
        if self.trim {
            self.records.push(row.line, trimmed, text::trim(label))
        } else {
            self.records.push(row.line, cell, label)
        }
    }

    /// Notes wait for the end, since the table may yet be read again without quoting.
    fn note(&mut self, kind: NoteKind, row: &Row, remark: &str) {
        if self.layout.notes.iter().all(|(noted, _)| *noted != kind) {
            (self.layout.notes).push((kind, format!("line {} {remark}", row.line)));
        }
    }
}
