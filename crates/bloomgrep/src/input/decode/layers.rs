//! Stacks the readers that one input needs.

use std::io::{self, Read};

use super::compression::Compression;
use super::encoding::{Encoding, Mark};
use super::peek::Peek;
use super::transcode::Transcoder;
use crate::base::{Error, NoteKind, Notifier, Result};
use crate::input::opened::{Opened, Reader};
use crate::input::region::Region;

/// How many times over a file may have been compressed.
const MAX_NESTING: usize = 4;

/// Enough of a file to tell how it was saved.
const HEAD: usize = 128;

/// How one input becomes text.
#[derive(Clone, Default)]
pub(crate) struct Decoding {
    /// Nothing is recognised by content.
    pub raw: bool,
    /// For text with no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What decompressors may take.
    pub memory: Option<u64>,
}

impl Decoding {
    /// Reads at most the head of a region, and nothing of a stream.
    pub(crate) fn apply(&self, opened: Opened, notes: Notifier) -> Opened {
        if self.raw && self.encoding.is_none() {
            return opened;
        }
        let later = |reader, notes| -> Reader {
            let decoding = self.clone();
            Box::new(Deferred::Waiting(Box::new(move || {
                decoding.text(reader, &notes)
            })))
        };
        match opened {
            Opened::Region(region) => match self.plain_from(&region, &notes) {
                Some(start) => Opened::Region(region.without_first(start)),
                None => Opened::Decoded(later(Box::new(region.into_reader()), notes)),
            },
            Opened::Stream(reader) => Opened::Stream(later(reader, notes)),
            decoded @ Opened::Decoded(_) => decoded,
        }
    }

    /// Where the text starts, if the region can be searched as it is.
    fn plain_from(&self, region: &Region, notes: &Notifier) -> Option<usize> {
        if self.raw {
            return None;
        }
        let mut head = [0; HEAD];
        // The read that follows meets the same failure, and reports it.
        let len = region.read_at(0, &mut head).unwrap_or(0);
        let head = &head[..len];
        if Compression::sniff(head, true).found().is_some() {
            return None;
        }
        match Mark::sniff(head, true).found() {
            Some(mark) => mark.encoding.is_none().then_some(mark.len),
            None if self.encoding.is_some() => None,
            None => {
                note_unmarked(head, notes);
                Some(0)
            }
        }
    }

    /// The bytes of `reader`, for formats that are not text.
    pub(crate) fn binary(&self, reader: Reader) -> Result<Reader> {
        Ok(Box::new(unpack(reader, self.memory)?))
    }

    fn text(&self, reader: Reader, notes: &Notifier) -> Result<Reader> {
        let (mut bytes, mark) = if self.raw {
            (Peek::new(reader), None)
        } else {
            let mut bytes = unpack(reader, self.memory)?;
            let mark = bytes.sniff(Mark::sniff).map_err(Error::io)?;
            (bytes, mark)
        };
        let skipped = mark.map_or(0, |mark| mark.len);
        io::BufRead::consume(&mut bytes, skipped);
        let Some(encoding) = mark.map_or(self.encoding, |mark| mark.encoding) else {
            note_unmarked(bytes.buffered(), notes);
            return Ok(Box::new(bytes));
        };
        let transcoder = Transcoder::new(bytes, encoding, skipped as u64);
        Ok(Box::new(transcoder.map_err(Error::io)?))
    }
}

/// The bytes of `reader` with all compression undone. Waits for its first bytes.
fn unpack(reader: Reader, mut memory: Option<u64>) -> Result<Peek> {
    let mut bytes = Peek::new(reader);
    let mut depth = 0;
    while let Some(format) = bytes.sniff(Compression::sniff).map_err(Error::io)? {
        depth += 1;
        if depth > MAX_NESTING {
            let message = format!("compressed more than the limit of {MAX_NESTING} times over");
            return Err(Error::limit(message));
        }
        bytes = Peek::new(decompressor(bytes, format, memory)?);
        memory = memory.map(|memory| memory / 4);
    }
    Ok(bytes)
}

#[cfg(feature = "compression")]
fn decompressor(bytes: Peek, format: Compression, memory: Option<u64>) -> Result<Reader> {
    Ok(Box::new(super::decompress::Members::new(
        bytes, format, memory,
    )))
}

#[cfg(not(feature = "compression"))]
fn decompressor(_: Peek, format: Compression, _: Option<u64>) -> Result<Reader> {
    let name = format.name();
    let message = format!("compressed with {name}, and this build has no decompressors");
    Err(Error::unsupported(message))
}

fn note_unmarked(head: &[u8], notes: &Notifier) {
    if let Some(encoding) = Encoding::guess_wide(&head[..head.len().min(HEAD)]) {
        let remark = format_args!("looks like {encoding} with no byte-order mark");
        notes.send(NoteKind::Unmarked, remark);
    }
}

/// A reader that is set up at its first read, because that may have to wait for a pipe.
enum Deferred {
    Waiting(Box<dyn FnOnce() -> Result<Reader> + Send>),
    Ready(Reader),
}

impl Read for Deferred {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut reader = match std::mem::replace(self, Self::Ready(Box::new(io::empty()))) {
            Self::Waiting(set_up) => set_up()?,
            Self::Ready(reader) => reader,
        };
        let read = reader.read(buffer);
        *self = Self::Ready(reader);
        read
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decompression_alone_leaves_a_byte_order_mark() {
        let mut bytes = Vec::new();
        let mut reader = Decoding::default()
            .binary(Box::new(&b"\xff\xfea\0"[..]))
            .unwrap();
        reader.read_to_end(&mut bytes).unwrap();
        assert_eq!(bytes, b"\xff\xfea\0");
    }
}
