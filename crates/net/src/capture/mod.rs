//! Capture files, pcap and pcapng, to and from frames.

mod buffer;
mod pcap;
mod pcapng;
mod writer;

use std::ops::Range;
use std::time::Duration;

use bloomgrep::{Input, Result};

use crate::Frame;
use buffer::Buffer;
use pcap::Pcap;
use pcapng::PcapNg;
pub use writer::{CaptureFormat, CaptureWriter};

/// Reads frames in place, out of one buffer.
pub struct CaptureReader {
    buffer: Buffer,
    format: Format,
}

enum Format {
    Pcap(Pcap),
    PcapNg(PcapNg),
}

impl CaptureReader {
    /// Waits for the capture's first bytes.
    pub fn open(input: Input) -> Result<Self> {
        let mut buffer = Buffer::open(input)?;
        buffer.fill(4)?;
        let format = if buffer.unread().starts_with(&pcapng::SECTION.to_be_bytes()) {
            Format::PcapNg(PcapNg::default())
        } else if let Some(pcap) = Pcap::open(&mut buffer)? {
            Format::Pcap(pcap)
        } else if buffer.unread().is_empty() {
            return Err(buffer.fault("not a pcap or pcapng capture: it is empty"));
        } else {
            return Err(buffer.fault("not a pcap or pcapng capture"));
        };
        Ok(Self { buffer, format })
    }

    /// A cut or damaged capture gives its frames up to the fault, and then an error.
    #[inline(always)]
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let record = match &mut self.format {
            Format::Pcap(pcap) => pcap.next_record(&mut self.buffer)?,
            Format::PcapNg(pcapng) => pcapng.next_record(&mut self.buffer)?,
        };
        Ok(record.map(|record| record.into_frame(&self.buffer)))
    }

    /// Whether the next frame may be long in coming, so that results should be shown now.
    #[inline]
    pub fn would_wait(&self) -> bool {
        self.buffer.was_short()
            && !match &self.format {
                Format::Pcap(pcap) => pcap.has_frame(self.buffer.unread()),
                Format::PcapNg(pcapng) => pcapng.has_frame(self.buffer.unread()),
            }
    }
}

/// A frame as its file has it.
struct Record {
    time: Duration,
    link_type: u16,
    /// Its place in the buffer.
    data: Range<usize>,
    wire_len: u32,
    /// The bytes of frame check sequence that `wire_len` includes.
    fcs_len: u32,
}

impl Record {
    #[inline]
    fn into_frame(self, buffer: &Buffer) -> Frame<'_> {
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

#[derive(Clone, Copy, Default, PartialEq)]
enum ByteOrder {
    #[default]
    Little,
    Big,
}

impl ByteOrder {
    const BOTH: [Self; 2] = [Self::Little, Self::Big];

    #[inline]
    fn little<const N: usize>(self, bytes: &[u8], at: usize) -> [u8; N] {
        let mut field = [0; N];
        field.copy_from_slice(&bytes[at..at + N]);
        if self == Self::Big {
            field.reverse();
        }
        field
    }

    #[inline]
    fn u16(self, bytes: &[u8], at: usize) -> u16 {
        u16::from_le_bytes(self.little(bytes, at))
    }

    #[inline]
    fn u32(self, bytes: &[u8], at: usize) -> u32 {
        u32::from_le_bytes(self.little(bytes, at))
    }

    fn i64(self, bytes: &[u8], at: usize) -> i64 {
        i64::from_le_bytes(self.little(bytes, at))
    }
}
