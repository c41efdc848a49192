//! Pattern lists that can be read again and again without being held in memory.

mod formats;
mod lines;
mod looks;
mod options;
mod records;
#[cfg(test)]
mod tests;
mod text;

use std::fmt;
use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::engine::{Batch, Extra, PatternSource, Span};
use crate::index::{Entries, Index, Saved};
use crate::input::{Buffers, CHUNK_SIZE, Input};
use crate::{Error, Result, parallel};
use lines::{Findings, Lines};
pub use options::{Column, ListFormat, ListOptions};
use records::Records;

/// The patterns of a search, from files, readers and literals.
///
/// Patterns are numbered in the order they are added, one number for each literal and for each
/// line of a file, skipped ones included. A
/// regular file stays on disk and is read again for each pass, so it must not change while the
/// list is in use. A list holds up to 4,294,967,295 patterns of up to 2 GiB each.
#[derive(Default)]
pub struct PatternList {
    sections: Vec<Section>,
}

enum Section {
    /// At most about one batch of patterns.
    Literals(Literals),
    Lines(PathBuf, Lines),
    Records(Records),
    Index(Entries, Option<Saved>),
}

#[derive(Default)]
struct Literals {
    bytes: Vec<u8>,
    spans: Vec<Span>,
}

impl PatternList {
    /// A list with no patterns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one pattern.
    ///
    /// # Errors
    /// If the pattern is longer than 2 GiB.
    pub fn add_pattern(&mut self, pattern: impl AsRef<[u8]>) -> Result<()> {
        let pattern = pattern.as_ref();
        if pattern.len() > 2 << 30 {
            return Err(Error::limit("a pattern is longer than the limit of 2 GiB"));
        }
        let mut literals = match self.sections.pop() {
            Some(Section::Literals(last)) if last.size() < CHUNK_SIZE => last,
            other => {
                self.sections.extend(other);
                Literals::default()
            }
        };
        literals.spans.push(Span {
            start: literals.bytes.len() as u32,
            len: pattern.len() as u32,
            id: literals.spans.len() as u32 + 1,
        });
        literals.bytes.extend_from_slice(pattern);
        self.sections.push(Section::Literals(literals));
        Ok(())
    }

    /// Adds each line of `input` as a pattern: [`add_list`](Self::add_list) with default options.
    ///
    /// # Errors
    /// If the input cannot be opened, decoded or copied.
    pub fn add_lines(&mut self, input: Input) -> Result<()> {
        self.add_list(input, &ListOptions::new())
    }

    /// Adds the patterns of `input`.
    ///
    /// Unless the input is raw, CRLF ends a line, as does CR in a list with no LF. An input that
    /// cannot be read twice, or needs decoding or parsing, is copied now: to memory or, past
    /// 1 MiB, to a temporary file that has no name.
    ///
    /// # Errors
    /// If the input cannot be opened, decoded or copied, or is not in the format given.
    pub fn add_list(&mut self, input: Input, options: &ListOptions) -> Result<()> {
        let (raw, notes) = (input.is_raw(), input.notifier());
        let (name, opened) = input.open_noting(notes.clone());
        let read = || {
            let text = text::load(opened.map_err(Error::io)?, raw)?;
            if options.format == ListFormat::Lines {
                return Ok(Section::Lines(
                    name.clone(),
                    Lines::new(text, options, raw, notes)?,
                ));
            }
            formats::convert(&text, options, raw, &notes).map(Section::Records)
        };
        self.sections
            .push(read().map_err(|error: Error| error.at(&name))?);
        Ok(())
    }

    /// Adds the patterns of an index, with their labels. In a list that was empty they keep
    /// their ids; otherwise the ids so far are added to theirs.
    ///
    /// A search whose whole list is one index uses it in place, if its options allow.
    pub fn add_index(&mut self, index: &Index) {
        let snapshot = index.snapshot();
        self.add_entries(
            Entries::all(snapshot.clone()),
            Some(Saved::new(index, snapshot)),
        );
    }

    pub(crate) fn add_entries(&mut self, entries: Entries, saved: Option<Saved>) {
        self.sections.push(Section::Index(entries, saved));
    }

    /// The index that is the whole list, if one is.
    pub(crate) fn saved(&self) -> Option<&Saved> {
        match &self.sections[..] {
            [Section::Index(_, saved)] => saved.as_ref(),
            _ => None,
        }
    }

    /// The size of the list's text.
    pub(crate) fn bytes(&self) -> u64 {
        let size = |section: &Section| match section {
            Section::Literals(literals) => literals.size() as u64,
            Section::Lines(_, lines) => lines.len(),
            Section::Records(records) => records.size(),
            Section::Index(entries, _) => entries.size(),
        };
        self.sections.iter().map(size).sum()
    }

    /// Whether there are patterns and all are empty. Reads only as far as the first that is not.
    pub(crate) fn is_blank(&self) -> Result<bool> {
        let mut blank = false;
        let map = |batch: Batch<'_>| batch.spans.iter().all(|span| span.len == 0);
        self.pass(1, map, |all_empty, _| {
            blank = all_empty;
            if blank {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        Ok(blank)
    }

    /// Visits each pattern's id, bytes and label (empty if it has none), in list order.
    /// Repeated patterns are visited each time.
    pub(crate) fn for_each_entry(
        &self,
        mut visit: impl FnMut(u32, &[u8], &[u8]) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let copy = |batch: Batch<'_>| {
            (
                batch.bytes.to_vec(),
                batch.spans.to_vec(),
                batch.extras.to_vec(),
            )
        };
        self.pass(1, copy, |(bytes, spans, extras), base| {
            let batch = Batch {
                bytes: &bytes,
                spans: &spans,
                extras: &extras,
            };
            batch
                .entries()
                .try_for_each(|entry| visit(base + entry.id, entry.listed(), entry.label))
        })
    }

    /// [`PatternSource::for_each_batch`], which `in_order` can cut short.
    fn pass<T: Send>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        mut in_order: impl FnMut(T, u32) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        self.check_unchanged()?;
        let work = |(buffers, spans, extras): &mut (Buffers, Vec<Span>, Vec<Extra>),
                    (index, job): (usize, usize)| {
            let section = &self.sections[index];
            let map = |batch: Batch<'_>| (!batch.spans.is_empty()).then(|| map(batch));
            spans.clear();
            extras.clear();
            let (chunk, lines, findings) = match section {
                Section::Literals(Literals { bytes, spans }) => {
                    return Ok((
                        map(Batch {
                            bytes,
                            spans,
                            extras,
                        }),
                        spans.len() as u32,
                        None,
                    ));
                }
                Section::Index(entries, _) => {
                    let batch = entries.read(job, &mut buffers.lease())?;
                    let is_last = job + 1 == entries.jobs();
                    return Ok((
                        map(batch.batch()),
                        if is_last { entries.highest_id() } else { 0 },
                        None,
                    ));
                }
                Section::Lines(name, file) => {
                    let (chunk, lines, findings) =
                        (file.read(job, buffers, spans)).map_err(|error| error.at(name))?;
                    (chunk, lines, findings)
                }
                Section::Records(records) => {
                    let (chunk, lines) = records.read(job, buffers, spans, extras)?;
                    (chunk, lines, None)
                }
            };
            Ok((
                map(Batch {
                    bytes: chunk.text(),
                    spans,
                    extras,
                }),
                lines,
                findings,
            ))
        };

        let (mut before, mut before_file) = (0_u32, 0);
        let mut done = self.jobs();
        let mut accept = |batch: Result<(Option<T>, u32, Option<Findings>)>| {
            let (mapped, lines, findings) = batch?;
            let (index, job) = done.next().unwrap_or_default();
            let base = before;
            if job == 0 {
                before_file = base;
            }
            if let Section::Index(entries, _) = &self.sections[index] {
                base.checked_add(entries.highest_id())
                    .ok_or_else(too_many_lines)?;
            }
            before = base.checked_add(lines).ok_or_else(too_many_lines)?;
            if let (Some(findings), Section::Lines(_, file)) = (findings, &self.sections[index]) {
                file.report(job, &findings, base - before_file);
            }
            Ok(mapped.map_or(ControlFlow::Continue(()), |mapped| in_order(mapped, base)))
        };
        let mut outcome = Ok(());
        let consume = |batch| {
            accept(batch).unwrap_or_else(|error| {
                outcome = Err(error);
                ControlFlow::Break(())
            })
        };
        let mut jobs = self.jobs();
        parallel::ordered(threads, || jobs.next(), Default::default, work, consume);
        outcome?;
        self.check_unchanged()
    }

    /// Each batch, as a section's index and a job within it.
    fn jobs(&self) -> impl Iterator<Item = (usize, usize)> + Send {
        (self.sections.iter().enumerate())
            .flat_map(|(index, section)| (0..section.jobs()).map(move |job| (index, job)))
    }

    fn check_unchanged(&self) -> Result<()> {
        self.sections.iter().try_for_each(|section| match section {
            Section::Lines(name, lines) => lines.check_unchanged().map_err(|error| error.at(name)),
            Section::Literals(_) | Section::Records(_) | Section::Index(..) => Ok(()),
        })
    }
}

impl Section {
    fn jobs(&self) -> usize {
        match self {
            Self::Literals(_) => 1,
            Self::Lines(_, lines) => lines.jobs(),
            Self::Records(records) => records.jobs(),
            Self::Index(entries, _) => entries.jobs(),
        }
    }
}

fn too_many_lines() -> Error {
    Error::limit("more than the limit of 4,294,967,295 patterns")
}

impl Literals {
    /// The size these patterns would have as lines.
    fn size(&self) -> usize {
        self.bytes.len() + self.spans.len()
    }
}

impl PatternSource for PatternList {
    fn for_each_batch<T: Send>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        mut in_order: impl FnMut(T, u32) + Send,
    ) -> Result<()> {
        self.pass(threads, map, |mapped, base| {
            in_order(mapped, base);
            ControlFlow::Continue(())
        })
    }
}

impl fmt::Debug for PatternList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("PatternList").field("bytes", &self.bytes())).finish_non_exhaustive()
    }
}
