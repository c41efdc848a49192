//! Copies of the frames of unfinished datagrams, so that all get the verdict of the whole.

use std::collections::VecDeque;
use std::io;

use super::{Observer, Verdict};
use crate::Frame;
use crate::tcp::FlowKey;

const MOST_FRAMES: usize = 4096;

pub(super) struct Fragments {
    frames: VecDeque<(FlowKey, Frame<'static>, Vec<u8>)>,
    room: i64,
}

impl Fragments {
    pub fn new(memory: u64) -> Self {
        Self {
            frames: VecDeque::new(),
            room: memory as i64,
        }
    }

    pub fn hold(
        &mut self,
        datagram: FlowKey,
        frame: &Frame<'_>,
        observer: &mut dyn Observer,
    ) -> io::Result<()> {
        self.room -= frame.data.len() as i64;
        self.frames.push_back((
            datagram,
            Frame {
                data: &[],
                ..*frame
            },
            frame.data.to_vec(),
        ));
        while self.room < 0 || self.frames.len() > MOST_FRAMES {
            self.release(Some(self.frames[0].0), Verdict::Clean, observer)?;
        }
        Ok(())
    }

    /// Passes on those of one datagram, or else all.
    pub fn release(
        &mut self,
        datagram: Option<FlowKey>,
        verdict: Verdict,
        observer: &mut dyn Observer,
    ) -> io::Result<()> {
        let mut outcome = Ok(());
        self.frames.retain(|(own, frame, data)| {
            let is_due = datagram.is_none_or(|datagram| datagram == *own);
            if is_due && outcome.is_ok() {
                self.room += data.len() as i64;
                outcome = observer.frame(&Frame { data, ..*frame }, verdict);
            }
            !is_due
        });
        outcome
    }
}
