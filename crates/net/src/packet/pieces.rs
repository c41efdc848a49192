//! The parts of one datagram that have arrived. Where fragments overlap, the first bytes win.

use std::collections::BTreeMap;

use super::datagram::{Datagram, Fragment};
use super::header::Header;

/// What a piece takes beside its bytes, in the tree and the allocator.
const PIECE_OVERHEAD: usize = 96;

#[derive(Default)]
pub(super) struct Pieces {
    /// By offset. No two overlap.
    pieces: BTreeMap<usize, Piece>,
    /// That of the fragment at offset 0.
    header: Option<Header>,
    /// Known from the last fragment.
    len: Option<usize>,
    covered: usize,
    memory: usize,
}

struct Piece {
    end: usize,
    /// Too few to reach `end`, if the capture cut them.
    bytes: Box<[u8]>,
}

impl Pieces {
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// Whether `fragment` agrees with the others on where the datagram ends.
    pub fn fits(&self, fragment: &Fragment) -> bool {
        match self.len {
            Some(len) => fragment.fits(len),
            None => !fragment.is_last || self.end_before(usize::MAX) <= fragment.end(),
        }
    }

    pub fn overlaps(&self, fragment: &Fragment) -> bool {
        self.end_before(fragment.end()) > fragment.offset
    }

    /// Takes the bytes that are new, from a fragment that [fits](Self::fits).
    pub fn add(&mut self, fragment: &Fragment) {
        let end = fragment.end();
        if fragment.is_last {
            self.len = Some(end);
        }
        if fragment.offset == 0 {
            self.header.get_or_insert(fragment.header);
        }
        let mut start = fragment.offset.max(self.end_before(fragment.offset));
        while start < end {
            let next = self.pieces.range(start..end).next();
            let (gap_end, resume) = next.map_or((end, end), |(&at, piece)| (at, piece.end));
            if start < gap_end {
                let bytes: Box<[u8]> = fragment.captured(start..gap_end).into();
                self.covered += gap_end - start;
                self.memory += bytes.len() + PIECE_OVERHEAD;
                let end = gap_end;
                self.pieces.insert(start, Piece { end, bytes });
            }
            start = resume;
        }
    }

    /// The datagram, once no part is lacking. Its bytes stop where the capture first cut one.
    pub fn whole(&self) -> Option<Datagram> {
        let (header, len) = (self.header?, self.len.filter(|&len| len == self.covered)?);
        let mut bytes = Vec::with_capacity(len);
        for piece in self.pieces.values() {
            bytes.extend_from_slice(&piece.bytes);
            if bytes.len() < piece.end {
                break;
            }
        }
        let bytes = bytes.into();
        Some(Datagram { header, bytes, len })
    }

    /// The end of the last piece that starts before `offset`.
    fn end_before(&self, offset: usize) -> usize {
        let last = self.pieces.range(..offset).next_back();
        last.map_or(0, |(_, piece)| piece.end)
    }
}
