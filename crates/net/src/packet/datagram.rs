//! An IP fragment, and the datagram that fragments make.

use std::ops::Range;
use std::sync::Arc;

use super::header::Header;
use super::span::Span;

pub(super) struct Fragment<'a> {
    pub header: Header,
    pub id: u32,
    pub offset: usize,
    pub is_last: bool,
    pub span: Span<'a>,
}

impl Fragment<'_> {
    /// All but the last are cut to a multiple of eight bytes, as a receiver does.
    pub fn end(&self) -> usize {
        let end = self.offset + self.span.len;
        if self.is_last { end } else { end & !7 }
    }

    /// Whether it can belong to a datagram of `len` bytes.
    pub fn fits(&self, len: usize) -> bool {
        self.end() == len || self.end() < len && !self.is_last
    }

    /// What the capture kept of this part of the datagram.
    pub fn captured(&self, part: Range<usize>) -> &[u8] {
        let place = |at: usize| (at - self.offset).min(self.span.captured.len());
        &self.span.captured[place(part.start)..place(part.end)]
    }
}

#[derive(Clone)]
pub(super) struct Datagram {
    pub header: Header,
    pub bytes: Arc<[u8]>,
    /// More than that of `bytes`, if the capture cut a fragment.
    pub len: usize,
}

impl Datagram {
    pub fn span(&self) -> Span<'_> {
        Span::new(&self.bytes, self.len - self.bytes.len())
    }

    pub fn contains(&self, fragment: &Fragment) -> bool {
        let ours = self.bytes.get(fragment.offset..).unwrap_or_default();
        let theirs = fragment.captured(fragment.offset..fragment.end());
        let shared = ours.len().min(theirs.len());
        fragment.fits(self.len) && ours[..shared] == theirs[..shared]
    }
}
