//! A message's body: its compression, and the files in it.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};
use memchr::memmem;

use super::head::Head;
use crate::app::buffer::Buffer;
use crate::app::losses::Loss;
use crate::app::messages::Messages;

/// Of a body, before and after it is decompressed. It is Suricata's default too.
pub(super) const LONGEST: usize = 100 << 10;
const MOST_LAYERS: usize = 2;

/// The usual body: one whole gzip member that fits. It is read twice as fast as a stream.
fn inflate_whole(packed: &[u8]) -> Option<Vec<u8>> {
    let size = *packed.last_chunk::<4>()?;
    let mut plain = vec![0; Some(u32::from_le_bytes(size) as usize).filter(|&len| len < LONGEST)?];
    let len = libdeflater::Decompressor::new()
        .gzip_decompress(packed, &mut plain)
        .ok()?;
    let trailer = [libdeflater::crc32(&plain).to_le_bytes(), size].concat();
    (len == plain.len() && memmem::find(packed, &trailer)? + 8 == packed.len()).then_some(plain)
}

fn inflate(coding: &[u8], packed: &[u8], is_cut: bool, out: &mut Messages) -> Option<Vec<u8>> {
    let decoder: Box<dyn Read> = match (&coding.to_ascii_lowercase()[..], packed) {
        (b"" | b"identity" | b"none", _) => return None,
        // Senders mix these up.
        (b"gzip" | b"x-gzip" | b"deflate" | b"x-deflate", [0x1f, 0x8b, ..]) => {
            if let Some(plain) = inflate_whole(packed) {
                return Some(plain);
            }
            Box::new(MultiGzDecoder::new(packed))
        }
        (b"gzip" | b"x-gzip" | b"deflate" | b"x-deflate", &[first, second, ..])
            if first & 15 == 8 && u16::from_be_bytes([first, second]) % 31 == 0 =>
        {
            Box::new(ZlibDecoder::new(packed))
        }
        (b"gzip" | b"x-gzip" | b"deflate" | b"x-deflate", _) => {
            Box::new(DeflateDecoder::new(packed))
        }
        _ => {
            out.lose(Loss::UnknownEncoding);
            return None;
        }
    };
    let mut plain = Vec::with_capacity(LONGEST.min(4 * packed.len()));
    match decoder.take(LONGEST as u64).read_to_end(&mut plain) {
        _ if is_cut => {}
        Err(_) => out.lose(Loss::BadEncoding),
        Ok(LONGEST) => out.lose(Loss::LongBody),
        Ok(_) => {}
    }
    (!plain.is_empty()).then_some(plain)
}

/// Adds to the latest message. If `is_cut`, the body went on.
pub(super) fn add_buffers(head: &Head<'_>, sent: &[u8], is_cut: bool, out: &mut Messages) {
    if !out.wants(Buffer::File) && !out.wants(Buffer::RequestBody) {
        return;
    }
    let mut body = Cow::Borrowed(sent);
    let codings = (["transfer-encoding", "content-encoding"].into_iter())
        .filter_map(|name| head.header(name))
        .flat_map(|value| value.rsplit(|&byte| byte == b',').map(<[u8]>::trim_ascii))
        .filter(|coding| !coding.eq_ignore_ascii_case(b"chunked"));
    for coding in codings.take(MOST_LAYERS) {
        body = inflate(coding, &body, is_cut, out).map_or(body, Cow::Owned);
    }
    if !head.is_response() {
        out.add(Buffer::RequestBody, &body);
    }
    let boundary = head
        .header("content-type")
        .filter(|_| !head.is_response())
        .and_then(|kind| Some(&kind[memmem::find(kind, b"boundary=")? + 9..]));
    match boundary.and_then(|rest| {
        rest.split(|byte| b"\";".contains(byte))
            .find(|word| !word.is_empty())
    }) {
        Some(boundary) => add_uploads(&body, &[b"--", boundary].concat(), out),
        None => out.add(Buffer::File, &body),
    }
}

/// The parts of a form that have a file's name.
fn add_uploads(body: &[u8], boundary: &[u8], out: &mut Messages) {
    let mut start = 0;
    for end in memmem::find_iter(body, boundary).chain([body.len()]) {
        let part = &body[std::mem::replace(&mut start, end)..end];
        if let Some(len) = memmem::find(part, b"\r\n\r\n")
            && memmem::find(&part[..len], b"filename=").is_some()
        {
            let content = &part[len + 4..];
            out.add(
                Buffer::File,
                content.strip_suffix(b"\r\n").unwrap_or(content),
            );
        }
    }
}
