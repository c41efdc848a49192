//! Tells an observer how far a search has come.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::{Error, NoteKind, Result};
use crate::engine::pattern::{Batch, PatternSource};
use crate::list::PatternList;

/// What a search is busy with. Feed-forward goes back and forth between the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// One of several passes over the list.
    List,
    /// Reading the inputs.
    Scan,
}

/// How far a search has come: see [`Searcher::on_progress`](crate::Searcher::on_progress).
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
    fn for_each_batch<T: Send>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        mut in_order: impl FnMut(T, u32) + Send,
    ) -> Result<()> {
        self.go_on()?;
        let (mut read, total) = (0, self.list.bytes());
        self.list.for_each_batch(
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
