//! Turns text in another encoding into UTF-8.

use std::io::{self, BufRead, Read};

use encoding_rs::DecoderResult;

use super::encoding::{Encoding, Order, Scheme};
use super::peek::Peek;
use crate::base::Error;

const CAPACITY: usize = 128 << 10;

/// What cannot be decoded becomes U+FFFD, so that the rest is still searched, and is reported by
/// an error in place of the end.
pub(super) struct Transcoder {
    bytes: Peek,
    encoding: Encoding,
    decoder: Decoder,
    text: Vec<u8>,
    /// How much of `text` has been read.
    taken: usize,
    /// How many bytes have been decoded.
    position: u64,
    first_fault: Option<u64>,
    mid_line: bool,
    ended: bool,
}

enum Decoder {
    Utf32(Order),
    Other(encoding_rs::Decoder),
}

impl Transcoder {
    pub(super) fn new(mut bytes: Peek, encoding: Encoding, position: u64) -> io::Result<Self> {
        let mut order = |given: Option<Order>, width| match given {
            Some(order) => Ok(order),
            None => (bytes.at_least(width)).map(|head| Order::likeliest(head, width)),
        };
        let other = |encoding: &'static encoding_rs::Encoding| {
            Decoder::Other(encoding.new_decoder_without_bom_handling())
        };
        let decoder = match encoding.0 {
            Scheme::Utf32(given) => Decoder::Utf32(order(given, 4)?),
            Scheme::Utf16(given) => match order(given, 2)? {
                Order::Little => other(encoding_rs::UTF_16LE),
                Order::Big => other(encoding_rs::UTF_16BE),
            },
            Scheme::Other(encoding) => other(encoding),
        };
        Ok(Self {
            bytes,
            encoding,
            decoder,
            text: Vec::new(),
            taken: 0,
            position,
            first_fault: None,
            mid_line: false,
            ended: false,
        })
    }

    /// Replaces `text` with what the next bytes decode to.
    fn decode_more(&mut self) -> io::Result<()> {
        let unit = match self.decoder {
            Decoder::Utf32(_) => 4,
            Decoder::Other(_) => 1,
        };
        let source = self.bytes.at_least(unit)?;
        let last = source.len() < unit;
        let (read, fault) = match &mut self.decoder {
            Decoder::Utf32(order) => decode_utf32(*order, source, last, &mut self.text),
            Decoder::Other(decoder) => decode_other(decoder, source, last, &mut self.text),
        };
        if let Some(fault) = fault {
            (self.first_fault).get_or_insert(self.position.saturating_add_signed(fault as i64));
        }
        self.bytes.consume(read);
        self.position += read as u64;
        (self.taken, self.ended) = (0, last);
        self.mid_line = self.text.last().map_or(self.mid_line, |&end| end != b'\n');
        // A line that an error interrupts is not searched, but this one is whole.
        if last && self.mid_line && self.first_fault.is_some() {
            self.text.push(b'\n');
        }
        Ok(())
    }
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.text.len() {
            if !self.ended {
                self.decode_more()?;
            } else if let Some(at) = self.first_fault {
                let message = format!("the text at byte {at} is not valid {}", self.encoding);
                return Err(Error::of_mixed_file(message).into());
            } else {
                return Ok(0);
            }
        }
        let read = (&self.text[self.taken..]).read(buffer)?;
        self.taken += read;
        Ok(read)
    }
}

/// How much of the source was read, and where its first fault starts: before 0 if that was in
/// bytes held over from earlier.
type Decoded = (usize, Option<isize>);

fn decode_utf32(order: Order, source: &[u8], last: bool, text: &mut Vec<u8>) -> Decoded {
    let read = source.len() - if last { 0 } else { source.len() % 4 };
    let mut fault = None;
    text.clear();
    for (index, unit) in source[..read].chunks(4).enumerate() {
        let valid = char::from_u32(order.value(unit)).filter(|_| unit.len() == 4);
        let character = valid.unwrap_or_else(|| {
            fault.get_or_insert(index as isize * 4);
            char::REPLACEMENT_CHARACTER
        });
        text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
    (read, fault)
}

fn decode_other(
    decoder: &mut encoding_rs::Decoder,
    source: &[u8],
    last: bool,
    text: &mut Vec<u8>,
) -> Decoded {
    const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();
    let (mut read, mut written, mut fault) = (0, 0, None);
    let room = CAPACITY.min(source.len() * 3 + 64);
    text.resize(room + REPLACEMENT.len(), 0);
    while written + 4 <= room {
        let target = &mut text[written..room];
        let (result, more_read, more_written) =
            decoder.decode_to_utf8_without_replacement(&source[read..], target, last);
        (read, written) = (read + more_read, written + more_written);
        let DecoderResult::Malformed(len, after) = result else {
            break;
        };
        fault.get_or_insert(read as isize - isize::from(len + after));
        text[written..][..REPLACEMENT.len()].copy_from_slice(REPLACEMENT);
        written += REPLACEMENT.len();
    }
    text.truncate(written);
    (read, fault)
}
