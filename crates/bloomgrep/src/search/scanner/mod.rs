//! Searches inputs as bytes, a block at a time: there are no lines, and no text encodings.

mod decoded;
mod pieces;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hashbrown::HashMap;

use super::also::{Also, Forms};
use super::options::Report;
use super::sink::{Flow, Pattern};
use crate::base::{Error, Result, parallel};
use crate::engine::matcher::{MatcherBuilder, Scratch};
use crate::engine::pattern::Syntax;
use crate::engine::plan::Corpus;
use crate::input::{Input, Survey};
use crate::list::PatternList;
use crate::signature::{Block, Digest, Signatures};
use pieces::{Piece, Pieces};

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
    pub also: Vec<Also>,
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
        let forms = Forms::new(&self.also, list, builder.settings(None).syntax)?;
        let ahead = match forms {
            // A few more bytes complete the last group of base64.
            Some(_) => Forms::MOST_GROWTH * (signatures.reach + 8),
            None => signatures.reach + 1,
        };
        let skipped = AtomicUsize::new(0);
        let mut pieces = Pieces::new(survey.inputs.into_iter().chain(inputs), &skipped, ahead);
        let search = |scratch: &mut Scratch, piece: Piece| {
            let block = Block {
                bytes: &piece.buffer[..piece.len],
                offset: piece.offset,
                starts: piece.first..piece.len - if piece.ends_input { 0 } else { ahead },
                ends_file: piece.ends_input,
            };
            let found = match forms {
                Some(forms) => decoded::scan(&signatures, &block, forms, scratch),
                None => signatures.scan(&block, scratch),
            };
            (found, piece.input, piece.name, piece.error)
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
        parallel::ordered(threads, || pieces.next(), Scratch::default, search, deliver);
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
