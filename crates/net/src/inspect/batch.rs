//! The payloads of many frames in one text, so that the engine runs at its full speed.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use bloomgrep::Match;

use super::{Signatures, Summary};
use crate::app::{Loss, Messages, has_encoded_body};
use crate::dns::Names;
use crate::frame::Context;
use crate::rules::Outcome;
use crate::tcp::{Consumer, FlowKey, Fresh, Role};
use crate::{Frame, Packet};

/// Flows and filters push each other out of the cache, so they take turns seldom.
const FULL_BYTES: usize = 384 << 10;
const FULL_FRAMES: usize = 2048;

pub(super) struct Record {
    pub time: Duration,
    /// The flows' clock.
    pub now: u64,
    pub link_type: u16,
    pub wire_len: u32,
    /// In `kept`.
    pub data: Range<usize>,
    /// Without its payload.
    pub packet: Option<Packet<'static>>,
    pub role: Role,
    pub fragment_of: Option<FlowKey>,
}

impl Record {
    pub fn context(&self) -> Option<Context> {
        self.packet.map(|packet| Context {
            ends: packet.ends,
            transport: packet.transport,
            standing: self.role.standing,
        })
    }
}

/// A part of the text that is searched by itself.
pub(super) struct Piece {
    pub frame: u32,
    pub text: Range<usize>,
    /// The bytes of `text` that this frame brought. A match has at least one of them.
    pub new: Range<usize>,
    /// That of the first byte of `text`, in its stream or datagram.
    pub offset: i64,
    /// 0 for a packet's payload.
    pub stream: u64,
    /// For rules: `new` is the frame's whole payload.
    pub is_payload: bool,
    /// The offsets around it that have no hole. All of them once the stream has ended.
    pub run: Range<i64>,
}

#[derive(Clone, Copy)]
pub(super) enum What {
    Pattern(Match),
    Name(Match),
    Rule(u32, Outcome),
}

pub(super) struct Found {
    pub frame: u32,
    pub offset: i64,
    pub stream: u64,
    pub what: What,
    /// The message that it is in, if any.
    pub message: Option<u32>,
}

#[derive(Default)]
pub(super) struct Batch {
    /// Set with the first frame.
    pub signatures: Option<Arc<Signatures>>,
    pub records: Vec<Record>,
    /// How many of them have been given to their flows.
    pub followed: u32,
    pub kept: Vec<u8>,
    pub text: Vec<u8>,
    pub pieces: Vec<Piece>,
    /// A cache, kept from batch to batch: streams, each with an offset whose window has no content
    /// that a rule awaits. A piece that begins there need not have that window searched again.
    pub quiet: Vec<(u64, i64)>,
    pub names: Names,
    pub messages: Messages,
    pub reads_messages: bool,
    /// Payloads are not copied while this is set.
    pub skips_payloads: bool,
    pub reads_payloads: bool,
    /// The texts on which a rule was given up.
    pub abandoned: u64,
    /// In order of frame and offset, once the batch has been scanned.
    pub found: Vec<Found>,
    /// The counts up to its last frame, but for those of matches.
    pub summary: Summary,
    pub inspected_bytes: u64,
    pub malformed_dns: u64,
    pub wants_ends: bool,
}

impl Batch {
    pub fn is_full(&self) -> bool {
        let bytes =
            self.text.len().max(self.kept.len()) + self.names.text.len() + self.messages.bytes;
        bytes >= FULL_BYTES || self.records.len() >= FULL_FRAMES
    }

    pub fn clear(&mut self) {
        self.signatures = None;
        self.records.clear();
        self.followed = 0;
        self.kept.clear();
        self.text.clear();
        self.text.shrink_to(2 * FULL_BYTES);
        self.pieces.clear();
        self.names.clear();
        self.messages.clear();
        self.abandoned = 0;
        self.found.clear();
        self.found.shrink_to(FULL_FRAMES);
        (self.inspected_bytes, self.malformed_dns) = (0, 0);
    }

    pub fn frame(&self, record: &Record) -> Frame<'_> {
        Frame {
            time: record.time,
            link_type: record.link_type,
            data: &self.kept[record.data.clone()],
            wire_len: record.wire_len,
        }
    }

    /// Adds a payload of the frame that is being followed.
    pub fn add_payload(&mut self, bytes: &[u8], offset: i64) {
        let run = 0..0;
        self.add_piece(
            0,
            &Fresh {
                before: &[],
                bytes,
                after: &[],
                offset,
                run,
            },
        );
    }

    #[inline]
    fn add_piece(&mut self, stream: u64, fresh: &Fresh<'_>) {
        let start = self.text.len();
        self.text.extend_from_slice(fresh.before);
        self.text.extend_from_slice(fresh.bytes);
        let new = start + fresh.before.len()..self.text.len();
        if !fresh.after.is_empty() {
            self.text.extend_from_slice(fresh.after);
        }
        self.pieces.push(Piece {
            frame: self.followed,
            text: start..self.text.len(),
            new,
            offset: fresh.offset - fresh.before.len() as i64,
            stream,
            run: fresh.run.clone(),
            is_payload: stream == 0,
        });
        // Keeps the ends of two pieces from making one UTF-8 character.
        self.text.push(b'\n');
    }
}

impl Consumer for Batch {
    #[inline]
    fn fresh(&mut self, stream: u64, fresh: &Fresh<'_>) {
        if self.skips_payloads && self.reads_payloads {
            return self.messages.losses.add(Loss::Encrypted, fresh.bytes.len());
        }
        self.inspected_bytes += fresh.bytes.len() as u64;
        if !self.reads_messages && has_encoded_body(fresh.bytes) {
            self.messages.losses.add(Loss::UndecodedBody, 1);
        }
        if !self.skips_payloads {
            self.add_piece(stream, fresh);
        }
    }

    fn messages(&mut self) -> Option<&mut Messages> {
        self.messages.frame = self.followed;
        self.reads_messages.then_some(&mut self.messages)
    }

    fn encrypted(&mut self, is_encrypted: bool) {
        self.skips_payloads = is_encrypted || !self.reads_payloads;
    }

    fn dns(&mut self, offset: i64, message: &[u8]) {
        let read = self.names.add_message(message, offset, self.followed);
        self.malformed_dns += u64::from(read.is_none());
    }

    fn ended(&mut self, stream: u64) {
        if self.wants_ends && !self.reads_messages && stream != 0 {
            let run = i64::MIN..i64::MAX;
            self.add_piece(
                stream,
                &Fresh {
                    before: &[],
                    bytes: &[],
                    after: &[],
                    offset: 0,
                    run,
                },
            );
        }
    }
}
