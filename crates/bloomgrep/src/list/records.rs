//! A list that was converted once, so that later passes need not parse it.
//!
//! A record is three 32-bit numbers (id, pattern length, label length), a pattern and a label.
//! Records are grouped in blocks, each of which is one batch.

use std::ops::Range;

use super::remarks::LineEnds;
use crate::base::{Error, Result};
use crate::engine::pattern::{Extra, Span};
use crate::input::{Buffers, CHUNK_SIZE, Chunk, Region, Spool};

const HEADER: usize = 12;

pub(super) struct Records {
    region: Region,
    blocks: Vec<Block>,
    /// The size that the patterns would have as lines.
    size: u64,
    /// They are the bytes that hex stood for.
    pub is_decoded: bool,
    pub line_ends: LineEnds,
}

struct Block {
    range: Range<u64>,
    /// What to add to the base of this block's ids, to get that of the next.
    lines: u32,
}

impl Records {
    pub(super) fn size(&self) -> u64 {
        self.size
    }

    pub(super) fn jobs(&self) -> usize {
        self.blocks.len()
    }

    /// Reads a block, and its patterns into `spans` and `extras`. Also returns its number of lines.
    pub(super) fn read(
        &self,
        job: usize,
        buffers: &Buffers,
        spans: &mut Vec<Span>,
        extras: &mut Vec<Extra>,
    ) -> Result<(Chunk, u32)> {
        let Block { range, lines } = &self.blocks[job];
        let size = (range.end - range.start) as usize;
        let mut buffer = buffers.lease();
        self.region.read_range(range.clone(), &mut buffer)?;
        let mut at = 0;
        while at < size {
            let [id, len, label_len] = header(&buffer, at);
            let start = (at + HEADER) as u32;
            spans.push(Span { start, len, id });
            extras.push(Extra {
                spelling: 0,
                label: label_len,
            });
            at += HEADER + len as usize + label_len as usize;
        }
        Ok((Chunk::new(buffer, 0..size, range.start), *lines))
    }
}

fn header(block: &[u8], at: usize) -> [u32; 3] {
    bytemuck::pod_read_unaligned(&block[at..at + HEADER])
}

#[derive(Default)]
pub(super) struct RecordWriter {
    spool: Spool,
    blocks: Vec<Block>,
    block: Vec<u8>,
    /// The number of lines before those of `block`.
    base: u32,
    size: u64,
    line_ends: LineEnds,
}

impl RecordWriter {
    /// Lines must not decrease, and count from 1.
    pub(super) fn push(&mut self, line: u64, pattern: &[u8], label: &[u8]) -> Result<()> {
        if pattern.len() + label.len() > 2 << 30 {
            return Err(Error::limit(format!(
                "line {line} is longer than the limit of 2 GiB"
            )));
        }
        self.line_ends.look(line, pattern);
        let line = u32::try_from(line).map_err(|_| too_many_lines())?;
        if self.block.len() >= CHUNK_SIZE {
            self.end_block(line - 1)?;
        }
        let header = [line - self.base, pattern.len() as u32, label.len() as u32];
        for part in [bytemuck::bytes_of(&header), pattern, label] {
            self.block.extend_from_slice(part);
        }
        self.size += pattern.len() as u64 + 1;
        Ok(())
    }

    pub(super) fn finish(mut self, lines: u64) -> Result<Records> {
        self.end_block(u32::try_from(lines).map_err(|_| too_many_lines())?)?;
        Ok(Records {
            region: self.spool.finish()?,
            blocks: self.blocks,
            size: self.size,
            is_decoded: false,
            line_ends: self.line_ends,
        })
    }

    fn end_block(&mut self, next_base: u32) -> Result<()> {
        let start = self.spool.len();
        self.spool.append(&self.block)?;
        self.block.clear();
        self.blocks.push(Block {
            range: start..self.spool.len(),
            lines: next_base - std::mem::replace(&mut self.base, next_base),
        });
        Ok(())
    }
}

pub(super) fn too_many_lines() -> Error {
    Error::limit("more than the limit of 4,294,967,295 patterns")
}
