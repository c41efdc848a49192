//! What the readers of both formats find, and how it becomes a frame.

use std::ops::Range;
use std::time::Duration;

use super::buffer::Buffer;
use crate::Frame;

/// A frame as its file has it.
pub(super) struct Record {
    pub time: Duration,
    pub link_type: u16,
    /// Its place in the buffer.
    pub data: Range<usize>,
    pub wire_len: u32,
    /// The bytes of frame check sequence that `wire_len` includes.
    pub fcs_len: u32,
}

impl Record {
    #[inline]
    pub fn into_frame(self, buffer: &Buffer) -> Frame<'_> {
        let data = buffer.get(self.data);
        let wire_len = (self.wire_len.max(data.len() as u32)).saturating_sub(self.fcs_len);
        Frame {
            time: self.time,
            link_type: self.link_type,
            data: &data[..data.len().min(wire_len as usize)],
            wire_len,
        }
    }
}
