//! One pass over a list: its batches are read in any order, and numbered in list order.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::lines::Findings;
use super::parts::{ListPart, Literals, PatternList};
use super::records::too_many_lines;
use super::syntax;
use crate::base::{NoteKind, Result, encode_hex, parallel};
use crate::engine::pattern::{
    Batch, BatchBuffer, Entry, Extra, InOrder, MapBatch, PatternSource, Span,
};
use crate::input::Buffers;

/// One batch of a part.
#[derive(Clone, Copy)]
struct Job<'a> {
    part: &'a ListPart,
    index: usize,
    wants_hex: bool,
}

/// One thread's buffers.
#[derive(Default)]
struct Scratch {
    buffers: Buffers,
    spans: Vec<Span>,
    extras: Vec<Extra>,
}

/// What reading a batch showed, beside its patterns.
struct Tally<'a> {
    job: Job<'a>,
    /// The ids that it takes up, those of skipped lines included.
    ids: u32,
    findings: Option<Findings>,
}

/// The ids taken up so far.
#[derive(Default)]
struct Numbering {
    before_batch: u32,
    before_part: u32,
}

impl PatternSource for PatternList {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        self.check_unchanged()?;
        let mut numbering = Numbering::default();
        parallel::try_ordered(
            threads,
            self.jobs(),
            |scratch, job| {
                job.read(scratch, |batch, tally| {
                    Ok(((!batch.spans.is_empty()).then(|| map(batch)), tally))
                })
            },
            |(mapped, tally)| {
                let base = numbering.advance(tally)?;
                if let Some(mapped) = mapped {
                    in_order(mapped, base);
                }
                Ok(())
            },
        )?;
        self.check_unchanged()
    }

    fn note(&self, kind: NoteKind, remark: &str) -> bool {
        match &self.feeds[..] {
            [] => {}
            [only] => only.send(kind, remark),
            [first, ..] => first
                .renamed(format!("{} feeds", self.feeds.len()).as_ref())
                .send(kind, remark),
        }
        !self.feeds.is_empty() || self.indexes().next().is_some()
    }

    fn locate(&self, id: u32) -> (Option<PathBuf>, String) {
        let (mut scratch, mut numbering) = (Scratch::default(), Numbering::default());
        let holder = self.jobs().find(|job| {
            job.read(&mut scratch, |_, tally| numbering.advance(tally))
                .is_ok()
                && numbering.before_batch >= id
        });
        let own = id - numbering.before_part.min(id);
        match holder.map(|job| job.part) {
            Some(ListPart::Lines(name, _) | ListPart::Records(name, _)) => {
                (Some(name.clone()), format!("line {own}"))
            }
            Some(ListPart::Index(_, saved)) => {
                (Some(saved.path().to_owned()), format!("pattern {own}"))
            }
            _ => (None, format!("pattern {id}")),
        }
    }
}

impl PatternList {
    /// Whether there are patterns and all are empty. Reads only as far as the first that is not.
    pub(crate) fn is_blank(&self) -> Result<bool> {
        let mut blank = false;
        self.for_each_entry(|_, pattern, _| {
            blank = pattern.is_empty();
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
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn for_each_entry(
        &self,
        mut visit: impl FnMut(u32, &[u8], &[u8]) -> ControlFlow<()>,
    ) -> Result<()> {
        self.check_unchanged()?;
        let (mut scratch, mut numbering) = (Scratch::default(), Numbering::default());
        for job in self.jobs() {
            let flow = job.read(&mut scratch, |batch, tally| {
                let base = numbering.advance(tally)?;
                let mut entries = batch.entries();
                Ok(entries
                    .try_for_each(|entry| visit(base + entry.id, entry.listed(), entry.label)))
            })?;
            if flow.is_break() {
                break;
            }
        }
        self.check_unchanged()
    }

    fn jobs(&self) -> impl Iterator<Item = Job<'_>> + Send {
        let wants_hex = syntax::has_hex_text(&self.claims);
        self.parts.iter().flat_map(move |part| {
            let count = match part {
                ListPart::Literals(_) => 1,
                ListPart::Lines(_, lines) => lines.jobs(),
                ListPart::Records(_, records) => records.jobs(),
                ListPart::Index(entries, _) => entries.jobs(),
            };
            (0..count).map(move |index| Job {
                part,
                index,
                wants_hex,
            })
        })
    }

    fn check_unchanged(&self) -> Result<()> {
        self.parts.iter().try_for_each(|part| match part {
            ListPart::Lines(name, lines) => lines.check_unchanged().map_err(|error| error.at(name)),
            ListPart::Literals(_) | ListPart::Records(..) | ListPart::Index(..) => Ok(()),
        })
    }
}

impl<'a> Job<'a> {
    /// Lends the batch to `take`.
    fn read<T>(
        self,
        scratch: &mut Scratch,
        take: impl FnOnce(Batch<'_>, Tally<'a>) -> Result<T>,
    ) -> Result<T> {
        let Scratch {
            buffers,
            spans,
            extras,
        } = scratch;
        spans.clear();
        extras.clear();
        let tally = |ids, findings| Tally {
            job: self,
            ids,
            findings,
        };
        let (chunk, ids, findings) = match self.part {
            ListPart::Literals(Literals { bytes, spans }) => {
                let batch = Batch {
                    bytes,
                    spans,
                    extras,
                };
                return take(batch, tally(spans.len() as u32, None));
            }
            ListPart::Index(entries, _) => {
                let read = entries.read(self.index, &mut buffers.lease())?;
                let is_last = self.index + 1 == entries.jobs();
                let ids = if is_last { entries.highest_id() } else { 0 };
                return take(read.batch(), tally(ids, None));
            }
            ListPart::Lines(name, lines) => {
                let (chunk, ids, findings) =
                    (lines.read(self.index, buffers, spans)).map_err(|error| error.at(name))?;
                if let Some(feed) = &lines.feed {
                    let entries = feed.entries(Batch {
                        bytes: chunk.text(),
                        spans,
                        extras,
                    });
                    return take(entries.batch(), tally(ids, None));
                }
                (chunk, ids, findings)
            }
            ListPart::Records(_, records) => {
                let (chunk, lines) = records.read(self.index, buffers, spans, extras)?;
                if records.is_decoded && self.wants_hex {
                    let mut batch = BatchBuffer::default();
                    for span in spans {
                        batch.push(Entry::new(
                            &encode_hex(&chunk.text()[span.range()]),
                            span.id,
                        ));
                    }
                    return take(batch.batch(), tally(lines, None));
                }
                (chunk, lines, None)
            }
        };
        let bytes = chunk.text();
        take(
            Batch {
                bytes,
                spans,
                extras,
            },
            tally(ids, findings),
        )
    }
}

impl Numbering {
    /// Takes each batch in order, sends its notes, and returns what to add to its ids.
    fn advance(&mut self, Tally { job, ids, findings }: Tally<'_>) -> Result<u32> {
        let base = self.before_batch;
        let after = |ids| base.checked_add(ids).ok_or_else(too_many_lines);
        if job.index == 0 {
            self.before_part = base;
        }
        // An index takes up its ids only with its last batch, but uses them in every one.
        if let ListPart::Index(entries, _) = job.part {
            after(entries.highest_id())?;
        }
        self.before_batch = after(ids)?;
        if let (Some(findings), ListPart::Lines(_, lines)) = (findings, job.part) {
            lines.report(job.index, &findings, base - self.before_part);
        }
        Ok(base)
    }
}
