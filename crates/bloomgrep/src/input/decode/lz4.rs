//! The framing of lz4, where lz4_flex cannot tell an empty block or a cut from the end of a frame,
//! nor find the end of a legacy one.

use std::io::{self, BufRead, ErrorKind, Read};

use super::peek::Peek;

pub(super) const LEGACY_BLOCK: usize = 8 << 20;
/// A larger number is the magic one of the next frame.
const LARGEST_PACKED: usize = LEGACY_BLOCK + LEGACY_BLOCK / 255 + 16;
const EMPTY_STORED_BLOCK: u32 = 1 << 31;

fn next_number(bytes: &mut Peek) -> io::Result<u32> {
    let number = bytes
        .at_least(4)?
        .first_chunk()
        .ok_or(ErrorKind::UnexpectedEof)?;
    Ok(u32::from_le_bytes(*number))
}

/// The bytes of one frame, without its empty blocks.
pub(super) struct Frame {
    pub bytes: Peek,
    flags: u8,
    /// What is left of the header, block or end that is being passed on.
    left: usize,
    is_ending: bool,
}

impl Frame {
    pub(super) fn new(mut bytes: Peek) -> io::Result<Self> {
        let flags = *bytes.at_least(5)?.get(4).unwrap_or(&0);
        let left = 7 + usize::from(flags & 8) + 4 * usize::from(flags & 1);
        Ok(Self {
            bytes,
            flags,
            left,
            is_ending: false,
        })
    }
}

impl Read for Frame {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (block_checksum, checksum) = (
            usize::from(self.flags & 16) / 4,
            usize::from(self.flags & 4),
        );
        while self.left == 0 && !self.is_ending {
            match next_number(&mut self.bytes).map_err(cut)? {
                0 => (self.left, self.is_ending) = (4 + checksum, true),
                EMPTY_STORED_BLOCK => self
                    .bytes
                    .read_exact(&mut [0; 8][..4 + block_checksum])
                    .map_err(cut)?,
                size => self.left = 4 + (size & !EMPTY_STORED_BLOCK) as usize + block_checksum,
            }
        }
        let wanted = self.left.min(buffer.len());
        let read = self.bytes.read(&mut buffer[..wanted])?;
        self.left -= read;
        if read == 0 && wanted > 0 {
            Err(cut(ErrorKind::UnexpectedEof.into()))
        } else {
            Ok(read)
        }
    }
}

/// The decoder takes `UnexpectedEof` between blocks for a sound end.
fn cut(cause: io::Error) -> io::Error {
    if cause.kind() == ErrorKind::UnexpectedEof {
        io::Error::other("cut short")
    } else {
        cause
    }
}

/// Decodes what `lz4 -l` writes.
pub(super) struct Legacy {
    pub bytes: Peek,
    packed: Vec<u8>,
    block: Vec<u8>,
    unread: std::ops::Range<usize>,
}

impl Legacy {
    pub(super) fn new(mut bytes: Peek) -> io::Result<Self> {
        let magic = bytes.at_least(4)?.len().min(4);
        bytes.consume(magic);
        Ok(Self {
            bytes,
            packed: Vec::new(),
            block: vec![0; LEGACY_BLOCK],
            unread: 0..0,
        })
    }
}

impl Read for Legacy {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() && !self.bytes.fill_buf()?.is_empty() {
            let size @ 1..=LARGEST_PACKED = next_number(&mut self.bytes)? as usize else {
                break;
            };
            self.packed.resize(4 + size, 0);
            self.bytes.read_exact(&mut self.packed)?;
            let len = lz4_flex::block::decompress_into(&self.packed[4..], &mut self.block);
            self.unread = 0..len.map_err(io::Error::other)?;
        }
        let read = (&self.block[self.unread.clone()]).read(buffer)?;
        self.unread.start += read;
        Ok(read)
    }
}
