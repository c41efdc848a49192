//! Chunks of whole lines, and the rules for cutting them.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use super::recycle::{Lease, Recycler};
use crate::base::{Error, Result};

/// Small enough to stay in a core's cache between the read and the scan.
pub const CHUNK_SIZE: usize = 128 << 10;

/// Keeps every position in a chunk within 32 bits.
const MAX_LINE: usize = 2 << 30;

const MAX_KEPT_BUFFER: usize = 8 << 20;

/// A NUL this near the start marks the input as binary from its first line.
const BINARY_HEAD: u64 = 96 << 10;

/// The NULs that must stand on either side of a cut in a line.
pub(super) const ZEROS_AT_CUT: usize = 2 << 10;

/// Read buffers. Their length only grows, so bytes are zeroed once and not for each read.
pub(crate) type Buffers = Recycler<Vec<u8>>;

/// How an input is cut into lines and chunks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framing {
    pub terminator: u8,
    /// A NUL marks the input as binary and, as in GNU grep, ends a line.
    pub detect_binary: bool,
    pub chunk_size: usize,
    pub max_line: usize,
    /// A buffer that a long line grew past this is freed rather than reused.
    pub kept_buffer: usize,
    /// A chunk may end inside a long run of NULs, in the middle of a line.
    pub cuts_zeros: bool,
    /// A chunk does not end between the lines of wrapped base64.
    pub keeps_base64: bool,
}

impl Default for Framing {
    fn default() -> Self {
        Self {
            terminator: b'\n',
            detect_binary: false,
            chunk_size: CHUNK_SIZE,
            max_line: MAX_LINE,
            kept_buffer: MAX_KEPT_BUFFER,
            cuts_zeros: false,
            keeps_base64: false,
        }
    }
}

impl Framing {
    fn other_terminator(&self) -> u8 {
        if self.detect_binary {
            0
        } else {
            self.terminator
        }
    }

    /// [`check_line`], with the lower limit that a memory cap sets.
    pub(super) fn check_line(&self, len: usize, offset: u64) -> Result<()> {
        if len > self.max_line && self.max_line < MAX_LINE {
            let limit = self.max_line;
            return Err(Error::limit(format!(
                "the line at byte {offset} is longer than the {limit} bytes that the memory cap \
                 allows; raise the cap, or search the file as bytes with bloomkit scan"
            )));
        }
        check_line(len, offset)
    }

    /// The position just after the first line end in `bytes`.
    pub(super) fn first_end(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memchr2(self.terminator, self.other_terminator(), bytes).map(|at| at + 1)
    }

    /// The position just after the last line end in `bytes`.
    pub(super) fn last_end(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memrchr2(self.terminator, self.other_terminator(), bytes).map(|at| at + 1)
    }

    /// The number of lines in a chunk's text, an unterminated last one included.
    pub(crate) fn count_lines(&self, text: &[u8]) -> u64 {
        let unterminated = text.last().is_some_and(|&last| last != self.terminator);
        memchr::memchr_iter(self.terminator, text).count() as u64 + u64::from(unterminated)
    }
}

/// Whole lines of one input. Only an input's last line can lack its terminator.
pub(crate) struct Chunk {
    buffer: Lease<Vec<u8>>,
    range: Range<usize>,
    /// Where the text starts in the input.
    pub offset: u64,
    pub(super) kept_buffer: usize,
    /// Its last line goes on in the next chunk, and only seems to end.
    pub is_cut: bool,
    /// Present if it holds records: see [`RecordEnds`](super::RecordEnds).
    pub layout: Option<Arc<dyn Any + Send + Sync>>,
}

impl Chunk {
    pub(crate) fn new(buffer: Lease<Vec<u8>>, range: Range<usize>, offset: u64) -> Self {
        Self {
            buffer,
            range,
            offset,
            kept_buffer: MAX_KEPT_BUFFER,
            is_cut: false,
            layout: None,
        }
    }

    /// Makes the NUL that it ends with a terminator.
    pub(super) fn cut(mut self, framing: &Framing) -> Self {
        self.buffer[self.range.end - 1] = framing.terminator;
        self.is_cut = true;
        self
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.buffer[self.range.clone()]
    }

    /// Turns NULs into terminators if `framing` asks for it, and returns the offset in the input
    /// from which it counts as binary.
    pub(crate) fn split_at_nuls(&mut self, framing: &Framing) -> Option<u64> {
        if !framing.detect_binary {
            return None;
        }
        let text = &mut self.buffer[self.range.clone()];
        let first = memchr::memchr(0, text)?;
        for byte in &mut text[first..] {
            *byte = if *byte == 0 {
                framing.terminator
            } else {
                *byte
            };
        }
        let nul = self.offset + first as u64;
        Some(if nul < BINARY_HEAD { self.offset } else { nul })
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        if self.buffer.len() > self.kept_buffer {
            *self.buffer = Vec::new();
        }
    }
}

/// The part `range` of `buffer`, which grows to hold it.
pub(super) fn room(buffer: &mut Vec<u8>, range: Range<usize>) -> Result<&mut [u8]> {
    if let Some(more) = range.end.checked_sub(buffer.len()) {
        (buffer.try_reserve(more)).map_err(|_| Error::limit("memory exhausted"))?;
        buffer.resize(range.end, 0);
    }
    Ok(&mut buffer[range])
}

/// Refuses to go on with an unfinished line that runs `len` bytes from `offset`, past the limit.
pub(crate) fn check_line(len: usize, offset: u64) -> Result<()> {
    if len > MAX_LINE {
        let limit = MAX_LINE >> 30;
        let message = format!(
            "the line at byte {offset} is longer than the limit of {limit} GiB; \
             bloomkit scan searches a file as bytes"
        );
        return Err(Error::limit(message));
    }
    Ok(())
}
