//! CSV and TSV lists.

use std::ops::ControlFlow;

use super::feed::{as_range, for_each_entry};
use super::layout::Layout;
use super::rows::{End, Row, for_each_row};
use crate::base::{NoteKind, Notifier, Result};
use crate::input::Region;
use crate::list::options::{ListFormat, ListOptions};
use crate::list::records::{RecordWriter, Records};
use crate::list::text;
use crate::list::text::bad_line;

/// What feeds write for no value.
const PLACEHOLDERS: [&str; 7] = ["-", "n/a", "na", "nan", "none", "null", "unknown"];

/// `feed` is the name of a table of indicators.
pub(super) fn convert(
    table: &Region,
    options: &ListOptions,
    feed: Option<&[u8]>,
    notes: &Notifier,
) -> Result<Records> {
    let mut outcome = attempt(table, options, feed, true, notes)?;
    // Spreadsheets quote cells in TSV, but most programs write quotes there as plain text.
    if outcome.is_err()
        && (options.format == ListFormat::Tsv
            || feed.is_some() && text::head(table)?.contains(&b'\t'))
    {
        outcome = attempt(table, options, feed, false, notes)?;
    }
    outcome.map_err(|line| bad_line(line, "a quote opens a cell, and none closes it at its end"))
}

/// The inner error is the line of a bad quote.
fn attempt(
    table: &Region,
    options: &ListOptions,
    feed: Option<&[u8]>,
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
    let visit = |row: &Row| {
        match feed {
            _ if row.line < converter.layout.first_line || row.is_comment() => Ok(()),
            Some(feed) => converter.add_indicators(row, feed),
            None => converter.add(row),
        }
        .map(ControlFlow::Continue)
    };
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
    fn add_indicators(&mut self, row: &Row, feed: &[u8]) -> Result<()> {
        if row.cell(0).is_some_and(|cell| cell.starts_with(b"#")) {
            return Ok(());
        }
        let own = self
            .layout
            .label
            .and_then(|index| row.cell(index))
            .map(text::trim);
        let label = own
            .filter(|own| !own.is_empty())
            .map(|own| [feed, b": ", own].concat());
        let mut outcome = Ok(());
        let mut push = |entry: &[u8]| {
            if outcome.is_ok() {
                outcome = self
                    .records
                    .push(row.line, entry, label.as_deref().unwrap_or(feed));
            }
        };
        let cell = |index: usize| row.cell(index).map(text::trim).unwrap_or_default();
        let is_placeholder = |cell: &[u8]| {
            PLACEHOLDERS
                .iter()
                .any(|own| own.as_bytes().eq_ignore_ascii_case(cell))
        };
        let mut taken = 0;
        for &index in &self.layout.patterns {
            if index < taken || is_placeholder(cell(index)) {
                continue;
            }
            match as_range(
                cell(index),
                cell(index + 1),
                self.layout.span == Some(index),
            ) {
                Some(range) => {
                    push(&range);
                    taken = index + 2;
                }
                None => for_each_entry(cell(index), &mut push),
            }
        }
        outcome
    }

    fn add(&mut self, row: &Row) -> Result<()> {
        let (pattern, Layout { label, width, .. }) = (self.layout.patterns[0], &self.layout);
        let (label, width) = (*label, *width);
        if row.sloppy.contains(&pattern) {
            self.note(
                NoteKind::Columns,
                row,
                "has text after the quote that closes its pattern",
            );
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
