//! Searches inputs as bytes, a block at a time: there are no lines, and nothing is decoded.

use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hashbrown::HashMap;

use super::options::Report;
use super::sink::{Flow, Pattern};
use crate::base::{Error, Result, parallel};
use crate::engine::matcher::{MatcherBuilder, Scratch};
use crate::engine::pattern::Syntax;
use crate::engine::plan::Corpus;
use crate::input::{Buffers, Input, Lease, Survey};
use crate::list::PatternList;
use crate::signature::{Block, Digest, Signatures};

/// What a block holds before its first start, for `\b` and look-behind.
const BEHIND: usize = 256;
const LEAST_BLOCK: usize = 256 << 10;

/// Receives the results of a scan, in order and one at a time.
pub trait ScanSink: Send {
    /// A match of `pattern` starts at `offset`.
    fn found(&mut self, name: &Path, offset: u64, pattern: &Pattern<'_>) -> Flow;

    /// An input could be searched no further.
    fn failed(&mut self, error: &Error) -> Flow;

    /// For a report, after the last input.
    fn pattern(&mut self, pattern: &Pattern<'_>, count: u64) -> Flow;
}

pub struct Scanner {
    /// Its syntax, case, threads and memory apply.
    pub builder: MatcherBuilder,
    /// Counts take the place of single results.
    pub report: Option<Report>,
}

struct Piece {
    input: usize,
    name: PathBuf,
    buffer: Lease<Vec<u8>>,
    len: usize,
    offset: u64,
    /// The starts that it reports begin here.
    first: usize,
    ends_input: bool,
    /// What ended the input early.
    error: Option<Error>,
}

/// Cuts inputs into pieces that overlap.
struct Cutter<'a, I> {
    inputs: I,
    skipped: &'a AtomicUsize,
    buffers: Buffers,
    /// More than the reach of any pattern.
    ahead: usize,
    /// Counts inputs, from 1.
    input: usize,
    open: Option<(PathBuf, Box<dyn Read + Send>)>,
    /// The end of the last piece, and its offset.
    carried: (Vec<u8>, u64),
}

impl<I: Iterator<Item = Input>> Cutter<'_, I> {
    fn next(&mut self) -> Option<Piece> {
        let mut error = None;
        let (name, mut reader) = match self
            .open
            .take()
            .filter(|_| self.skipped.load(Relaxed) != self.input)
        {
            Some(open) => open,
            None => {
                let input = self.inputs.next()?;
                (self.input, self.carried) = (self.input + 1, Default::default());
                let name = input.name().to_owned();
                let opened = input
                    .raw(true)
                    .into_reader()
                    .map_err(|cause| error = Some(cause));
                (name, opened.unwrap_or_else(|()| Box::new(std::io::empty())))
            }
        };
        let (mut buffer, (carried, offset)) = (self.buffers.lease(), &mut self.carried);
        let size = BEHIND + LEAST_BLOCK.max(4 * self.ahead) + self.ahead;
        buffer.resize(size, 0);
        buffer[..carried.len()].copy_from_slice(carried);
        let (mut len, first) = (carried.len(), carried.len().min(BEHIND));
        while len < size {
            match crate::input::read_some(&mut reader, &mut buffer[len..]) {
                Ok(0) => break,
                Ok(read) => len += read,
                Err(cause) => {
                    error = Some(Error::io(cause).at(&name));
                    break;
                }
            }
        }
        let piece = Piece {
            input: self.input,
            name,
            len,
            offset: *offset,
            first,
            ends_input: len < size,
            error,
            buffer,
        };
        if !piece.ends_input {
            let from = size - self.ahead - BEHIND;
            piece.buffer[from..].clone_into(carried);
            *offset += from as u64;
            self.open = Some((piece.name.clone(), reader));
        }
        Some(piece)
    }
}

impl Scanner {
    /// # Errors
    /// If the list fails. An input that fails is reported to the sink, and the scan goes on.
    pub fn scan(
        &self,
        list: &PatternList,
        inputs: impl Iterator<Item = Input> + Send,
        sink: &mut impl ScanSink,
    ) -> Result<()> {
        let mut inputs = inputs.map(|input| input.raw(true)).fuse();
        let survey = Survey::take(&mut inputs);
        let corpus = Corpus {
            sample: &survey.sample,
            bytes: survey.bytes,
            ..Corpus::default()
        };
        let builder = self.builder.for_list(list)?.utf8(false);
        let signatures = builder.within_cap(|_, settings| {
            if settings.syntax == Syntax::Indicators {
                return Err(Error::unsupported(
                    "indicators are found in lines; search the file with bloomgrep -aob",
                ));
            }
            if !settings.forms.is_empty() {
                return Err(Error::unsupported("bytes cannot be normalized"));
            }
            list.indexes()
                .for_each(|index| index.note_unused_rules(settings));
            Digest::for_scan(list, &corpus, settings)?.into_signatures(&corpus)
        })?;
        let (skipped, ahead) = (AtomicUsize::new(0), signatures.reach + 1);
        let mut cutter = Cutter {
            inputs: survey.inputs.into_iter().chain(inputs),
            skipped: &skipped,
            buffers: Buffers::default(),
            ahead,
            input: 0,
            open: None,
            carried: Default::default(),
        };
        let search = |scratch: &mut Scratch, piece: Piece| {
            let block = Block {
                bytes: &piece.buffer[..piece.len],
                offset: piece.offset,
                starts: piece.first..piece.len - if piece.ends_input { 0 } else { ahead },
                ends_file: piece.ends_input,
            };
            (
                signatures.scan(&block, scratch),
                piece.input,
                piece.name,
                piece.error,
            )
        };
        let (mut counts, mut recent, mut flow) = (HashMap::new(), HashMap::new(), Flow::Continue);
        let deliver =
            |(found, input, name, mut error): (Result<Vec<_>>, usize, PathBuf, Option<Error>)| {
                if skipped.load(Relaxed) == input {
                    return ControlFlow::Continue(());
                }
                let found = found
                    .map_err(|cause| error = Some(cause.at(&name)))
                    .unwrap_or_default();
                flow = Flow::Continue;
                for (offset, key) in found {
                    if self.report.is_some() {
                        *counts.entry(key).or_insert(0) += 1;
                        continue;
                    }
                    flow = match signatures.recall(key, &mut recent) {
                        Ok(entry) => sink.found(&name, offset, &Pattern(entry, None)),
                        Err(cause) => sink.failed(&cause),
                    };
                    if flow != Flow::Continue {
                        break;
                    }
                }
                if let Some(error) = error.filter(|_| flow == Flow::Continue) {
                    flow = if sink.failed(&error) == Flow::Stop {
                        Flow::Stop
                    } else {
                        Flow::SkipInput
                    };
                }
                match flow {
                    Flow::Stop => return ControlFlow::Break(()),
                    Flow::SkipInput => skipped.store(input, Relaxed),
                    Flow::Continue => {}
                }
                ControlFlow::Continue(())
            };
        let threads = builder.settings(None).threads;
        parallel::ordered(threads, || cutter.next(), Scratch::default, search, deliver);
        if let Some(report) = self.report.filter(|_| flow != Flow::Stop) {
            give_report(report, &signatures, &counts, sink);
        }
        Ok(())
    }
}

fn give_report(
    report: Report,
    signatures: &Signatures,
    counts: &HashMap<u32, u64>,
    sink: &mut impl ScanSink,
) {
    let rows = (signatures.keyed_entries())
        .map(|(key, entry)| (entry, counts.get(&key).copied().unwrap_or(0)));
    let mut wanted = rows
        .filter(|&(_, count)| report == Report::Counts || (count > 0) == (report == Report::Found));
    wanted.find(|&(entry, count)| sink.pattern(&Pattern(entry, None), count) == Flow::Stop);
}
