//! One direction of a connection: its sequence numbers, as offsets in its stream.

use super::messages::Messages;
use super::runs::Runs;

/// How far before the first byte seen a SYN that comes late may put the start of the stream.
const LATE_SYN: i64 = 1 << 20;

#[derive(Default)]
pub(super) struct Direction {
    /// Tells this stream from all others. 0 until a segment has been seen.
    pub id: u64,
    /// The sequence number of offset 0.
    pub origin: u32,
    /// Where the SYN and the FIN put the stream's ends.
    pub start: Option<i64>,
    pub end: Option<i64>,
    /// The origin of a new connection that a lone SYN has claimed to begin.
    pub next_origin: Option<u32>,
    pub runs: Runs,
    pub dns: Option<Box<Messages>>,
}

impl Direction {
    /// Of all offsets with this sequence number, the nearest to the last byte seen.
    #[inline]
    pub fn offset(&self, sequence: u32) -> i64 {
        let known = self.runs.end();
        let ahead = sequence
            .wrapping_sub(self.origin)
            .wrapping_sub(known as u32);
        known + i64::from(ahead as i32)
    }

    /// Whether a SYN whose first byte is at `offset` belongs to this stream.
    pub fn may_start_at(&self, offset: i64) -> bool {
        let first = self.runs.extent().start;
        let is_just_before = || (first - LATE_SYN..=first).contains(&offset);
        self.start
            .map_or_else(is_just_before, |start| start == offset)
    }

    /// The origin that a lone SYN claimed, if `sequence` fits that better than this stream.
    #[inline]
    pub fn confirmed_origin(&self, sequence: u32) -> Option<u32> {
        let distance = || self.offset(sequence).abs_diff(self.runs.end());
        (self.next_origin).filter(|&origin| u64::from(sequence.wrapping_sub(origin)) < distance())
    }

    /// The bytes that are known to have been sent, and were never seen.
    pub fn missing(&self) -> u64 {
        let extent = self.runs.extent();
        let start = self
            .start
            .map_or(extent.start, |start| start.min(extent.start));
        let end = self.end.map_or(extent.end, |end| end.max(extent.end));
        (end - start) as u64 - self.runs.seen()
    }

    pub fn is_complete(&self) -> bool {
        self.end.is_some() && self.missing() == 0
    }
}
