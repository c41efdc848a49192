//! How patterns reach the engine: in batches, from a source that can be read many times.

use std::ops::{ControlFlow, Range};

use super::verifier::Verifier;
use crate::{Error, Result, parallel};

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
    bytes: Vec<u8>,
    spans: Vec<Span>,
    extras: Vec<Extra>,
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

pub trait PatternSource: Sync {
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
pub struct Patterns {
    batches: Vec<BatchBuffer>,
}

impl Patterns {
    const BATCH_BYTES: usize = 128 << 10;
    /// The longest pattern, which keeps every position in a batch within 32 bits.
    pub const MAX_LEN: usize = 1 << 31;

    /// Gives `patterns` the ids from 1 on.
    pub fn numbered(patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let mut list = Self::default();
        for (index, pattern) in patterns.into_iter().enumerate() {
            let id = u32::try_from(index + 1)
                .map_err(|_| Error::limit("more than 4,294,967,295 patterns"))?;
            if pattern.as_ref().len() > Self::MAX_LEN {
                return Err(Error::limit(format!("pattern {id} is longer than 2 GiB")));
            }
            list.push(pattern.as_ref(), id);
        }
        Ok(list)
    }

    pub fn push(&mut self, pattern: &[u8], id: u32) {
        self.push_entry(Entry::new(pattern, id));
    }

    pub fn push_entry(&mut self, entry: Entry<'_>) {
        match self.batches.last_mut() {
            Some(last) if last.bytes.len() + last.spans.len() < Self::BATCH_BYTES => {
                last.push(entry)
            }
            full => {
                if let Some(full) = full {
                    full.bytes.shrink_to_fit();
                    full.spans.shrink_to_fit();
                }
                let mut batch = BatchBuffer::default();
                batch.push(entry);
                self.batches.push(batch);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.batches.iter().map(|batch| batch.spans.len()).sum()
    }

    /// The sum of the entries' sizes, or a little more.
    pub fn bytes(&self) -> u64 {
        let size = |batch: &BatchBuffer| batch.bytes.len() + size_of_val(&batch.extras[..]);
        self.batches.iter().map(size).sum::<usize>() as u64
    }

    pub fn memory(count: u64, bytes: u64) -> u64 {
        bytes + count * size_of::<Span>() as u64
    }

    /// Memory for the patterns and, at the same time, a matcher of them with a modest screen.
    pub fn memory_with_matcher(count: u64, bytes: u64) -> u64 {
        Self::memory(count, bytes) + Self::memory_of_matcher(count, bytes)
    }

    pub fn memory_of_matcher(count: u64, bytes: u64) -> u64 {
        Verifier::memory_for(count, bytes) + count * 8
    }

    /// Appends `other`, adding `id_base` to its ids.
    pub fn append(&mut self, other: Batch<'_>, id_base: u32) {
        for entry in other.entries() {
            self.push_entry(Entry {
                id: entry.id + id_base,
                ..entry
            });
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.batches().flat_map(Batch::entries)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], u32)> {
        self.entries().map(|entry| (entry.pattern, entry.id))
    }

    pub fn batches(&self) -> impl Iterator<Item = Batch<'_>> + Send {
        self.batches.iter().map(BatchBuffer::batch)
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
