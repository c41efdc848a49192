//! Streams, read ahead on a thread of their own.
//!
//! A blocked read cannot be cancelled. With that read on a detached thread, a search can stop or
//! notice an idle stream while it waits, and whatever the reader computes runs beside the scan.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Instant;
use std::{io, thread};

use super::base64::wraps_base64;
use super::chunk::{Buffers, Chunk, Framing, ZEROS_AT_CUT, room};
use super::opened::{Reader, read_some};
use crate::base::{Error, Result, lock};

const READ_AHEAD: usize = 4;
/// Wrapped base64 is cut after all once it is this long, or half as long as a line may be.
const LONGEST_BASE64: usize = 64 << 20;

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
    pub(super) fn start(reader: Reader, framing: Framing) -> io::Result<Arc<Self>> {
        let pump = Arc::new(Self::default());
        let shared = Arc::clone(&pump);
        thread::Builder::new().spawn(move || {
            let end = panic::catch_unwind(AssertUnwindSafe(|| shared.run(reader, framing)))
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

    /// Passes on the whole lines of each read at once, and carries the rest over.
    fn run(&self, mut reader: Reader, framing: Framing) -> Result<()> {
        let buffers = Buffers::default();
        let mut buffer = buffers.lease();
        let (mut filled, mut offset) = (0, 0);
        while self.wait_for_room() {
            framing.check_line(filled, offset)?;
            // Leave space for the carried part, so that buffers settle at one size.
            let step = framing.chunk_size - filled.min(framing.chunk_size / 2);
            let space = room(&mut buffer, filled..filled + step)?;
            let read = read_some(&mut reader, space).map_err(Error::io)?;
            if read == 0 {
                if filled > 0 {
                    self.send(Chunk::new(buffer, 0..filled, offset));
                }
                break;
            }
            let (end, is_cut) = chunk_end(&buffer[..filled + read], filled, &framing);
            filled += read;
            if let Some(end) = end {
                let mut next = buffers.lease();
                room(&mut next, 0..filled - end)?.copy_from_slice(&buffer[end..filled]);
                let chunk = Chunk::new(std::mem::replace(&mut buffer, next), 0..end, offset);
                self.send(if is_cut { chunk.cut(&framing) } else { chunk });
                filled -= end;
                offset += end as u64;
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

/// Where to end a chunk of `bytes`, of which those before `fresh` had no such place, and whether
/// that is inside a line.
fn chunk_end(bytes: &[u8], fresh: usize, framing: &Framing) -> (Option<usize>, bool) {
    let keeps_base64 =
        framing.keeps_base64 && bytes.len() < LONGEST_BASE64.min(framing.max_line / 2);
    let mut rest = &bytes[fresh..];
    while let Some(end) = framing.last_end(rest) {
        if !(keeps_base64 && wraps_base64(&bytes[..fresh + end])) {
            return (Some(fresh + end), false);
        }
        rest = &rest[..end - 1];
    }
    let is_cut = framing.cuts_zeros
        && bytes.len() >= framing.chunk_size
        && bytes.ends_with(&[0; 2 * ZEROS_AT_CUT]);
    (is_cut.then(|| bytes.len() - ZEROS_AT_CUT), is_cut)
}
