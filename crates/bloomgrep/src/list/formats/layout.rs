//! Finds the columns of a list that is a table.

use super::feed::{choose_columns, start_of_span};
use super::reading::Reading;
use super::rows::{Dialect, Row};
use crate::base::{NoteKind, Result, quoted};
use crate::input::Region;
use crate::list::options::{Column, ListFormat, ListOptions};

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

impl Layout {
    /// The inner error is the line of a bad quote that hides the layout.
    pub(super) fn find(
        table: &Region,
        options: &ListOptions,
        quoting: bool,
    ) -> Result<std::result::Result<Self, u64>> {
        let delimiters: &[u8] = match options.format {
            ListFormat::Tsv => b"\t",
            _ if options.is_feed() => b",;\t|",
            _ => b",;\t",
        };
        let columns = [&options.pattern_column, &options.label_column];
        let names: Vec<_> = (columns.into_iter().flatten())
            .filter_map(|column| match column {
                Column::Name(name) => Some(name.as_str()),
                Column::Number(_) => None,
            })
            .collect();
        let (readings, first_line) = Reading::ranked(
            table,
            delimiters,
            (quoting, options.format != ListFormat::Tsv),
            &names,
        )?;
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
