//! Cuts an input into what the core is sent: a capture's payloads, or a file as one long packet.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::PathBuf;

use bloomgrep::internal::{binary_reader, io_error};
use bloomgrep::{Input, Result};
use bloomgrep_net::{CaptureReader, Decoder};

/// A whole number of beats of any width.
pub const PIECE_BYTES: usize = 1 << 20;
const FRAGMENT_MEMORY: u64 = 64 << 20;

/// A packet, or a part of one.
pub struct Piece {
    /// The frame's number in a capture, from 1.
    pub packet: Option<u64>,
    /// Where in the packet it begins.
    pub offset: u64,
    pub bytes: Vec<u8>,
    pub last: bool,
}

pub enum Source {
    File {
        name: PathBuf,
        reader: BufReader<Box<dyn Read + Send>>,
        offset: u64,
    },
    Capture {
        reader: Box<CaptureReader>,
        decoder: Box<Decoder>,
        frames: u64,
        skipped: u64,
    },
}

impl Source {
    pub fn open(input: Input) -> Result<Self> {
        let name = input.name().to_owned();
        let (mut rest, mut head) = (binary_reader(input)?, Vec::new());
        (rest.by_ref().take(12).read_to_end(&mut head))
            .map_err(|cause| io_error(Some(&name), cause))?;
        let is_capture = is_capture(&head);
        let whole = Cursor::new(head).chain(rest);
        Ok(if is_capture {
            Self::Capture {
                reader: Box::new(CaptureReader::open(Input::reader(whole).named(name))?),
                decoder: Box::new(Decoder::new(FRAGMENT_MEMORY)),
                frames: 0,
                skipped: 0,
            }
        } else {
            Self::File {
                name,
                reader: BufReader::new(Box::new(whole)),
                offset: 0,
            }
        })
    }

    /// Never an empty one.
    pub fn next_piece(&mut self) -> Result<Option<Piece>> {
        match self {
            Self::File {
                name,
                reader,
                offset,
            } => {
                let (mut bytes, start) = (Vec::new(), *offset);
                let last = (reader
                    .by_ref()
                    .take(PIECE_BYTES as u64)
                    .read_to_end(&mut bytes))
                .and_then(|len| Ok(len < PIECE_BYTES || reader.fill_buf()?.is_empty()))
                .map_err(|cause| io_error(Some(name), cause))?;
                *offset += bytes.len() as u64;
                Ok((!bytes.is_empty()).then_some(Piece {
                    packet: None,
                    offset: start,
                    bytes,
                    last,
                }))
            }
            Self::Capture {
                reader,
                decoder,
                frames,
                skipped,
            } => {
                while let Some(frame) = reader.next_frame()? {
                    *frames += 1;
                    match decoder.decode(&frame) {
                        Ok(packet) if !packet.payload.is_empty() => {
                            let bytes = packet.payload.to_vec();
                            return Ok(Some(Piece {
                                packet: Some(*frames),
                                offset: 0,
                                bytes,
                                last: true,
                            }));
                        }
                        _ => *skipped += 1,
                    }
                }
                Ok(None)
            }
        }
    }

    /// For a capture: the frames that gave no payload.
    pub fn skipped_frames(&self) -> Option<u64> {
        match self {
            Self::File { .. } => None,
            Self::Capture { skipped, .. } => Some(*skipped),
        }
    }
}

fn is_capture(head: &[u8]) -> bool {
    let has = |at: usize, magic: u32| {
        (head.get(at..at + 4))
            .is_some_and(|field| field == magic.to_le_bytes() || field == magic.to_be_bytes())
    };
    let pcap = [0xa1b2_c3d4, 0xa1b2_3c4d, 0xa1b2_cd34];
    // The first four bytes of pcapng are line ends, with which text may begin too.
    pcap.iter().any(|&magic| has(0, magic)) || (has(0, 0x0a0d_0d0a) && has(8, 0x1a2b_3c4d))
}
