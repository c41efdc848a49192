//! The payload that a rule sees: one packet, or a stretch of a stream.

use std::ops::Range;

use crate::frame::Context;

/// How many bytes of a stream a rule sees on either side of a packet's new bytes.
pub const STREAM_WINDOW: usize = 2048;

pub(crate) struct Subject<'a> {
    pub context: Context,
    pub text: &'a [u8],
    /// What the packet brought.
    pub new: Range<usize>,
    pub scope: Scope,
    /// The packet is the first to go its way in its flow.
    pub is_first: bool,
    /// Where in the text the sender began to speak, if that is within it.
    pub turn_start: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// The text is a payload that belongs to no stream.
    Alone,
    /// The text is a payload, of which the stream has had some bytes before.
    Repeat,
    /// The text is a stretch of a stream, and `new` is a whole payload.
    Segment,
    /// The same, but `new` is only a part of one.
    Part,
}
