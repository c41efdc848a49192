//! Where the new bytes of streams go.

use super::runs::Fresh;
use crate::app::Messages;

/// Receives what the table makes of packets.
pub(crate) trait Consumer {
    fn fresh(&mut self, stream: u64, fresh: &Fresh<'_>);

    /// A whole DNS message, at this offset of its stream.
    fn dns(&mut self, _offset: i64, _message: &[u8]) {}

    /// No more bytes of the stream are expected. May be called more than once.
    fn ended(&mut self, _stream: u64) {}

    /// Where messages go, if they are wanted.
    fn messages(&mut self) -> Option<&mut Messages> {
        None
    }

    /// Whether the fresh bytes that follow are encrypted.
    fn encrypted(&mut self, _is_encrypted: bool) {}
}
