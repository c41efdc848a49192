//! A batch's messages. Buffers of one kind lie together, so that one scan covers them all.

use std::ops::Range;

use super::buffer::{Buffer, BufferSet};
use super::losses::{Loss, Losses};
use crate::App;
use crate::frame::Context;

/// Which rules a message is for. One that comes in two parts is given twice.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    /// Those that name no late buffer.
    Early,
    /// The others.
    Late,
    Whole,
}

pub(crate) struct Message {
    pub frame: u32,
    pub context: Context,
    pub stage: Stage,
    parts: Range<usize>,
}

impl Message {
    fn way(&self) -> usize {
        self.context.standing.to_server.into()
    }
}

/// Each buffer has a dot before it, for `dotprefix`, and an LF after it.
#[derive(Default)]
pub(crate) struct Lane {
    pub text: Vec<u8>,
    /// Each buffer's place with its dot, and its message.
    pub owners: Vec<(Range<usize>, u32)>,
}

pub(crate) struct Messages {
    /// To the client and to the server, as the lanes are.
    pub wanted: [BufferSet; 2],
    /// The frame that is being followed.
    pub frame: u32,
    pub all: Vec<Message>,
    pub lanes: [[Lane; Buffer::COUNT]; 2],
    parts: Vec<(Buffer, Range<usize>)>,
    pub bytes: usize,
    pub losses: Losses,
}

impl Default for Messages {
    fn default() -> Self {
        Self {
            wanted: Default::default(),
            frame: 0,
            all: Vec::new(),
            lanes: [(); 2].map(|()| std::array::from_fn(|_| Lane::default())),
            parts: Vec::new(),
            bytes: 0,
            losses: Losses::default(),
        }
    }
}

impl Messages {
    pub fn clear(&mut self) {
        for lane in self.lanes.iter_mut().flatten().filter(|_| self.bytes > 0) {
            lane.text.clear();
            lane.text.shrink_to(256 << 10);
            lane.owners.clear();
        }
        self.all.clear();
        self.parts.clear();
        self.bytes = 0;
    }

    pub(super) fn begin(&mut self, mut context: Context, app: App, stage: Stage) {
        context.standing.app = Some(app);
        self.bytes += size_of::<Message>();
        self.all.push(Message {
            frame: self.frame,
            context,
            stage,
            parts: self.parts.len()..self.parts.len(),
        });
    }

    /// Of the latest message.
    pub(super) fn wants(&self, buffer: Buffer) -> bool {
        self.all
            .last()
            .is_some_and(|own| self.wanted[own.way()].has(buffer))
    }

    /// Adds to the latest message what `write` appends, if that buffer is wanted.
    #[inline]
    pub(super) fn write(&mut self, buffer: Buffer, write: impl FnOnce(&mut Vec<u8>)) {
        let index = self.all.len().wrapping_sub(1);
        let Some(message) = self
            .all
            .last_mut()
            .filter(|own| self.wanted[own.way()].has(buffer))
        else {
            return;
        };
        let lane = &mut self.lanes[message.way()][buffer as usize];
        lane.text.push(b'.');
        let start = lane.text.len();
        write(&mut lane.text);
        let range = start..lane.text.len();
        lane.text.push(b'\n');
        self.bytes += range.len() + 48;
        lane.owners.push((start - 1..range.end, index as u32));
        self.parts.push((buffer, range));
        message.parts.end += 1;
    }

    #[inline]
    pub(super) fn add(&mut self, buffer: Buffer, bytes: &[u8]) {
        self.write(buffer, |text| text.extend_from_slice(bytes));
    }

    pub(super) fn lose(&mut self, loss: Loss) {
        self.losses.add(loss, 1);
    }

    /// Each such buffer of `message`, with its dot.
    pub fn dotted(&self, message: &Message, buffer: Buffer) -> impl Iterator<Item = &[u8]> {
        let own = self.parts[message.parts.clone()]
            .iter()
            .filter(move |(own, _)| *own == buffer);
        let lane = &self.lanes[message.way()][buffer as usize];
        own.map(move |(_, range)| &lane.text[range.start - 1..range.end])
    }
}
