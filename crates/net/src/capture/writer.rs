//! Writes pcap or pcapng: little-endian, with times in nanoseconds.

use std::io::{self, Write};

use super::{pcap, pcapng};
use crate::Frame;
use crate::packet::link_type::ETHERNET;

/// What tcpdump and Wireshark write for "no limit".
const SNAP_LEN: u32 = 262_144;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaptureFormat {
    Pcap,
    PcapNg,
}

/// Makes several small writes for each frame, so `W` should have a buffer.
pub struct CaptureWriter<W: Write> {
    out: W,
    format: CaptureFormat,
    /// Those written so far. In pcapng each is an interface.
    link_types: Vec<u16>,
}

impl<W: Write> CaptureWriter<W> {
    pub fn new(out: W, format: CaptureFormat) -> Self {
        Self {
            out,
            format,
            link_types: Vec::new(),
        }
    }

    pub fn write(&mut self, frame: &Frame) -> io::Result<()> {
        let interface = self.interface(frame.link_type)?;
        let len = frame.data.len() as u32;
        let wire_len = frame.wire_len.max(len);
        // A time past what the format holds is a damaged one, and no reason to lose the frame.
        match self.format {
            CaptureFormat::Pcap => {
                let seconds = u32::try_from(frame.time.as_secs()).unwrap_or(u32::MAX);
                self.words([seconds, frame.time.subsec_nanos(), len, wire_len])?;
                self.out.write_all(frame.data)
            }
            CaptureFormat::PcapNg => {
                let nanos = u64::try_from(frame.time.as_nanos()).unwrap_or(u64::MAX);
                let padded = len.next_multiple_of(4);
                self.words([pcapng::ENHANCED_PACKET, 32 + padded, interface])?;
                self.words([(nanos >> 32) as u32, nanos as u32, len, wire_len])?;
                self.out.write_all(frame.data)?;
                self.out.write_all(&[0; 3][..(padded - len) as usize])?;
                self.words([32 + padded])
            }
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Leaves a valid file, even if it has no frames.
    pub fn finish(mut self) -> io::Result<W> {
        if self.link_types.is_empty() {
            self.interface(ETHERNET)?;
        }
        self.out.flush()?;
        Ok(self.out)
    }

    /// The number of the interface with this link type, which is described at its first use.
    fn interface(&mut self, link_type: u16) -> io::Result<u32> {
        if let Some(id) = self.link_types.iter().position(|&known| known == link_type) {
            return Ok(id as u32);
        }
        match (self.format, self.link_types.first()) {
            (CaptureFormat::Pcap, None) => {
                let version = halves(2, 4);
                self.words([pcap::NANOSECONDS, version, 0, 0, SNAP_LEN, link_type.into()])?;
            }
            (CaptureFormat::Pcap, Some(first)) => {
                return Err(io::Error::other(format!(
                    "a pcap file holds one link type, and these frames have {first} and \
                     {link_type}; write to a .pcapng file instead"
                )));
            }
            (CaptureFormat::PcapNg, first) => {
                if first.is_none() {
                    let (version, unknown_len) = (halves(1, 0), u32::MAX);
                    self.words([pcapng::SECTION, 28, pcapng::BYTE_ORDER_MAGIC, version])?;
                    self.words([unknown_len, unknown_len, 28])?;
                }
                self.words([pcapng::INTERFACE, 32, link_type.into(), SNAP_LEN])?;
                self.words([halves(pcapng::TIME_RESOLUTION, 1), 9, 0, 32])?;
            }
        }
        self.link_types.push(link_type);
        Ok(self.link_types.len() as u32 - 1)
    }

    fn words<const N: usize>(&mut self, words: [u32; N]) -> io::Result<()> {
        (self.out).write_all(words.map(u32::to_le_bytes).as_flattened())
    }
}

/// The word that is written as two 16-bit fields.
fn halves(first: u16, second: u16) -> u32 {
    u32::from(first) | u32::from(second) << 16
}
