//! A list with a pattern on each line, read in place on every pass.
//!
//! Line ends, white space and blank lines are dealt with by narrowing or dropping spans. The first
//! pass finds the chunks that need none of that, and later passes only split those.

use std::sync::atomic::{AtomicU8, Ordering};

use super::formats::feed::{FeedLines, is_json};
use super::options::{ListFormat, ListOptions};
use super::{remarks, text};
use crate::base::{Error, NoteKind, Notifier, Result};
use crate::engine::pattern::{Span, Syntax, split_lines};
use crate::input::{Buffers, Chunk, Framing, Region, Stamp};

const UNSEEN: u8 = 0;
const CLEAN: u8 = 1;
const UNTIDY: u8 = 2;

pub(super) struct Lines {
    region: Region,
    stamp: Stamp,
    raw: bool,
    trim: bool,
    keep_blank: bool,
    is_posix: bool,
    is_regex: bool,
    /// The user has not said what the lines are.
    may_be_cells: bool,
    notes: Notifier,
    /// What is known of each chunk.
    states: Vec<AtomicU8>,
    pub feed: Option<FeedLines>,
}

/// What the first read of a chunk found. Lines count from its start.
#[derive(Default)]
pub(super) struct Findings {
    untidy: bool,
    blank: Option<u32>,
    spaced: Option<u32>,
    not_utf8: Option<u32>,
    perl: Option<u32>,
    quoted: Option<u32>,
}

impl Lines {
    pub(super) fn new(
        region: Region,
        options: &ListOptions,
        raw: bool,
        notes: Notifier,
    ) -> Result<Self> {
        if !raw {
            let (head, is_glob) = (text::head(&region)?, options.format == ListFormat::Glob);
            let is_fixed = !is_glob && options.syntax.is_none_or(|own| own == Syntax::Fixed);
            remarks::note_unmarked(&head, &notes);
            if head.is_empty() {
                notes.send(NoteKind::Empty, "is empty, so it matches nothing");
            } else if !is_fixed {
                let syntax = options.syntax.filter(|_| !is_glob).unwrap_or(Syntax::Glob);
                remarks::note_other_notation(&head, syntax, &notes);
            } else if options.syntax.is_none() && is_json(&head) {
                notes.send(
                    NoteKind::LooksLikeJson,
                    "looks like JSON, but each whole line is read as a pattern",
                );
            } else if !notes.has_sent(NoteKind::Unmarked) {
                remarks::note_other_format(&head, options.syntax.is_none(), &notes);
            }
        }
        let state = match (options.trim, raw) {
            (false, true) => CLEAN,
            _ => UNSEEN,
        };
        Ok(Self {
            stamp: region.stamp()?,
            states: (0..text::job_count(&region))
                .map(|_| AtomicU8::new(state))
                .collect(),
            region,
            raw,
            trim: options.trim,
            keep_blank: options.keep_blank_lines || raw,
            is_regex: remarks::is_posix(options.syntax) || options.syntax == Some(Syntax::Perl),
            is_posix: remarks::is_posix(options.syntax),
            may_be_cells: options.syntax.is_none() && !options.is_format_given,
            feed: None,
            notes,
        })
    }

    pub(super) fn of_feed(region: Region, feed: FeedLines) -> Result<Self> {
        let lines = Self::new(region, &ListOptions::new(), true, Notifier::default())?;
        Ok(Self {
            feed: Some(feed),
            ..lines
        })
    }

    pub(super) fn len(&self) -> u64 {
        self.region.len()
    }

    pub(super) fn jobs(&self) -> usize {
        self.states.len()
    }

    /// Reads a chunk, and its patterns into `spans`. Also returns its number of lines.
    pub(super) fn read(
        &self,
        job: usize,
        buffers: &Buffers,
        spans: &mut Vec<Span>,
    ) -> Result<(Chunk, u32, Option<Findings>)> {
        let range = text::job(&self.region, job);
        let chunk = (self.region).read_lines(range, &Framing::default(), buffers)?;
        split_lines(chunk.text(), spans);
        let lines = spans.len() as u32;
        let findings = match self.states[job].load(Ordering::Relaxed) {
            CLEAN => None,
            UNTIDY => {
                self.tidy(chunk.text(), spans);
                None
            }
            _ => Some(self.inspect(chunk.text(), spans, job == 0)),
        };
        Ok((chunk, lines, findings))
    }

    /// Takes each chunk's findings, in order.
    pub(super) fn report(&self, job: usize, findings: &Findings, lines_before: u32) {
        let state = if findings.untidy { UNTIDY } else { CLEAN };
        self.states[job].store(state, Ordering::Relaxed);
        for (line, kind) in [
            (findings.blank, NoteKind::Blank),
            (findings.spaced, NoteKind::WhiteSpace),
            (findings.not_utf8, NoteKind::NotUtf8),
            (findings.perl, NoteKind::LooksLikePerl),
            (findings.quoted, NoteKind::LooksLikeCsv),
        ] {
            if let Some(line) = line.filter(|_| !self.raw) {
                remarks::note_line(kind, u64::from(lines_before) + u64::from(line), &self.notes);
            }
        }
    }

    /// Passes that saw different patterns could miss a match without a sign.
    pub(super) fn check_unchanged(&self) -> Result<()> {
        if self.region.stamp()? != self.stamp {
            return Err(Error::changed("pattern list changed while it was in use"));
        }
        Ok(())
    }

    fn inspect(&self, bytes: &[u8], spans: &mut Vec<Span>, is_first: bool) -> Findings {
        let mut findings = Findings::default();
        if self.is_posix {
            let is_perl = |span: &&Span| remarks::is_perl(&bytes[span.range()]);
            findings.perl = spans.iter().find(is_perl).map(|span| span.id);
        }
        // Spreadsheets end their lines in CRLF, so their later chunks are not plain either.
        if !self.trim && !is_first && is_plain(bytes) {
            return findings;
        }
        if let Err(error) = str::from_utf8(bytes) {
            let before = spans.partition_point(|span| span.start as usize <= error.valid_up_to());
            findings.not_utf8 = Some(before as u32);
        }
        (findings.untidy, findings.blank) = self.tidy(bytes, spans);
        if self.may_be_cells {
            let is_quoted = |span: &&Span| remarks::is_quoted_cell(&bytes[span.range()]);
            let is_cell = |span: &Span| remarks::may_be_cell(&bytes[span.range()]);
            let quoted = spans.iter().find(is_quoted).map(|span| span.id);
            findings.quoted = quoted.filter(|_| spans.iter().all(is_cell));
        }
        let is_spaced = |span: &&Span| text::trim(&bytes[span.range()]).len() < span.len as usize;
        // Among many regexes, a few begin or end with a space on purpose.
        if !self.is_regex || spans.iter().filter(is_spaced).count() * 10 >= spans.len() {
            findings.spaced = spans.iter().find(is_spaced).map(|span| span.id);
        }
        findings
    }

    /// Returns whether any span changed, and the first line that was dropped.
    fn tidy(&self, bytes: &[u8], spans: &mut Vec<Span>) -> (bool, Option<u32>) {
        let (mut changed, mut dropped) = (false, None);
        spans.retain_mut(|span| {
            let mut line = &bytes[span.range()];
            if !self.raw {
                line = line.strip_suffix(b"\r").unwrap_or(line);
                // Lists joined with `cat` keep their byte-order marks.
                if let Some(rest) = line.strip_prefix("\u{feff}".as_bytes()) {
                    (span.start, line) = (span.start + 3, rest);
                }
            }
            if self.trim {
                let kept = text::trimmed(line);
                span.start += kept.start as u32;
                line = &line[kept];
            }
            changed |= line.len() != span.len as usize;
            span.len = line.len() as u32;
            let keep = self.keep_blank || !line.is_empty();
            if !keep {
                dropped.get_or_insert(span.id);
            }
            keep
        });
        (changed || dropped.is_some(), dropped)
    }
}

/// Whether `bytes` are ASCII, and every line begins and ends with a visible character. Has no early
/// exit, so that it compiles to vector code.
fn is_plain(bytes: &[u8]) -> bool {
    let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else {
        return true;
    };
    let flags = bytes
        .iter()
        .zip(&bytes[1..])
        .fold(0, |flags, (&byte, &next)| {
            // The top bit is set for a byte that is not ASCII, or is at most a space beside an LF.
            let is_edge = (byte == b'\n') | (next == b'\n');
            let other = byte ^ next ^ b'\n';
            flags
                | byte
                | if is_edge {
                    other.wrapping_sub(b' ' + 1)
                } else {
                    0
                }
        });
    flags < 0x80 && first > b' ' && (last == b'\n' || last.is_ascii_graphic())
}
