//! Reads a capture of either format, which its first bytes tell.

use bloomgrep::{Input, Result};

use super::buffer::Buffer;
use super::pcap::Pcap;
use super::pcapng::{self, PcapNg};
use crate::Frame;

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
