//! Cuts an input into chunks while reading it from start to end.

use std::any::Any;
use std::sync::Arc;

use super::base64::wraps_base64;
use super::chunk::{Buffers, Chunk, Framing, ZEROS_AT_CUT, room};
use super::opened::{Reader, read_some};
use super::recycle::Lease;
use crate::base::{Error, Result};

/// Wrapped base64 is cut after all once it is this long, or half as long as a line may be.
const LONGEST_BASE64: usize = 64 << 20;

/// Finds the ends of one input's records, which may span lines.
pub(crate) trait RecordEnds: Send {
    /// Where the last whole record in `bytes` ends. They follow the end given before.
    fn last_end(&mut self, bytes: &[u8], is_last: bool) -> Result<Option<usize>>;

    /// What is known of the input's records, once an end was given.
    fn layout(&self) -> Option<Arc<dyn Any + Send + Sync>>;
}

pub(super) struct Cutter {
    reader: Reader,
    framing: Framing,
    records: Option<Box<dyn RecordEnds>>,
    buffers: Buffers,
    /// Its first `filled` bytes are those from `offset` on.
    buffer: Lease<Vec<u8>>,
    filled: usize,
    offset: u64,
    pub has_ended: bool,
}

impl Cutter {
    pub fn new(reader: Reader, framing: Framing, records: Option<Box<dyn RecordEnds>>) -> Self {
        let buffers = Buffers::default();
        Self {
            reader,
            framing,
            records,
            buffer: buffers.lease(),
            buffers,
            filled: 0,
            offset: 0,
            has_ended: false,
        }
    }

    /// Reads once. Gives the lines or records that are then whole, and carries the rest over.
    pub fn read(&mut self) -> Result<Option<Chunk>> {
        let (framing, carried) = (&self.framing, self.filled);
        framing.check_line(carried, self.offset)?;
        // Leave space for the carried part, so that buffers settle at one size.
        let step = framing.chunk_size - carried.min(framing.chunk_size / 2);
        let space = room(&mut self.buffer, carried..carried + step)?;
        self.filled += read_some(&mut self.reader, space).map_err(Error::io)?;
        self.has_ended = self.filled == carried;
        let bytes = &self.buffer[..self.filled];
        let (end, is_cut) = match &mut self.records {
            _ if bytes.is_empty() => (None, false),
            Some(records) => (records.last_end(bytes, self.has_ended)?, false),
            None if self.has_ended => (Some(carried), false),
            None => chunk_end(bytes, carried, framing),
        };
        let Some(end) = end else { return Ok(None) };
        let mut next = self.buffers.lease();
        room(&mut next, 0..bytes.len() - end)?.copy_from_slice(&bytes[end..]);
        let mut chunk = Chunk::new(
            std::mem::replace(&mut self.buffer, next),
            0..end,
            self.offset,
        );
        chunk.layout = self.records.as_ref().and_then(|records| records.layout());
        self.filled -= end;
        self.offset += end as u64;
        Ok(Some(if is_cut { chunk.cut(framing) } else { chunk }))
    }
}

/// Where to end a chunk of `bytes`, of which those before `fresh` had no such place, and whether
/// that is inside a line.
fn chunk_end(bytes: &[u8], fresh: usize, framing: &Framing) -> (Option<usize>, bool) {
    let keeps_base64 =
        framing.keeps_base64 && bytes.len() < LONGEST_BASE64.min(framing.max_line / 2);
    let mut rest = &bytes[fresh..];
    while let Some(end) = framing.last_end(rest) {
        if !(keeps_base64 && wraps_base64(&bytes[..fresh + end])) {
            return (Some(fresh + end), false);
        }
        rest = &rest[..end - 1];
    }
    let is_cut = framing.cuts_zeros
        && bytes.len() >= framing.chunk_size
        && bytes.ends_with(&[0; 2 * ZEROS_AT_CUT]);
    (is_cut.then(|| bytes.len() - ZEROS_AT_CUT), is_cut)
}
