//! The decoded text of a list file, in a form that can be read many times.

use std::io::Read;
use std::ops::{ControlFlow, Range};

use crate::base::{Error, Result};
use crate::engine::store::MAGIC;
use crate::input::{Buffers, CHUNK_SIZE, Framing, Opened, Region, Spool, check_line, read_some};
use crate::signature::Fault;

/// Enough of a list to tell what kind it is.
const HEAD: usize = 4 << 10;

/// Unless `raw`, the lines of the result end in LF or CRLF.
pub(super) fn load(opened: Opened, raw: bool) -> Result<Region> {
    let region = match opened {
        Opened::Region(region) => region,
        stream => copy(stream.into_reader(), raw, |_| {})?,
    };
    if raw {
        return Ok(region);
    }
    let head = head(&region)?;
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1") {
        let message = "is a workbook or ZIP archive, not a list; save it as CSV, or unpack it";
        return Err(Error::malformed(message));
    }
    if head.starts_with(&MAGIC) {
        return Err(Error::malformed(
            "is a saved index, not a list; open it as one, with --index where a command has that",
        ));
    }
    if head.contains(&b'\n') || !has_only_cr(&region)? {
        return Ok(region);
    }
    copy(region.into_reader(), raw, |bytes| {
        (bytes.iter_mut().filter(|byte| **byte == b'\r')).for_each(|byte| *byte = b'\n');
    })
}

pub(super) fn head(region: &Region) -> Result<Vec<u8>> {
    first_bytes(region, HEAD)
}

/// Enough to reach past the banner of a feed.
pub(super) fn long_head(region: &Region) -> Result<Vec<u8>> {
    first_bytes(region, 8 * HEAD)
}

fn first_bytes(region: &Region, most: usize) -> Result<Vec<u8>> {
    let mut head = vec![0; most];
    let len = region.read_at(0, &mut head)?;
    head.truncate(len);
    Ok(head)
}

pub(super) fn job_count(region: &Region) -> usize {
    region.len().div_ceil(CHUNK_SIZE as u64) as usize
}

pub(super) fn job(region: &Region, index: usize) -> Range<u64> {
    region.job_at(index as u64 * CHUNK_SIZE as u64, &Framing::default())
}

/// Visits each line, with its number and its end. Returns the number of the last one visited.
pub(super) fn for_each_line(
    region: &Region,
    mut visit: impl FnMut(u64, &[u8]) -> Result<ControlFlow<()>>,
) -> Result<u64> {
    let buffers = Buffers::default();
    let mut number = 0;
    for index in 0..job_count(region) {
        let chunk = region.read_lines(job(region, index), &Framing::default(), &buffers)?;
        let mut rest = chunk.text();
        while !rest.is_empty() {
            let line;
            (line, rest) =
                rest.split_at(memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1));
            number += 1;
            if visit(number, line)?.is_break() {
                return Ok(number);
            }
        }
    }
    Ok(number)
}

/// `bytes` without white space at either end. They need not be UTF-8.
pub(super) fn trimmed(bytes: &[u8]) -> Range<usize> {
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    // The first bytes of all characters but those few that may begin a space.
    let is_plain = |lead: Option<&u8>| {
        lead.is_none_or(|lead| matches!(lead, b'!'..=b'~' | 0xc3..=0xe0 | 0xe4..=0xee | 0xf0..))
    };
    let line = bytes.trim_ascii_end();
    if is_plain(line.first())
        && is_plain(line.iter().rfind(|&byte| byte & 0xc0 != 0x80))
        && !line.is_empty()
    {
        return 0..line.len();
    }
    let first = bytes.utf8_chunks().next().map_or("", |part| part.valid());
    let start = first.len() - first.trim_start_matches(is_space).len();
    let last = (bytes[start..].utf8_chunks().last())
        .filter(|part| part.invalid().is_empty())
        .map_or("", |part| part.valid());
    start..bytes.len() - (last.len() - last.trim_end_matches(is_space).len())
}

pub(super) fn trim(bytes: &[u8]) -> &[u8] {
    &bytes[trimmed(bytes)]
}

fn has_only_cr(region: &Region) -> Result<bool> {
    let mut buffer = vec![0; CHUNK_SIZE];
    let mut found = false;
    for start in (0..region.len()).step_by(CHUNK_SIZE) {
        let read = region.read_at(start, &mut buffer)?;
        if memchr::memchr(b'\n', &buffer[..read]).is_some() {
            return Ok(false);
        }
        found |= memchr::memchr(b'\r', &buffer[..read]).is_some();
        if !found {
            check_line(start as usize, 0)?;
        }
    }
    Ok(found)
}

fn copy(mut reader: impl Read, raw: bool, edit: impl Fn(&mut [u8])) -> Result<Region> {
    let other_end = if raw { b'\n' } else { b'\r' };
    let mut spool = Spool::default();
    let mut buffer = vec![0; CHUNK_SIZE];
    let mut line_start = 0;
    loop {
        let read = read_some(&mut reader, &mut buffer).map_err(Error::io)?;
        if read == 0 {
            return spool.finish();
        }
        edit(&mut buffer[..read]);
        if let Some(at) = memchr::memrchr2(b'\n', other_end, &buffer[..read]) {
            line_start = spool.len() + at as u64 + 1;
        }
        spool.append(&buffer[..read])?;
        // An endless line is refused here, before it fills the disk.
        check_line((spool.len() - line_start) as usize, line_start)?;
    }
}

pub(super) fn bad_line(line: u64, cause: impl std::fmt::Display) -> Error {
    Error::malformed(format!("line {line}: {cause}"))
}

/// `pattern` is a part of `whole`, which is the line.
pub(super) fn bad_pattern(line: u64, whole: &[u8], pattern: &[u8], mut fault: Fault) -> Error {
    fault.at += pattern.as_ptr() as usize - whole.as_ptr() as usize;
    fault.into_error(&format!("line {line}"), whole)
}
