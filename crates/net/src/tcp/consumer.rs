//! Where the new bytes of streams go.

use super::runs::Fresh;

/// Receives what the table makes of packets.
pub(crate) trait Consumer {
    fn fresh(&mut self, stream: u64, fresh: &Fresh<'_>);

    /// A whole DNS message, at this offset of its stream.
    fn dns(&mut self, _offset: i64, _message: &[u8]) {}

    /// No more bytes of the stream are expected. May be called more than once.
    fn ended(&mut self, _stream: u64) {}
}
