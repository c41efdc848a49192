//! How traffic is inspected.

#[derive(Clone, Debug)]
pub struct Options {
    /// Scan each payload alone.
    pub per_packet: bool,
    /// Of the matches that start at one byte, report only the longest.
    pub longest: bool,
    /// Bytes for flows, fragments and batches.
    pub memory: u64,
    pub threads: usize,
    /// Call [`Observer::frame`](crate::Observer::frame).
    pub keep_frames: bool,
    /// A match whose action is to drop drops its frame and the rest of its flow.
    pub block_flows: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            per_packet: false,
            longest: false,
            memory: 1 << 30,
            threads: 1,
            keep_frames: false,
            block_flows: false,
        }
    }
}
