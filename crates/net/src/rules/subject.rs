//! The traffic that a rule sees: one packet, or a stretch of a stream.

use std::ops::Range;

use crate::frame::{Ends, Transport};

/// How many bytes of a stream a rule sees on either side of a packet's new bytes.
pub const STREAM_WINDOW: usize = 2048;

/// What rules are evaluated on.
pub(crate) struct Subject<'a> {
    pub ends: Ends,
    pub transport: Transport,
    pub to_server: bool,
    pub established: bool,
    pub text: &'a [u8],
    pub scope: Scope,
}

pub(crate) enum Scope {
    /// The text is one packet's payload.
    Packet,
    /// The text is a stretch of a stream, of which a packet has just added `new`.
    Stream { new: Range<usize> },
}
