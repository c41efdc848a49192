//! The decoded values of a chunk's records, and the way back to the chunk.

use std::fmt;
use std::ops::Range;

use super::escapes::{SUBSTITUTE, escape};
use crate::engine::pattern::{Match, Rewritten};

/// Follows each value, so that a value may hold line ends.
pub(crate) const TERMINATOR: u8 = 0;

/// Why a record cannot be searched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    OpenQuote,
    AfterQuote,
    TooFewCells,
    TooManyCells,
    OtherDelimiter,
    Json,
    TooDeep,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OpenQuote => "a quote opens a cell, and none closes it at its end",
            Self::AfterQuote => "text follows the quote that closes a cell",
            Self::TooFewCells => "the row has too few cells",
            Self::TooManyCells => "the row has more cells than the header; a cell that holds the delimiter needs quotes",
            Self::OtherDelimiter => "the row has another delimiter than the header",
            Self::Json => "the line is not one valid JSON value",
            Self::TooDeep => "JSON is nested past the limit of 256 deep",
        })
    }
}

/// How a value is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Cell,
    QuotedCell,
    JsonString,
    JsonWord,
}

#[derive(Clone)]
pub(super) struct Value {
    /// After its terminator in the decoded text.
    end: u32,
    /// In the chunk, without any quotes around it.
    source: Range<u32>,
    record: u32,
    pub style: Style,
}

impl Value {
    pub fn source(&self) -> Range<usize> {
        self.source.start as usize..self.source.end as usize
    }
}

pub(crate) struct Record {
    range: Range<u32>,
    pub fault: Option<Fault>,
}

impl Record {
    /// In the chunk, with its line end.
    pub fn range(&self) -> Range<usize> {
        self.range.start as usize..self.range.end as usize
    }
}

#[derive(Default)]
pub(crate) struct Values {
    pub text: Vec<u8>,
    pub(super) values: Vec<Value>,
    /// Blank lines are no records.
    pub records: Vec<Record>,
    pub faults: usize,
}

impl Values {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.values.clear();
        self.records.clear();
        self.faults = 0;
    }

    /// Ends the value that was last added to the text.
    #[inline(always)]
    pub(super) fn end_value(&mut self, source: Range<usize>, style: Style) {
        self.text.push(TERMINATOR);
        self.values.push(Value {
            end: self.text.len() as u32,
            source: source.start as u32..source.end as u32,
            record: self.records.len() as u32,
            style,
        });
    }

    #[inline(always)]
    pub(super) fn end_record(&mut self, range: Range<usize>, fault: Option<Fault>) {
        if fault.is_some() {
            while self
                .values
                .pop_if(|value| value.record as usize == self.records.len())
                .is_some()
            {}
            self.text.truncate(self.start_of(self.values.len()));
            self.faults += 1;
        }
        self.records.push(Record {
            range: range.start as u32..range.end as u32,
            fault,
        });
    }

    fn start_of(&self, index: usize) -> usize {
        index
            .checked_sub(1)
            .map_or(0, |before| self.values[before].end as usize)
    }

    pub(super) fn substitute_nuls(&mut self) {
        self.text
            .iter_mut()
            .filter(|byte| **byte == TERMINATOR)
            .for_each(|byte| *byte = SUBSTITUTE);
        self.values
            .iter()
            .for_each(|value| self.text[value.end as usize - 1] = TERMINATOR);
    }

    /// The index of the value at `offset` in the text, which is `from` or a later one.
    fn value_at(&self, offset: usize, from: usize) -> usize {
        from + self.values[from..]
            .iter()
            .take_while(|value| value.end as usize <= offset)
            .count()
    }

    /// Turns lines of the text into the records that they are values of.
    pub fn restore_lines(&self, lines: &mut Vec<Range<usize>>) {
        let mut index = 0;
        for line in lines.iter_mut() {
            index = self.value_at(line.start, index);
            *line = self.records[self.values[index].record as usize].range();
        }
        lines.dedup();
    }

    /// Moves matches in the text to their places in `chunk`.
    pub fn restore(&self, chunk: &[u8], matches: &mut Vec<Match>, overlapping: bool) {
        let (mut index, mut map, mut own, all) =
            (0, Rewritten::default(), Vec::new(), std::mem::take(matches));
        let mut rest = &all[..];
        while let Some(first) = rest.first() {
            index = self.value_at(first.start(), index);
            let (value, start, within);
            (value, start) = (&self.values[index], self.start_of(index));
            (within, rest) = rest.split_at(
                rest.iter()
                    .take_while(|found| found.start() < value.end as usize)
                    .count(),
            );
            let moved = |to: usize| {
                within.iter().map(move |found| {
                    found.moved_to(found.start() - start + to..found.end() - start + to)
                })
            };
            // Every escape is longer than what it stands for.
            if value.end as usize - 1 - start == value.source().len() {
                matches.extend(moved(value.source().start));
                continue;
            }
            decode(chunk, value, &mut map);
            own.extend(moved(0));
            map.restore_whole(&mut own, overlapping);
            matches.append(&mut own);
        }
    }
}

/// Decodes a value with escapes again, this time with a map.
fn decode(chunk: &[u8], value: &Value, map: &mut Rewritten) {
    let Range { start: mut at, end } = value.source();
    let sign = if value.style == Style::JsonString {
        b'\\'
    } else {
        b'"'
    };
    map.clear();
    while let Some(len) = memchr::memchr(sign, &chunk[at..end]) {
        map.copy(chunk, at..at + len);
        at += len;
        let (letter, len) = escape(&chunk[at..])
            .filter(|_| sign != b'"')
            .unwrap_or(('"', 2));
        map.push(letter.encode_utf8(&mut [0; 4]).as_bytes(), at..at + len);
        at += len;
    }
    // With the closing quote, where an empty match may lie.
    map.copy(chunk, at..end + 1);
}
