//! How patterns reach the engine: in batches, from a source that can be read many times.

use std::ops::{ControlFlow, Range};

use crate::{Result, parallel};

/// One pattern of a [`Batch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub len: u32,
    pub id: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// A run of patterns, small enough to stay in cache. `bytes` may hold other things between them.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub bytes: &'a [u8],
    pub spans: &'a [Span],
}

pub(crate) trait PatternSource: Sync {
    /// Runs `map` on every batch in parallel, and `in_order` on the results in list order, with
    /// the number to add to that batch's ids. Batches are the same on every pass.
    fn for_each_batch<T: Send>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        in_order: impl FnMut(T, u32) + Send,
    ) -> Result<()>;
}

/// Patterns held in memory, with their ids.
#[derive(Clone, Default)]
pub(super) struct Patterns {
    batches: Vec<(Vec<u8>, Vec<Span>)>,
}

impl Patterns {
    const BATCH_BYTES: usize = 128 << 10;
    /// The longest pattern, which keeps every position in a batch within 32 bits.
    pub const MAX_LEN: usize = 1 << 31;

    pub fn push(&mut self, pattern: &[u8], id: u32) {
        let is_full =
            |(bytes, spans): &(Vec<u8>, Vec<Span>)| bytes.len() + spans.len() >= Self::BATCH_BYTES;
        if self.batches.last().is_none_or(is_full) {
            self.batches.push(Default::default());
        }
        if let Some((bytes, spans)) = self.batches.last_mut() {
            let (start, len) = (bytes.len() as u32, pattern.len() as u32);
            spans.push(Span { start, len, id });
            bytes.extend_from_slice(pattern);
        }
    }

    pub fn len(&self) -> usize {
        self.batches.iter().map(|(_, spans)| spans.len()).sum()
    }

    /// Appends `other`, adding `id_base` to its ids.
    pub fn append(&mut self, other: &Self, id_base: u32) {
        for (pattern, id) in other.iter() {
            self.push(pattern, id + id_base);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], u32)> {
        let batches = self.batches.iter();
        batches.flat_map(|(bytes, spans)| spans.iter().map(|span| (&bytes[span.range()], span.id)))
    }

    pub fn batches(&self) -> impl Iterator<Item = Batch<'_>> + Send {
        self.batches
            .iter()
            .map(|(bytes, spans)| Batch { bytes, spans })
    }
}

impl PatternSource for Patterns {
    fn for_each_batch<T: Send>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        mut in_order: impl FnMut(T, u32) + Send,
    ) -> Result<()> {
        let mut batches = self.batches();
        parallel::ordered(
            threads,
            || batches.next(),
            || (),
            |(), batch| map(batch),
            |result| {
                in_order(result, 0);
                ControlFlow::Continue(())
            },
        );
        Ok(())
    }
}
