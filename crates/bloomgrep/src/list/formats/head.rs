//! The head of a table that is to be searched. It is recognised as that of a list is.

use super::reading::{Reading, position};
use super::rows::Row;
use crate::base::{Error, Result, quoted};
use crate::input::Region;

pub(crate) struct TableHead {
    pub delimiter: u8,
    /// That of the header, or else of the first row.
    pub line: u64,
    /// The header's number of cells.
    pub width: Option<usize>,
    /// Indexes from 0, in order.
    pub columns: Vec<usize>,
    /// A space follows each delimiter of the header.
    pub is_padded: bool,
    /// The header was found by a name in it.
    pub is_named: bool,
}

fn number(name: &str) -> Option<usize> {
    name.parse::<usize>().ok()?.checked_sub(1)
}

/// A wrong guess would hide values, so it is an error if two delimiters fit every row.
fn choose<'a>(readings: &'a [Reading], names: &[&str]) -> Result<&'a Reading> {
    let fits = |own: &&Reading| {
        own.width > 1
            && own.bad_quote.is_none()
            && own
                .rows
                .iter()
                .all(|row| row.is_comment() || row.width() == own.width)
    };
    let (best, fitting) = (&readings[0], Vec::from_iter(readings.iter().filter(fits)));
    match (names, &fitting[..]) {
        ([name, ..], [other, ..]) if best.width == 1 => {
            Err(other.no_column(&quoted(name.as_bytes())))
        }
        // Text rarely holds tabs.
        ([], [first, second, ..]) => fitting
            .iter()
            .find(|own| own.dialect.delimiter == b'\t')
            .copied()
            .ok_or_else(|| {
                let [first, second] = [first, second].map(|own| quoted(&[own.dialect.delimiter]));
                Error::malformed(format!(
                    "both {first} and {second} divide every row; name the delimiter"
                ))
            }),
        _ => Ok(best),
    }
}

impl TableHead {
    /// The lines of `text` end in LF or CRLF. Each of `wanted` is a name, or else a number.
    pub fn read(
        text: Vec<u8>,
        delimiters: &[u8],
        wanted: &[String],
        has_header: bool,
    ) -> Result<Self> {
        let table = Region::memory(text);
        let names: Vec<_> = wanted
            .iter()
            .map(String::as_str)
            .filter(|name| number(name).is_none())
            .collect();
        let (readings, line) = Reading::ranked(&table, delimiters, (true, true), &names)?;
        let best = choose(&readings, &names)?;
        let mut head = Self {
            delimiter: best.dialect.delimiter,
            line,
            width: None,
            columns: Vec::new(),
            is_padded: false,
            is_named: !names.is_empty(),
        };
        if let (Some(line), []) = (best.bad_quote, &best.rows[..])
            && has_header
        {
            return Err(Error::malformed(format!(
                "line {line}: a quote opens a cell, and none closes it at its end"
            )));
        }
        let header = (has_header && !best.rows.is_empty())
            .then(|| best.header_of_corpus(&names))
            .transpose()?;
        if let Some(header) = header {
            (head.line, head.width) = (header.line, Some(header.width()));
            head.is_padded =
                header.width() > 1 && header.cells().skip(1).all(|cell| cell.starts_with(b" "));
        }
        for name in wanted.iter().filter(|_| !best.rows.is_empty()) {
            let named = header.and_then(|row| Some((row, position(row, name)?)));
            match (named, number(name)) {
                // Of two columns with one name, either may be meant.
                (Some((row, first)), _) => head.columns.extend(
                    (first..row.width()).filter(|&index| row.cell(index) == row.cell(first)),
                ),
                (None, Some(index)) if head.width.is_none_or(|width| index < width) => {
                    head.columns.push(index)
                }
                (None, None) if !has_header => {
                    return Err(Error::unsupported(format!(
                        "with no header, columns are numbers from 1, and {} is none",
                        quoted(name.as_bytes())
                    )));
                }
                _ => return Err(best.no_column(&quoted(name.as_bytes()))),
            }
        }
        head.columns.sort_unstable();
        head.columns.dedup();
        Ok(head)
    }
}

impl Reading {
    /// The rows above it are not searched, so none of them may look like data.
    fn header_of_corpus(&self, names: &[&str]) -> Result<&Row> {
        let is_title = |row: &Row| {
            row.is_comment() || self.width > 1 && row.filled() == 1 && row.cell(0) != Some(b"")
        };
        let Some(name) = names
            .iter()
            .find(|name| self.rows.iter().all(|row| position(row, name).is_none()))
            .or(names.last())
        else {
            return Ok(self
                .rows
                .iter()
                .find(|row| !is_title(row))
                .unwrap_or(&self.rows[0]));
        };
        let is_highest = |&index: &usize| {
            let full = self.rows[index].filled().max(2);
            self.rows[..index]
                .iter()
                .all(|row| row.is_comment() || row.filled() < full)
        };
        match self.header.filter(is_highest) {
            Some(index) => Ok(&self.rows[index]),
            None => Err(Self::columns_of(
                self.likeliest_header(),
                &quoted(name.as_bytes()),
            )),
        }
    }
}
