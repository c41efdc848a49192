//! How patterns reach the engine: in batches, from a source that can be read many times.

use std::any::Any;
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::batch::{Batch, BatchBuffer, Entry, Span};
use crate::base::{Error, NoteKind, Result, parallel};

/// What a pass makes of one batch. Its type is hidden so that each source is compiled once, not
/// once for every pass.
type Mapped = Box<dyn Any + Send>;
pub type MapBatch<'a> = &'a (dyn Fn(Batch<'_>) -> Mapped + Sync);
pub type InOrder<'a> = &'a mut (dyn FnMut(Mapped, u32) + Send);

pub trait PatternSource: Sync {
    /// Runs `map` on every batch in parallel, and `in_order` on the results in list order, with
    /// the number to add to that batch's ids. Batches are the same on every pass.
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()>;

    /// For an error: the file that a pattern came from, if any, and its place there.
    fn locate(&self, id: u32) -> (Option<PathBuf>, String) {
        (None, format!("pattern {id}"))
    }

    /// Passes on a remark about the patterns as a whole. False if there is nobody to tell.
    fn note(&self, _: NoteKind, _remark: &str) -> bool {
        false
    }
}

impl dyn PatternSource + '_ {
    /// [`PatternSource::map_batches`], for results of one type.
    pub fn for_each_batch<T: Send + 'static>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        mut in_order: impl FnMut(T, u32) + Send,
    ) -> Result<()> {
        let mut typed = |mapped: Mapped, id_base| {
            let mapped = mapped
                .downcast()
                .expect("a source hands on what `map` gave");
            in_order(*mapped, id_base);
        };
        self.map_batches(threads, &|batch| Box::new(map(batch)), &mut typed)
    }
}

/// Patterns held in memory, with their ids.
#[derive(Clone, Default)]
pub struct Patterns {
    batches: Vec<BatchBuffer>,
}

impl Patterns {
    /// The same as a chunk of input. The size is an unmeasured choice: a batch should repay handing
    /// it to a thread, and still fit that core's cache.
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
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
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
