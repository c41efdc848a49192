//! Tells a table's delimiter and header from its first rows.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::rows::{Dialect, End, Row, for_each_row};
use crate::base::{Error, Result, quoted};
use crate::input::Region;
use crate::list::options::Column;
use crate::list::text;

/// How far down a header is looked for.
pub(crate) const HEAD_ROWS: usize = 100;

/// The first rows, read with one delimiter.
pub(super) struct Reading {
    pub dialect: Dialect,
    pub rows: Vec<Row>,
    pub bad_quote: Option<u64>,
    /// The index of the row that has the columns named.
    pub header: Option<usize>,
    /// The commonest number of cells, and how many rows have it.
    pub width: usize,
    agreeing: usize,
}

impl Reading {
    /// One for each delimiter, the best first, and the first line that may be a row.
    pub fn ranked(
        table: &Region,
        delimiters: &[u8],
        (quoting, forgives): (bool, bool),
        names: &[&str],
    ) -> Result<(Vec<Self>, u64)> {
        // Excel's way to name the delimiter.
        let declared = match text::head(table)?[..] {
            [b's', b'e', b'p', b'=', delimiter, b'\r' | b'\n', ..] => Some([delimiter]),
            _ => None,
        };
        let first_line = 1 + u64::from(declared.is_some());
        let read = |&delimiter: &u8| {
            Self::new(
                table,
                Dialect {
                    delimiter,
                    quoting,
                    forgives,
                },
                first_line,
                names,
            )
        };
        let mut readings = declared
            .as_ref()
            .map_or(delimiters, |own| own)
            .iter()
            .map(read)
            .collect::<Result<Vec<_>>>()?;
        readings.sort_by_key(|reading| Reverse(reading.merit()));
        Ok((readings, first_line))
    }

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
    pub fn merit(&self) -> (usize, usize, bool) {
        match self.header {
            Some(header) => (self.rows[header].width(), 0, self.bad_quote.is_none()),
            None if self.width > 1 => (0, self.agreeing, self.bad_quote.is_none()),
            None => (0, 0, false),
        }
    }

    pub fn likeliest_header(&self) -> &Row {
        let is_full = |row: &&Row| row.width() >= self.width && row.filled() >= self.width.min(2);
        self.rows.iter().find(is_full).unwrap_or(&self.rows[0])
    }

    fn heading(&self) -> &Row {
        self.header
            .map_or_else(|| self.likeliest_header(), |index| &self.rows[index])
    }

    pub fn index(&self, column: &Column) -> Result<usize> {
        match column {
            Column::Name(name) => (position(self.heading(), name))
                .ok_or_else(|| self.no_column(&quoted(name.as_bytes()))),
            Column::Number(number) => (number.checked_sub(1))
                .filter(|&index| self.rows.iter().any(|row| index < row.width()))
                .ok_or_else(|| self.no_column(&number.to_string())),
        }
    }

    pub fn no_column(&self, wanted: &str) -> Error {
        Self::columns_of(self.heading(), wanted)
    }

    pub fn columns_of(row: &Row, wanted: &str) -> Error {
        const SHOWN: usize = 50;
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
pub(super) fn position(row: &Row, name: &str) -> Option<usize> {
    let loosely = |name: &[u8]| {
        let name = text::trim(name);
        let name = String::from_utf8_lossy(text::trim(name.strip_prefix(b"#").unwrap_or(name)));
        name.trim_matches('"').to_lowercase()
    };
    let wanted = loosely(name.as_bytes());
    (row.cells().position(|cell| cell == name.as_bytes()))
        .or_else(|| row.cells().position(|cell| loosely(cell) == wanted))
}
