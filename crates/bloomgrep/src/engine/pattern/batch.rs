//! A run of patterns with their ids and labels.

use std::ops::Range;

use bloomgrep_filters::Kernel;

use crate::engine::simd;
use crate::engine::simd::{BLOCK, Probes};

/// One pattern of a [`Batch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub len: u32,
    pub id: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// The lengths of what directly follows a pattern's bytes: its spelling, and then its label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extra {
    pub spelling: u32,
    pub label: u32,
}

/// A pattern with all that is known of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry<'a> {
    pub pattern: &'a [u8],
    pub id: u32,
    /// The pattern as it was listed, if folding changed it. Otherwise empty.
    pub spelling: &'a [u8],
    pub label: &'a [u8],
}

impl<'a> Entry<'a> {
    pub fn new(pattern: &'a [u8], id: u32) -> Self {
        Self {
            pattern,
            id,
            ..Self::default()
        }
    }

    /// Splits `bytes`, which begin with a pattern of `len` bytes. `None` if they are too few.
    pub fn split(bytes: &'a [u8], len: u32, extra: Extra, id: u32) -> Option<Self> {
        let (pattern, rest) = bytes.split_at_checked(len as usize)?;
        let (spelling, rest) = rest.split_at_checked(extra.spelling as usize)?;
        Some(Self {
            pattern,
            id,
            spelling,
            label: rest.get(..extra.label as usize)?,
        })
    }

    /// The pattern as it was listed.
    pub fn listed(&self) -> &'a [u8] {
        if self.spelling.is_empty() {
            self.pattern
        } else {
            self.spelling
        }
    }

    pub fn extra(&self) -> Extra {
        Extra {
            spelling: self.spelling.len() as u32,
            label: self.label.len() as u32,
        }
    }

    /// Its bytes in a verifier, beside those that every pattern takes.
    pub fn size(&self) -> u64 {
        self.pattern.len() as u64 + self.extra().size()
    }

    pub fn parts(&self) -> [&'a [u8]; 3] {
        [self.pattern, self.spelling, self.label]
    }

    #[inline]
    pub fn append_to(&self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(self.pattern);
        // Even an empty copy is a call.
        if self.extra() != Extra::default() {
            bytes.extend_from_slice(self.spelling);
            bytes.extend_from_slice(self.label);
        }
    }
}

impl Extra {
    /// Its bytes in a verifier, with the two lengths.
    pub fn size(self) -> u64 {
        match u64::from(self.spelling) + u64::from(self.label) {
            0 => 0,
            bytes => bytes + size_of::<Self>() as u64,
        }
    }
}

/// A run of patterns, small enough to stay in cache. `bytes` may hold other things between them.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub bytes: &'a [u8],
    pub spans: &'a [Span],
    /// For the first spans, as far as any has one.
    pub extras: &'a [Extra],
}

impl<'a> Batch<'a> {
    pub fn entry(self, index: usize) -> Entry<'a> {
        let (span, extra) = (
            self.spans[index],
            self.extras.get(index).copied().unwrap_or_default(),
        );
        Entry::split(&self.bytes[span.start as usize..], span.len, extra, span.id)
            .expect("a batch holds its entries")
    }

    pub fn entries(self) -> impl Iterator<Item = Entry<'a>> {
        (0..self.spans.len()).map(move |index| self.entry(index))
    }
}

/// A [`Batch`] that owns its memory.
#[derive(Clone, Default)]
pub(crate) struct BatchBuffer {
    pub(super) bytes: Vec<u8>,
    pub(super) spans: Vec<Span>,
    pub(super) extras: Vec<Extra>,
}

impl BatchBuffer {
    pub fn with_capacity(patterns: usize, bytes: usize) -> Self {
        Self {
            bytes: Vec::with_capacity(bytes),
            spans: Vec::with_capacity(patterns),
            extras: Vec::new(),
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry<'_>) {
        if entry.extra() != Extra::default() {
            self.extras.resize(self.spans.len(), Extra::default());
            self.extras.push(entry.extra());
        }
        let (start, len) = (self.bytes.len() as u32, entry.pattern.len() as u32);
        self.spans.push(Span {
            start,
            len,
            id: entry.id,
        });
        entry.append_to(&mut self.bytes);
    }

    pub fn batch(&self) -> Batch<'_> {
        Batch {
            bytes: &self.bytes,
            spans: &self.spans,
            extras: &self.extras,
        }
    }
}

/// Appends a span for each line of `bytes`, without its `\n`, with ids from 1.
pub fn split_lines(bytes: &[u8], spans: &mut Vec<Span>) {
    let (kernel, mut ends): (_, Probes) = (Kernel::best(), [0; _]);
    let (mut start, mut id) = (0, 0);
    let mut line_to = |end: u32| {
        id += 1;
        let len = end - start;
        let start = std::mem::replace(&mut start, end + 1);
        Span { start, len, id }
    };
    for (index, block) in bytes.chunks(BLOCK).enumerate() {
        let base = (index * BLOCK) as u32;
        let ends = simd::find_newlines(kernel, block, &mut ends);
        spans.extend(ends.iter().map(|end| line_to(base + end)));
    }
    if bytes.last().is_some_and(|&last| last != b'\n') {
        spans.push(line_to(bytes.len() as u32));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_split_as_the_standard_library_splits_them() {
        let mut rng = fastrand::Rng::with_seed(0);
        for len in (1..200).chain([BLOCK, 3 * BLOCK + 1]) {
            let text: Vec<_> = (0..len).map(|_| rng.u8(8..12)).collect();
            let whole = text.strip_suffix(b"\n").unwrap_or(&text);
            let mut spans = Vec::new();
            split_lines(&text, &mut spans);
            let lines = spans.iter().map(|span| (&text[span.range()], span.id));
            assert!(lines.eq(whole.split(|&byte| byte == b'\n').zip(1..)));
        }
    }
}
