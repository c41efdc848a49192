//! A verifier that is too large for memory, on its way through temporary files into an index.
//!
//! Records and their windows' hashes are set aside as they come. The slots are then filled one
//! range at a time, which also finds each record's older neighbour in its bucket. Last, the records
//! are copied with those links put in. The result is as if it had been built in memory.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::buckets::{LINK_BITS, LINK_MASK, RecordBatch, home, slot_count};
use super::saved::{Summary, longest_run, saved_entries};
use crate::base::{Error, Result};
use crate::engine::store::{RecordBlock, Segment, Writer};
use crate::input::{CHUNK_SIZE, Region, Spool};

#[derive(Default)]
pub(crate) struct SpilledVerifier {
    records: Spool,
    /// Each record's window hash and link.
    windows: Spool,
    blocks: Vec<RecordBlock>,
    summary: Summary,
}

/// The items of a region, read a chunk at a time.
struct Items<T> {
    region: Region,
    at: u64,
    chunk: Vec<T>,
    taken: usize,
}

impl<T: Pod> Items<T> {
    fn new(region: Region) -> Self {
        Self {
            region,
            at: 0,
            chunk: Vec::new(),
            taken: 0,
        }
    }

    /// The items that have not been taken, as far as they are read. Empty only at the end.
    fn rest(&mut self) -> Result<&mut [T]> {
        if self.taken == self.chunk.len() {
            let (end, mut bytes) = (
                self.region.len().min(self.at + CHUNK_SIZE as u64),
                Vec::new(),
            );
            self.region.read_range(self.at..end, &mut bytes)?;
            self.chunk.resize(bytes.len() / size_of::<T>(), T::zeroed());
            cast_slice_mut(&mut self.chunk).copy_from_slice(&bytes);
            (self.at, self.taken) = (end, 0);
        }
        Ok(&mut self.chunk[self.taken..])
    }

    /// Visits all items, from the first.
    fn for_each_chunk(&mut self, mut visit: impl FnMut(&mut [T]) -> Result<()>) -> Result<()> {
        (self.at, self.taken) = (0, self.chunk.len());
        while let chunk @ [_, ..] = self.rest()? {
            visit(chunk)?;
            self.taken = self.chunk.len();
        }
        Ok(())
    }
}

impl SpilledVerifier {
    pub fn append(&mut self, mut batch: RecordBatch, id_base: u32) -> Result<()> {
        let base = self.records.len();
        if base + batch.bytes.len() as u64 >= LINK_MASK {
            return Err(Error::limit("the patterns are too large for one index"));
        }
        batch.renumber(id_base);
        let mut first_id = None;
        for ((link, entry), &(hash, _)) in saved_entries(&batch.bytes).zip(&batch.windows) {
            self.windows.append(cast_slice(&[hash, base + link]))?;
            self.summary.add(entry);
            first_id.get_or_insert(entry.id);
        }
        self.records.append(&batch.bytes)?;
        self.blocks.extend(first_id.map(|first_id| RecordBlock {
            end: self.records.len(),
            first_id,
            checksum: 0,
        }));
        Ok(())
    }

    /// Like [`Verifier::write`](super::Verifier::write), with `memory` bytes for slots.
    pub fn write(mut self, writer: &mut Writer<'_>, memory: u64) -> Result<(Segment, u32)> {
        let count = slot_count(self.summary.patterns) as usize;
        let step = (memory as usize / size_of::<u64>()).max(1);
        let mut windows = Items::new(self.windows.finish()?);
        let (mut filled, mut links, mut overflow) = (Spool::default(), Vec::new(), Vec::new());
        for start in (0..count).step_by(step) {
            let range = start..count.min(start + step);
            let (mut slots, own_links) = fill(&mut windows, range.clone(), count, &overflow)?;
            overflow = slots.split_off(range.len());
            filled.append(cast_slice(&slots))?;
            links.push(Items::<[u64; 2]>::new(own_links));
        }

        let (mut slots, mut run) = (writer.section(&[])?, (0, 0));
        Items::<u64>::new(filled.finish()?).for_each_chunk(|chunk| {
            // What ran past the last slot goes on at the first.
            let free = chunk.iter_mut().filter(|slot| **slot == 0);
            free.zip(std::iter::from_fn(|| overflow.pop()))
                .for_each(|(slot, own)| *slot = own);
            run = longest_run(run, chunk);
            writer.extend(&mut slots, cast_slice(chunk))
        })?;

        let (unlinked, mut records) = (self.records.finish()?, writer.section(&[])?);
        for block in &mut self.blocks {
            let (start, mut bytes) = (records.len, Vec::new());
            unlinked.read_range(start..block.end, &mut bytes)?;
            for links in &mut links {
                while let &mut [[link, older], ..] = links.rest()?
                    && link <= block.end
                {
                    let link_bytes = &older.to_le_bytes()[..LINK_BITS as usize / 8];
                    bytes[(link - 1 - start) as usize..][..link_bytes.len()]
                        .copy_from_slice(link_bytes);
                    links.taken += 1;
                }
            }
            block.checksum = crc32fast::hash(&bytes);
            writer.extend(&mut records, &bytes)?;
        }
        self.summary
            .segment(writer, &self.blocks, run, [slots, records])
    }
}

/// The slots of `range`, out of `count`, and then any that ran past it. `overflow` are those that
/// ran into it. Also each record that has an older one in its bucket, with that, in order.
fn fill(
    windows: &mut Items<[u64; 2]>,
    range: Range<usize>,
    count: usize,
    overflow: &[u64],
) -> Result<(Vec<u64>, Region)> {
    let (mut slots, mut links) = (
        Vec::with_capacity(range.len() + CHUNK_SIZE),
        Spool::default(),
    );
    slots.extend_from_slice(overflow);
    slots.resize(range.len().max(overflow.len()), 0);
    windows.for_each_chunk(|chunk| {
        for &[hash, link] in &*chunk {
            if !range.contains(&home(hash, count)) {
                continue;
            }
            let (home, own) = (home(hash, count) - range.start, hash << LINK_BITS | link);
            match (slots[home..].iter_mut()).find(|slot| **slot == 0 || (**slot ^ own) <= LINK_MASK)
            {
                None => slots.push(own),
                Some(slot @ 0) => *slot = own,
                Some(slot) => links.append(cast_slice(&[
                    link,
                    std::mem::replace(slot, own) & LINK_MASK,
                ]))?,
            }
        }
        Ok(())
    })?;
    Ok((slots, links.finish()?))
}
