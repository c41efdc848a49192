//! Cuts a TCP stream into DNS messages, each of which follows its length.

use std::collections::BTreeSet;

use super::runs::Fresh;
use crate::dns::{HEADER, framed};

/// How far past its first unfinished message a stream is kept.
const LONGEST_BACKLOG: usize = 256 << 10;

pub(super) struct Messages {
    /// The offset of the first unfinished message's length.
    start: i64,
    backlog: Vec<u8>,
    /// The messages in the backlog that have been read, because they filled a segment exactly.
    read_early: BTreeSet<i64>,
    /// About how many of the backlog's other bytes have been seen.
    unread: usize,
}

impl Messages {
    pub fn new(start: i64) -> Self {
        Self {
            start,
            backlog: Vec::new(),
            read_early: BTreeSet::new(),
            unread: 0,
        }
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.backlog.capacity() + self.read_early.len() * 24 + 160
    }

    pub fn unread(&self) -> u64 {
        self.unread as u64
    }

    /// Visits the messages that are now whole. Returns the bytes that could not be placed.
    pub fn add(&mut self, fresh: &Fresh<'_>, mut visit: impl FnMut(i64, &[u8])) -> u64 {
        // After a hole, or midway, only a segment's own edges can show where messages start.
        let own = framed(fresh.bytes).take_while(|(_, message)| message.len() >= HEADER);
        let is_exact = own
            .clone()
            .last()
            .is_some_and(|(at, last)| at + last.len() == fresh.bytes.len());
        let at = usize::try_from(fresh.offset - self.start)
            .ok()
            .filter(|&at| at < LONGEST_BACKLOG);
        for (offset, message) in own.filter(|_| is_exact) {
            let offset = fresh.offset + offset as i64;
            visit(offset, message);
            self.read_early.extend(at.map(|_| offset));
        }
        let unread = if is_exact { 0 } else { fresh.bytes.len() };
        let Some(at) = at else { return unread as u64 };
        let end = at + fresh.bytes.len();
        self.backlog.resize(self.backlog.len().max(end), 0);
        self.backlog[at..end].copy_from_slice(fresh.bytes);
        if fresh.run.start <= self.start {
            let known = self
                .backlog
                .len()
                .min((fresh.run.end - self.start) as usize);
            let mut used = 0;
            for (offset, message) in framed(&self.backlog[..known]) {
                used = offset + message.len();
                let offset = self.start + offset as i64;
                if !self.read_early.remove(&offset) {
                    visit(offset, message);
                }
            }
            self.backlog.drain(..used);
            self.start += used as i64;
            self.read_early = self.read_early.split_off(&self.start);
        }
        self.unread = (self.unread + unread).min(self.backlog.len());
        0
    }
}

#[test]
fn a_message_after_a_hole_is_read_at_once_and_only_once() {
    let stream = [[0, 12].as_slice(), &[7; 12]].concat().repeat(3);
    let (mut messages, mut offsets) = (Messages::new(0), Vec::new());
    for (part, run) in [(28..42, 28..42), (0..5, 0..5), (5..28, 0..42)] {
        let fresh = Fresh {
            before: &[],
            offset: part.start as i64,
            bytes: &stream[part],
            after: &[],
            run,
        };
        messages.add(&fresh, |offset, _| offsets.push(offset));
    }
    assert_eq!((offsets, messages.unread()), (vec![30, 2, 16], 0));
}
