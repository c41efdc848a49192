//! gzip in BGZF's blocks, each of which is compressed and decompressed by itself.

use std::cell::RefCell;

use bloomgrep::internal::BGZF_END;
use libdeflater::{CompressionLvl, Compressor, crc32};

/// The text of one block, as bgzip has it. Even uncompressed it leaves the block under 64 KiB.
const BLOCK: usize = 0xff00;
/// What stands before a block's size.
const HEADER: usize = 16;

pub fn pack(text: &[u8]) -> Vec<u8> {
    thread_local! {
        static COMPRESSOR: RefCell<Compressor> =
            RefCell::new(Compressor::new(CompressionLvl::new(1).unwrap_or_default()));
    }
    let mut out = Vec::new();
    for block in text.chunks(BLOCK) {
        let (start, body) = (out.len(), out.len() + HEADER + 2);
        out.extend_from_slice(&BGZF_END[..HEADER]);
        let len = COMPRESSOR.with_borrow_mut(|compressor| {
            out.resize(body + compressor.deflate_compress_bound(block.len()), 0);
            compressor.deflate_compress(block, &mut out[body..])
        });
        out.truncate(body + len.expect("the bound leaves room"));
        out.extend(
            [crc32(block), block.len() as u32]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        let size = (out.len() - start - 1) as u16;
        out[start + HEADER..body].copy_from_slice(&size.to_le_bytes());
    }
    out
}

/// Gathers small writes into whole blocks.
#[derive(Default)]
pub struct Bgzf {
    waiting: Vec<u8>,
    ready: Vec<u8>,
}

impl Bgzf {
    /// Returns what is ready to be written, for the caller to empty.
    pub fn compress(&mut self, text: &[u8]) -> &mut Vec<u8> {
        self.waiting.extend_from_slice(text);
        let whole = self.waiting.len() / BLOCK * BLOCK;
        self.ready
            .extend(pack(self.waiting.drain(..whole).as_slice()));
        &mut self.ready
    }

    /// The blocks of all the text that waits.
    pub fn flush(&mut self) -> Vec<u8> {
        pack(&std::mem::take(&mut self.waiting))
    }

    pub fn finish(mut self) -> Vec<u8> {
        [&self.flush()[..], &BGZF_END[..]].concat()
    }
}
