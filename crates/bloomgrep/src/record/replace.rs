//! Puts other text in the place of matches, so that a record stays valid.

use std::io::Write;
use std::ops::Range;

use super::layout::{Kind, Layout};
use super::values::{Style, Values};
use crate::base::{Error, Result};
use crate::engine::matcher::Matcher;
use crate::engine::pattern::Match;

/// What takes the place of a match.
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Input, PatternList, Replacement, Searcher};
///
/// let mut list = PatternList::new();
/// list.add_pattern("Ann")?;
/// let searcher = Searcher::builder().replace(Replacement::Text("***".into())).build(list);
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes("Dear Ann,\n")).concat(), "Dear ***,\n");
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replacement {
    /// Its pattern's label, which may be empty.
    Label,
    /// This text.
    Text(Vec<u8>),
    /// The text at its pattern's place in the list.
    Each(Vec<Vec<u8>>),
}

impl Replacement {
    /// Refuses to delete every match for want of labels.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn check(&self, matcher: &Matcher) -> Result<()> {
        if *self == Self::Label
            && !matcher.is_empty()
            && matcher.entries().all(|entry| entry.label.is_empty())
        {
            return Err(Error::unsupported(
                "no pattern has a label to be replaced by; name a column of labels, or give a text as in --replace=TEXT",
            ));
        }
        Ok(())
    }

    #[inline]
    fn of<'a>(&'a self, matcher: &'a Matcher, found: &Match) -> Result<&'a [u8]> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Label => Ok(matcher.entry(found).unwrap_or_default().label),
            Self::Each(texts) => texts
                .get(found.pattern())
                .map(Vec::as_slice)
                .ok_or_else(|| {
                    Error::unsupported(format!(
                        "pattern {} has no replacement",
                        found.pattern() + 1
                    ))
                }),
        }
    }

    /// Adds the part `range` of `text` to `out`, with `matches` replaced by way of `write`.
    #[inline]
    fn splice(
        &self,
        matcher: &Matcher,
        (text, range): (&[u8], Range<usize>),
        matches: impl IntoIterator<Item = Match>,
        write: impl Fn(&[u8], &mut Vec<u8>),
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let mut copied = range.start;
        for found in matches
            .into_iter()
            .filter(|found| !found.range().is_empty())
        {
            out.extend_from_slice(&text[copied..found.start()]);
            write(self.of(matcher, &found)?, out);
            copied = found.end();
        }
        out.extend_from_slice(&text[copied..range.end]);
        Ok(())
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn in_text(
        &self,
        matcher: &Matcher,
        text: &[u8],
        matches: impl IntoIterator<Item = Match>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.splice(matcher, (text, 0..text.len()), matches, write_plain, out)
    }

    /// Adds all of `chunk` but its malformed records.
    pub(crate) fn in_records(
        &self,
        matcher: &Matcher,
        chunk: &[u8],
        (layout, values, in_titles): (&Layout, &Values, &[Match]),
        mut matches: &[Match],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let mut malformed = values
            .records
            .iter()
            .take_while(|_| values.faults > 0)
            .filter(|record| record.fault.is_some())
            .peekable();
        let mut copy = |Range { mut start, end }: Range<usize>, out: &mut Vec<u8>| {
            while let Some(record) = malformed.next_if(|record| record.range().start < end) {
                out.extend_from_slice(&chunk[start..record.range().start]);
                start = record.range().end;
            }
            out.extend_from_slice(&chunk[start..end]);
        };
        let mut copied = in_titles.last().map_or(0, Match::end);
        self.in_text(matcher, &chunk[..copied], in_titles.iter().copied(), out)?;
        for value in &values.values {
            let (source, own) = (value.source(), matches);
            matches = &own[own
                .iter()
                .take_while(|found| found.start() < source.end)
                .count()..];
            let own = &own[..own.len() - matches.len()];
            if own.is_empty() {
                continue;
            }
            copy(copied..source.start, out);
            copied = source.end;
            let write = match value.style {
                Style::Cell => write_plain,
                Style::QuotedCell => write_quoted,
                Style::JsonString | Style::JsonWord => write_json,
            };
            let (start, had_quote) = (
                out.len(),
                value.style == Style::Cell && chunk[source.clone()].contains(&b'"'),
            );
            self.splice(matcher, (chunk, source), own.iter().copied(), write, out)?;
            let needs_quotes = match (value.style, &layout.kind, &out[start..]) {
                (Style::Cell, Kind::Table(table), []) => {
                    table.head.width.is_none_or(|width| width == 1)
                }
                (Style::Cell, Kind::Table(table), cell) => {
                    memchr::memchr3(table.head.delimiter, b'\r', b'\n', cell).is_some()
                        || cell.trim_ascii_start().starts_with(b"\"")
                        || !had_quote && cell.contains(&b'"')
                }
                (style, ..) => style == Style::JsonWord,
            };
            if needs_quotes {
                let bare = out.split_off(start);
                out.push(b'"');
                if value.style == Style::Cell {
                    write_quoted(&bare, out)
                } else {
                    write_plain(&bare, out)
                }
                out.push(b'"');
            }
        }
        copy(copied..chunk.len(), out);
        Ok(())
    }
}

fn write_plain(text: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(text);
}

fn write_quoted(text: &[u8], out: &mut Vec<u8>) {
    for &byte in text {
        out.extend_from_slice(&[byte; 2][..1 + usize::from(byte == b'"')]);
    }
}

fn write_json(text: &[u8], out: &mut Vec<u8>) {
    for byte in String::from_utf8_lossy(text).bytes() {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(b"\\n"),
            ..b' ' => _ = write!(out, "\\u{byte:04x}"),
            _ => out.push(byte),
        }
    }
}

impl Matcher {
    /// `text` with each leftmost-longest match replaced. Empty matches stay. To replace in files
    /// and streams, see [`SearcherBuilder::replace`](crate::SearcherBuilder::replace).
    ///
    /// ```
    /// use bloomgrep::{Matcher, Replacement};
    ///
    /// let masked = Matcher::new(["Ann", "Ann Lee"])?.replace_all("Ann Lee, Ann", &Replacement::Text("X".into()))?;
    /// assert_eq!(masked, b"X, X");
    /// # Ok::<(), bloomgrep::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a pattern that matches has no replacement, or as for [`checked`](Self::checked).
    pub fn replace_all(
        &self,
        text: &(impl AsRef<[u8]> + ?Sized),
        replacement: &Replacement,
    ) -> Result<Vec<u8>> {
        let (text, mut out) = (text.as_ref(), Vec::with_capacity(text.as_ref().len()));
        self.checked(|_| replacement.in_text(self, text, self.find_iter(text), &mut out))??;
        Ok(out)
    }
}
