//! An index read as a list: its patterns in order of their ids, one checked block at a time.
//!
//! Blocks are read, not mapped, so that they do not count towards resident memory.

use std::os::unix::fs::FileExt;
use std::sync::Arc;

use crate::base::{Error, NoteKind, Result, parallel};
use crate::engine::pattern::{BatchBuffer, Entry, InOrder, MapBatch, PatternSource};
use crate::engine::store::{Section, Snapshot, bad_directory, has_checksum, wrong_checksum};
use crate::engine::verify::saved_entries;

pub(crate) struct Entries {
    snapshot: Arc<Snapshot>,
    /// Each block's segment, and its place there.
    blocks: Vec<(usize, usize)>,
    /// The empty pattern's id, and the job that gives it.
    empty: Option<(u32, usize)>,
    /// For the first segments, links that are about to be removed, in order.
    leaving: Vec<Vec<u64>>,
}

impl Entries {
    pub fn all(snapshot: Arc<Snapshot>) -> Self {
        let mut all = Self::of_segments(snapshot, 0, Vec::new());
        let Self {
            snapshot, blocks, ..
        } = &all;
        let first_id = |&(segment, block): &(usize, usize)| {
            snapshot.blocks(&snapshot.directory.segments[segment])[block].first_id
        };
        let job_of = |id| {
            blocks
                .partition_point(|block| first_id(block) <= id)
                .saturating_sub(1)
        };
        all.empty = snapshot.directory.empty_id.map(|id| (id, job_of(id)));
        all
    }

    /// The records of the segments from `first` on.
    pub(super) fn of_segments(
        snapshot: Arc<Snapshot>,
        first: usize,
        leaving: Vec<Vec<u64>>,
    ) -> Self {
        let segments = snapshot.directory.segments.iter().enumerate().skip(first);
        let blocks = segments.flat_map(|(index, segment)| {
            (0..snapshot.blocks(segment).len()).map(move |block| (index, block))
        });
        Self {
            blocks: blocks.collect(),
            snapshot,
            empty: None,
            leaving,
        }
    }

    pub fn highest_id(&self) -> u32 {
        self.snapshot.directory.highest_id
    }

    /// About the size that the patterns would have as lines. It is 0 only if there are none.
    pub fn size(&self) -> u64 {
        let directory = &self.snapshot.directory;
        let records: u64 = directory
            .segments
            .iter()
            .map(|segment| segment.records.len)
            .sum();
        match directory.patterns() {
            0 => 0,
            patterns => records.saturating_sub(15 * patterns).max(1),
        }
    }

    pub fn jobs(&self) -> usize {
        self.blocks.len().max(1)
    }

    pub fn read(&self, job: usize, buffer: &mut Vec<u8>) -> Result<BatchBuffer> {
        self.read_block(job, buffer)
            .map_err(|error| error.at(&self.snapshot.path))
    }

    fn read_block(&self, job: usize, buffer: &mut Vec<u8>) -> Result<BatchBuffer> {
        let mut batch = BatchBuffer::default();
        let mut empty = self
            .empty
            .filter(|&(_, own)| own == job)
            .map(|(id, _)| Entry::new(b"", id));
        if let Some(&(index, block)) = self.blocks.get(job) {
            let segment = &self.snapshot.directory.segments[index];
            let blocks = self.snapshot.blocks(segment);
            let start = block.checked_sub(1).map_or(0, |before| blocks[before].end);
            let end = blocks[block].end;
            if start > end || end > segment.records.len {
                return Err(bad_directory());
            }
            let section = Section {
                offset: segment.records.offset + start,
                len: end - start,
                checksum: blocks[block].checksum,
            };
            buffer.resize(section.len as usize, 0);
            (self.snapshot.file.read_exact_at(buffer, section.offset)).map_err(Error::io)?;
            if !has_checksum(buffer, section.checksum) {
                return Err(wrong_checksum(section));
            }
            let gone = [
                self.snapshot.removed(segment),
                self.leaving.get(index).map_or(&[], |links| links),
            ];
            for (link, entry) in saved_entries(buffer) {
                if entry.id > self.highest_id() {
                    return Err(bad_directory());
                }
                if let Some(empty) = empty.take_if(|empty| empty.id < entry.id) {
                    batch.push(empty);
                }
                if gone
                    .iter()
                    .all(|links| links.binary_search(&(start + link)).is_err())
                {
                    batch.push(Entry {
                        label: entry.label,
                        ..Entry::new(entry.listed(), entry.id)
                    });
                }
            }
        }
        empty.into_iter().for_each(|empty| batch.push(empty));
        Ok(batch)
    }
}

impl PatternSource for Entries {
    /// What there is to say was said when they were added.
    fn note(&self, _: NoteKind, _: &str) -> bool {
        true
    }

    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        let work = |buffer: &mut Vec<u8>, job| Ok(map(self.read(job, buffer)?.batch()));
        parallel::try_ordered(threads, 0..self.blocks.len(), work, |mapped| {
            in_order(mapped, 0);
            Ok(())
        })
    }
}
