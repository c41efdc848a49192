//! Finds a table's delimiter, header and columns from its first rows.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::feed::{choose_columns, start_of_span};
use super::rows::{Dialect, End, Row, for_each_row};
use crate::base::{Error, NoteKind, Result, quoted};
use crate::input::Region;
use crate::list::options::{Column, ListFormat, ListOptions};
use crate::list::text;

/// How far down a header is looked for.
const HEAD_ROWS: usize = 100;

pub(super) struct Layout {
    pub dialect: Dialect,
    /// Rows that start before this line are not patterns.
    pub first_line: u64,
    /// Indexes from 0.
    pub patterns: Vec<usize>,
    pub label: Option<usize>,
    /// In a feed, a column that with the next one may make a range.
    pub span: Option<usize>,
    /// The header's number of cells, if there is a header.
    pub width: Option<usize>,
    pub notes: Vec<(NoteKind, String)>,
}

/// The first rows, read with one delimiter.
struct Reading {
    dialect: Dialect,
    rows: Vec<Row>,
    bad_quote: Option<u64>,
    /// The index of the row that has the columns named.
    header: Option<usize>,
    /// The commonest number of cells, and how many rows have it.
    width: usize,
    agreeing: usize,
}

impl Layout {
    /// The inner error is the line of a bad quote that hides the layout.
    pub(super) fn find(
        table: &Region,
        options: &ListOptions,
        quoting: bool,
    ) -> Result<std::result::Result<Self, u64>> {
        let head = text::head(table)?;
        // Excel's way to name the delimiter.
        let declared = match head[..] {
            [b's', b'e', b'p', b'=', delimiter, b'\r' | b'\n', ..] => Some([delimiter]),
            _ => None,
        };
        let delimiters: &[u8] = match (&declared, options.format) {
            (Some(declared), _) => declared,
            (None, ListFormat::Tsv) => b"\t",
            (None, _) if options.is_feed() => b",;\t|",
            (None, _) => b",;\t",
        };
        let first_line = 1 + u64::from(declared.is_some());
        let columns = [&options.pattern_column, &options.label_column];
        let names: Vec<_> = (columns.into_iter().flatten())
            .filter_map(|column| match column {
                Column::Name(name) => Some(name.as_str()),
                Column::Number(_) => None,
            })
            .collect();
        let mut readings = (delimiters.iter())
            .map(|&delimiter| {
                let forgives = options.format != ListFormat::Tsv;
                Reading::new(
                    table,
                    Dialect {
                        delimiter,
                        quoting,
                        forgives,
                    },
                    first_line,
                    &names,
                )
            })
            .collect::<Result<Vec<_>>>()?;
        readings.sort_by_key(|reading| Reverse(reading.merit()));
        let best = &readings[0];
        if let Some(line) = best.bad_quote {
            return Ok(Err(line));
        }
        let mut layout = Self {
            dialect: best.dialect,
            first_line,
            patterns: vec![0],
            label: None,
            span: None,
            width: None,
            notes: Vec::new(),
        };
        if best.rows.is_empty() {
            return Ok(Ok(layout));
        }
        let index = |column: &Option<Column>| column.as_ref().map(|it| best.index(it)).transpose();
        layout.patterns = vec![index(&options.pattern_column)?.unwrap_or(0)];
        layout.label = index(&options.label_column)?;
        if options.is_feed() && options.pattern_column.is_none() {
            let header;
            (header, layout.patterns) = choose_columns(&best.rows);
            if layout.patterns.is_empty() {
                return Err(best.no_column("of indicators was found, so name one"));
            }
            let header = header.or(best.header.map(|index| &best.rows[index]));
            layout.first_line = header.map_or(first_line, |row| row.line + 1);
            layout.span = header.and_then(start_of_span);
        } else if let Some(header) = best.header.map(|index| &best.rows[index]) {
            (layout.first_line, layout.width) = (header.line + 1, Some(header.width()));
        } else if let Some(name) = names.last() {
            return Err(best.no_column(&quoted(name.as_bytes())));
        } else {
            layout.judge_headless(best, readings.get(1));
        }
        Ok(Ok(layout))
    }

    /// With no name to go by, any row that has the column is a pattern: leaving out a first row
    /// that only looks like a header would lose matches.
    fn judge_headless(&mut self, best: &Reading, next: Option<&Reading>) {
        if let Some(next) = next.filter(|next| next.merit() == best.merit() && best.width > 1) {
            let [used, other] = [best, next].map(|it| quoted(&[it.dialect.delimiter]));
            let remark = format!("columns were split at {used}, though {other} fits as well");
            self.notes.push((NoteKind::Columns, remark));
        }
        let is_title = |row: &&Row| row.width() == 1 && self.patterns[0] > 0;
        let uncommented = || best.rows.iter().filter(|row| !row.is_comment());
        let mut rows = uncommented().skip_while(is_title);
        let Some(first) = rows.next() else { return };
        self.first_line = first.line;
        let is_word = |row: &Row| {
            let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || b" _#".contains(byte);
            row.cell(self.patterns[0])
                .is_some_and(|cell| cell.iter().all(is_letter))
        };
        let remark = if (is_word(first) && rows.any(|row| !is_word(row)))
            || (first.filled() == 1 && best.width > 1)
        {
            format!(
                "line {} looks like a header, but is read as a pattern",
                first.line
            )
        } else if let Some(title) = uncommented().next().filter(|row| row.line < first.line) {
            format!(
                "line {} has one cell, and is skipped as a title",
                title.line
            )
        } else {
            return;
        };
        self.notes.push((NoteKind::Header, remark));
    }
}

impl Reading {
    fn new(table: &Region, dialect: Dialect, first_line: u64, names: &[&str]) -> Result<Self> {
        let mut rows = Vec::new();
        let end = for_each_row(table, dialect, |row| {
            // Only the last lines of a long banner can be a header.
            if rows.len() == HEAD_ROWS / 2 && rows.iter().all(Row::is_comment) {
                rows.remove(0);
            }
            rows.extend((row.line >= first_line).then(|| row.clone()));
            Ok(match rows.len() {
                ..HEAD_ROWS => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            })
        })?;
        let count = |width| {
            rows.iter()
                .filter(|row| row.width() == width && !row.is_comment())
                .count()
        };
        let (agreeing, width) = (rows
            .iter()
            .map(|row| (count(row.width()), row.width()))
            .max())
        .unwrap_or((0, 1));
        let has_names = |row: &Row| names.iter().all(|name| position(row, name).is_some());
        // A title may be the very word that names a column below it.
        let header = (0..rows.len())
            .filter(|&index| !names.is_empty() && has_names(&rows[index]))
            .min_by_key(|&index| index + if rows[index].filled() == 1 { 2 } else { 0 });
        Ok(Self {
            dialect,
            bad_quote: match end {
                End::BadQuote(line) => Some(line),
                End::Lines(_) => None,
            },
            rows,
            header,
            width,
            agreeing,
        })
    }

    /// Greater for the delimiter that explains the rows better.
    fn merit(&self) -> (usize, usize, bool) {
        match self.header {
            Some(header) => (self.rows[header].width(), 0, self.bad_quote.is_none()),
            None if self.width > 1 => (0, self.agreeing, self.bad_quote.is_none()),
            None => (0, 0, false),
        }
    }

    /// The header, or the row most likely to be one.
    fn heading(&self) -> &Row {
        let is_full = |row: &&Row| row.width() >= self.width && row.filled() >= self.width.min(2);
        let likeliest = || self.rows.iter().find(is_full).unwrap_or(&self.rows[0]);
        self.header
            .map_or_else(likeliest, |index| &self.rows[index])
    }

    fn index(&self, column: &Column) -> Result<usize> {
        match column {
            Column::Name(name) => (position(self.heading(), name))
                .ok_or_else(|| self.no_column(&quoted(name.as_bytes()))),
            Column::Number(number) => (number.checked_sub(1))
                .filter(|&index| self.rows.iter().any(|row| index < row.width()))
                .ok_or_else(|| self.no_column(&number.to_string())),
        }
    }

    fn no_column(&self, wanted: &str) -> Error {
        const SHOWN: usize = 50;
        let row = self.heading();
        let cells = row.cells().take(SHOWN).zip(1..);
        let cells: Vec<_> = cells
            .map(|(cell, number)| format!("{number} {}", quoted(cell)))
            .collect();
        let (line, cells) = (row.line, cells.join(", "));
        let more = if row.width() > SHOWN { ", ..." } else { "" };
        Error::malformed(format!(
            "no column {wanted}; the columns on line {line} are {cells}{more}"
        ))
    }
}

/// The cell spelled exactly as `name`, or else the first that differs only in case, in spaces
/// around it, or by the `#` with which feeds comment out their header.
fn position(row: &Row, name: &str) -> Option<usize> {
    let loosely = |name: &[u8]| {
        let name = text::trim(name);
        let name = String::from_utf8_lossy(text::trim(name.strip_prefix(b"#").unwrap_or(name)));
        name.trim_matches('"').to_lowercase()
    };
    let wanted = loosely(name.as_bytes());
    (row.cells().position(|cell| cell == name.as_bytes()))
        .or_else(|| row.cells().position(|cell| loosely(cell) == wanted))
}
