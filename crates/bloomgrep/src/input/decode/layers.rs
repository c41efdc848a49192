//! Stacks the readers that one input needs.

use std::io::{self, Read};

use super::compression::Compression;
use super::container::note_container;
use super::encoding::{Encoding, Mark};
use super::peek::Peek;
use super::transcode::Transcoder;
use crate::base::{Error, NoteKind, Notifier, Result};
use crate::input::opened::{Decoded, Opened, Reader};
use crate::input::region::Region;

/// How many times over a file may have been compressed.
const MAX_NESTING: usize = 4;

/// Enough of a file to tell how it was saved.
pub(in crate::input) const HEAD: usize = 512;
/// Enough to tell wide text.
const WIDE_HEAD: usize = 128;

/// How one input becomes text.
#[derive(Clone, Default)]
pub(crate) struct Decoding {
    /// Nothing is recognised by content.
    pub raw: bool,
    /// For text with no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What decompressors may take.
    pub memory: Option<u64>,
    #[cfg(feature = "compression")]
    pub opens_archives: bool,
    /// A file that cannot be decoded to its end may be a binary one.
    pub may_be_mixed: bool,
}

impl Decoding {
    /// Reads at most the head of a region, and nothing of a stream.
    pub(crate) fn apply(&self, opened: Opened, notes: Notifier) -> io::Result<Opened> {
        if self.raw && self.encoding.is_none() {
            return Ok(opened);
        }
        let later = |reader, notes| -> Reader {
            let decoding = self.clone();
            Box::new(Deferred::Waiting(Box::new(move || {
                decoding.text(reader, &notes)
            })))
        };
        Ok(match opened {
            Opened::Region(region) => match self.plain_from(&region, &notes)? {
                Some(start) => Opened::Region(region.without_first(start)),
                None => Opened::Decoded(Decoded {
                    fallback: self
                        .may_be_mixed
                        .then(|| region.try_clone())
                        .flatten()
                        .map(|bytes| (bytes, notes.clone())),
                    reader: later(Box::new(region.into_reader()), notes),
                    size: None,
                }),
            },
            Opened::Stream(reader) => Opened::Stream(later(reader, notes)),
            decoded @ Opened::Decoded(_) => decoded,
        })
    }

    /// Where the text starts, if the region can be searched as it is.
    fn plain_from(&self, region: &Region, notes: &Notifier) -> Result<Option<usize>> {
        if self.raw {
            return Ok(None);
        }
        let mut head = [0; HEAD];
        let len = region.read_at(0, &mut head)?;
        let head = &head[..len];
        if Compression::sniff(head, true).found().is_some() {
            return Ok(None);
        }
        Ok(match Mark::sniff(head, true).found() {
            Some(mark) => mark.encoding.is_none().then_some(mark.len),
            None if self.encoding.is_some() => None,
            None => {
                note_head(head, notes);
                Some(0)
            }
        })
    }

    /// The bytes of `reader`, for formats that are not text.
    pub(crate) fn binary(&self, reader: Reader) -> Result<Reader> {
        Ok(Box::new(unpack(Peek::new(reader), self.memory)?.0))
    }

    fn text(&self, reader: Reader, notes: &Notifier) -> Result<Reader> {
        let bytes = if self.raw {
            Peek::new(reader)
        } else {
            unpack(Peek::new(reader), self.memory)?.0
        };
        self.text_of_unpacked(bytes, notes)
    }

    pub(in crate::input) fn text_of_unpacked(
        &self,
        mut bytes: Peek,
        notes: &Notifier,
    ) -> Result<Reader> {
        let mark = if self.raw {
            None
        } else {
            bytes.sniff(Mark::sniff).map_err(Error::io)?
        };
        let skipped = mark.map_or(0, |mark| mark.len);
        io::BufRead::consume(&mut bytes, skipped);
        let Some(encoding) = mark.map_or(self.encoding, |mark| mark.encoding) else {
            note_head(bytes.buffered(), notes);
            return Ok(Box::new(bytes));
        };
        if mark.is_some() {
            note_false_mark(bytes.buffered(), notes);
        }
        let transcoder = Transcoder::new(bytes, encoding, skipped as u64);
        Ok(Box::new(transcoder.map_err(Error::io)?))
    }
}

/// `bytes` with all compression undone, and whether there was any. Waits for its first bytes.
pub(in crate::input) fn unpack(mut bytes: Peek, mut memory: Option<u64>) -> Result<(Peek, bool)> {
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
    Ok((bytes, depth > 0))
}

#[cfg(feature = "compression")]
fn decompressor(bytes: Peek, format: Compression, memory: Option<u64>) -> Result<Reader> {
    Ok(Box::new(super::decompress::Decompressor::new(
        bytes, format, memory,
    )))
}

#[cfg(not(feature = "compression"))]
fn decompressor(_: Peek, format: Compression, _: Option<u64>) -> Result<Reader> {
    let name = format.name();
    let message = format!("compressed with {name}, and this build has no decompressors");
    Err(Error::unsupported(message))
}

/// For bytes that are searched as they are.
pub(crate) fn note_packing(bytes: &[u8], notes: &Notifier) {
    let head = &bytes[..bytes.len().min(HEAD)];
    match Compression::sniff(head, true)
        .found()
        .map(Compression::name)
    {
        Some(name) => notes.send(
            NoteKind::Archive,
            format_args!("is compressed with {name}, and is not unpacked"),
        ),
        None => note_container(head, notes),
    }
}

/// UTF-16 in any script soon has a byte that printable ASCII lacks.
fn note_false_mark(head: &[u8], notes: &Notifier) {
    let start = &head[..head.len().min(WIDE_HEAD)];
    if start.len() >= 16 && (start.iter()).all(|byte| matches!(byte, b' '..=b'~' | b'\t'..=b'\r')) {
        let remark = "has a byte-order mark, but what follows looks like ASCII; --raw reads it so";
        notes.send(NoteKind::Undecoded, remark);
    }
}

fn note_head(head: &[u8], notes: &Notifier) {
    note_container(head, notes);
    if let Some(encoding) = Encoding::guess_wide(&head[..head.len().min(WIDE_HEAD)]) {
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
