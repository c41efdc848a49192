//! Tells an observer how far a search has come.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::{Error, NoteKind, Result};
use crate::engine::pattern::{InOrder, MapBatch, PatternSource};
use crate::list::PatternList;

/// What a search is busy with. Feed-forward goes back and forth between the two.
///
/// ```
/// use bloomgrep::{Input, PatternList, Phase, Searcher};
///
/// # struct Quiet;
/// # impl bloomgrep::Sink for Quiet {
/// #     fn end(&mut self, _: &bloomgrep::Summary<'_>) -> bloomgrep::Flow { bloomgrep::Flow::Continue }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> bloomgrep::Flow { bloomgrep::Flow::Stop }
/// # }
/// # let mut sink = Quiet;
/// let mut list = PatternList::new();
/// list.add_pattern("cat")?;
/// let mut searcher = Searcher::builder().build(list);
/// let (sender, phases) = std::sync::mpsc::channel();
/// searcher.on_progress(move |progress| sender.send(progress.phase()).unwrap());
/// searcher.search([Input::bytes("a cat\n")], &mut sink)?;
/// assert_eq!(phases.try_iter().last(), Some(Phase::Scan));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// One of several passes over the list.
    List,
    /// Reading the inputs.
    Scan,
}

/// How far a search has come: see [`Searcher::on_progress`](crate::Searcher::on_progress).
///
/// ```
/// use bloomgrep::{Input, PatternList, Searcher};
///
/// # struct Quiet;
/// # impl bloomgrep::Sink for Quiet {
/// #     fn end(&mut self, _: &bloomgrep::Summary<'_>) -> bloomgrep::Flow { bloomgrep::Flow::Continue }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> bloomgrep::Flow { bloomgrep::Flow::Stop }
/// # }
/// # let mut sink = Quiet;
/// let mut list = PatternList::new();
/// list.add_pattern("cat")?;
/// let mut searcher = Searcher::builder().build(list);
/// let (sender, reports) = std::sync::mpsc::channel();
/// searcher.on_progress(move |progress| sender.send(progress.bytes()).unwrap());
/// searcher.search([Input::bytes("a cat\n")], &mut sink)?;
/// assert_eq!(reports.try_iter().last(), Some(6));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    phase: Phase,
    bytes: u64,
    total: Option<u64>,
}

impl Progress {
    /// What the search is busy with.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The bytes read in this pass over the list, or from all inputs so far.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// What [`bytes`](Self::bytes) will reach if nothing is skipped, where that is known.
    pub fn total(&self) -> Option<u64> {
        self.total
    }
}

pub(super) type Observer = dyn Fn(Progress) + Send + Sync;

/// The list, with every pass over it reported, and a way to report the scan.
#[derive(Clone, Copy)]
pub(super) struct Meter<'a> {
    pub list: &'a PatternList,
    pub observer: Option<&'a Observer>,
    pub corpus_bytes: Option<u64>,
    pub stop: &'a AtomicBool,
}

impl Meter<'_> {
    /// Fails once the caller has asked the search to stop.
    pub(super) fn go_on(&self) -> Result<()> {
        match self.stop.load(Ordering::Relaxed) {
            true => Err(Error::stopped()),
            false => Ok(()),
        }
    }

    pub(super) fn scanned(&self, bytes: u64) {
        self.report(Phase::Scan, bytes, self.corpus_bytes);
    }

    fn report(&self, phase: Phase, bytes: u64, total: Option<u64>) {
        if let Some(observer) = self.observer {
            // Some files hold more than their size says.
            let total = total.filter(|&total| total >= bytes);
            observer(Progress {
                phase,
                bytes,
                total,
            });
        }
    }
}

impl PatternSource for Meter<'_> {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        self.go_on()?;
        let (mut read, total) = (0, self.list.bytes());
        <dyn PatternSource>::for_each_batch(
            self.list,
            threads,
            |batch| (map(batch), batch.bytes.len() as u64),
            |(mapped, bytes), id_base| {
                in_order(mapped, id_base);
                read = total.min(read + bytes);
                self.report(Phase::List, read, Some(total));
            },
        )
    }

    fn locate(&self, id: u32) -> (Option<PathBuf>, String) {
        self.list.locate(id)
    }

    fn note(&self, kind: NoteKind, remark: &str) -> bool {
        self.list.note(kind, remark)
    }
}
