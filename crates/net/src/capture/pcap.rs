//! Reads pcap: a file header, and then a short header before each frame.

use std::time::Duration;

use bloomgrep::Result;

use super::buffer::Buffer;
use super::byte_order::ByteOrder;
use super::record::Record;

const MICROSECONDS: u32 = 0xa1b2_c3d4;
pub(super) const NANOSECONDS: u32 = 0xa1b2_3c4d;
/// A variant with longer frame headers, which some routers write.
const MODIFIED: u32 = 0xa1b2_cd34;

const FILE_HEADER: usize = 24;
const HAS_FCS: u32 = 1 << 26;

pub(super) struct Pcap {
    order: ByteOrder,
    nanos_per_tick: u64,
    frame_header: usize,
    link_type: u16,
    fcs_len: u32,
}

impl Pcap {
    /// `None` if the file is something else.
    pub fn open(buffer: &mut Buffer) -> Result<Option<Self>> {
        let Some((order, magic)) = find_magic(buffer.unread()) else {
            return Ok(None);
        };
        let header = buffer.require(FILE_HEADER, "the file header")?;
        let (version, link) = (order.u16(header, 4), order.u32(header, 20));
        if version != 2 {
            return Err(buffer.damaged(format!("pcap version {version} is not known")));
        }
        buffer.consume(FILE_HEADER);
        Ok(Some(Self {
            order,
            nanos_per_tick: if magic == NANOSECONDS { 1 } else { 1000 },
            frame_header: if magic == MODIFIED { 24 } else { 16 },
            link_type: link as u16,
            fcs_len: if link & HAS_FCS == 0 {
                0
            } else {
                (link >> 28) * 2
            },
        }))
    }

    #[inline(always)]
    pub fn next_record(&self, buffer: &mut Buffer) -> Result<Option<Record>> {
        if !buffer.fill(1)? {
            return Ok(None);
        }
        let header = buffer.require(self.frame_header, "a frame")?;
        let field = |at| self.order.u32(header, at);
        let (seconds, ticks, len, wire_len) = (field(0), field(4), field(8), field(12));
        // Another file's magic number and version, where a time should be.
        if len == 0 && find_magic(header).is_some() {
            let cause = "a second pcap file starts here; join captures with mergecap, not cat";
            return Err(buffer.damaged(cause));
        }
        let len = buffer.check_size(len, "a frame")?;
        buffer.require(self.frame_header + len, "a frame")?;
        let start = buffer.consume(self.frame_header + len) + self.frame_header;
        let nanos = u64::from(seconds) * 1_000_000_000 + u64::from(ticks) * self.nanos_per_tick;
        Ok(Some(Record {
            time: Duration::from_nanos(nanos),
            link_type: self.link_type,
            data: start..start + len,
            wire_len,
            fcs_len: self.fcs_len,
        }))
    }

    #[inline]
    pub fn has_frame(&self, unread: &[u8]) -> bool {
        (unread.len().checked_sub(self.frame_header))
            .is_some_and(|rest| rest >= self.order.u32(unread, 8) as usize)
    }
}

fn find_magic(bytes: &[u8]) -> Option<(ByteOrder, u32)> {
    let bytes = bytes.get(..4)?;
    let readings = ByteOrder::BOTH.map(|order| (order, order.u32(bytes, 0)));
    (readings.into_iter()).find(|(_, magic)| [MICROSECONDS, NANOSECONDS, MODIFIED].contains(magic))
}
