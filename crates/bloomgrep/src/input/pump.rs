//! Streams, read ahead on a thread of their own.
//!
//! A blocked read cannot be cancelled. With that read on a detached thread, a search can stop or
//! notice an idle stream while it waits, and whatever the reader computes runs beside the scan.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Instant;
use std::{io, thread};

use super::chunk::Chunk;
use super::cutter::Cutter;
use crate::base::{Error, Result, lock};

const READ_AHEAD: usize = 4;
pub(super) enum Pumped {
    Lines(Chunk),
    End(Result<()>),
    /// The deadline passed.
    Idle,
    Closed,
}

#[derive(Default)]
pub(super) struct Pump {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    ready: VecDeque<Chunk>,
    end: Option<Result<()>>,
    closed: bool,
}

impl Pump {
    pub(super) fn start(cutter: Cutter) -> io::Result<Arc<Self>> {
        let pump = Arc::new(Self::default());
        let shared = Arc::clone(&pump);
        thread::Builder::new().spawn(move || {
            let end = panic::catch_unwind(AssertUnwindSafe(|| shared.run(cutter)))
                .unwrap_or_else(|_| Err(Error::io(io::Error::other("the reader panicked"))));
            lock(&shared.state).end = Some(end);
            shared.changed.notify_all();
        })?;
        Ok(pump)
    }

    /// Waits for the next chunk, until `deadline` if there is one.
    pub(super) fn next(&self, deadline: Option<Instant>) -> Pumped {
        let mut state = lock(&self.state);
        loop {
            if state.closed {
                return Pumped::Closed;
            }
            if let Some(chunk) = state.ready.pop_front() {
                self.changed.notify_all();
                return Pumped::Lines(chunk);
            }
            if let Some(end) = state.end.take() {
                return Pumped::End(end);
            }
            state = match deadline.map(|at| at.checked_duration_since(Instant::now())) {
                None => (self.changed.wait(state)).unwrap_or_else(PoisonError::into_inner),
                Some(None) => return Pumped::Idle,
                Some(Some(left)) => {
                    let woken = self.changed.wait_timeout(state, left);
                    woken.unwrap_or_else(PoisonError::into_inner).0
                }
            };
        }
    }

    /// Wakes whoever waits for a chunk, and ends the thread after its current read.
    pub(super) fn close(&self) {
        lock(&self.state).closed = true;
        self.changed.notify_all();
    }

    fn run(&self, mut cutter: Cutter) -> Result<()> {
        while !cutter.has_ended && self.wait_for_room() {
            if let Some(chunk) = cutter.read()? {
                self.send(chunk);
            }
        }
        Ok(())
    }

    /// Returns false once the pump is closed.
    fn wait_for_room(&self) -> bool {
        let full = |state: &mut State| state.ready.len() >= READ_AHEAD && !state.closed;
        let state = self.changed.wait_while(lock(&self.state), full);
        !state.unwrap_or_else(PoisonError::into_inner).closed
    }

    fn send(&self, chunk: Chunk) {
        lock(&self.state).ready.push_back(chunk);
        self.changed.notify_all();
    }
}
