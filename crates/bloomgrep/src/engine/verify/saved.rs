//! A verifier in an index file.

use std::sync::Arc;

use bytemuck::cast_slice;
use memmap2::Mmap;

use super::buckets::{HEADER, Verifier, VerifierView};
use crate::base::Result;
use crate::engine::pattern::{Entry, Link};
use crate::engine::store::{RecordBlock, Segment, Table, Writer, bad_directory};
use crate::input::CHUNK_SIZE;

/// The entries in a run of whole records, each with its link there.
pub(crate) fn saved_entries(records: &[u8]) -> impl Iterator<Item = (u64, Entry<'_>)> {
    let view = VerifierView {
        slots: &[0],
        records,
        removed: &[],
        most_probes: 0,
        base: 0,
    };
    (view.records()).filter_map(|record| Some((record.link as u64, record.entry()?)))
}

impl Verifier {
    /// Returns a segment that still lacks its tiers, and its highest id.
    pub fn write(&self, writer: &mut Writer<'_>) -> Result<(Segment, u32)> {
        let VerifierView { slots, records, .. } = self.view();
        let (mut blocks, mut start, mut first_id) = (Vec::new(), 0, None);
        let (mut longest, mut highest_id, mut is_ascii) = (0, 0, true);
        for (link, entry) in saved_entries(records) {
            longest = longest.max(entry.pattern.len());
            highest_id = highest_id.max(entry.id);
            is_ascii &= entry.listed().is_ascii();
            first_id.get_or_insert(entry.id);
            let end = (link - 1 + entry.size()) as usize + HEADER;
            if end - start >= CHUNK_SIZE || end == records.len() {
                blocks.push(RecordBlock {
                    end: end as u64,
                    first_id: first_id.take().unwrap_or(entry.id),
                    checksum: crc32fast::hash(&records[start..end]),
                });
                start = end;
            }
        }
        let runs = slots.iter().scan(0, |run, &slot| {
            *run = (*run + 1) * u64::from(slot != 0);
            Some(*run)
        });
        let segment = Segment {
            patterns: self.len as u64,
            longest: longest as u64,
            // A run of full slots may wrap around, and so be two.
            most_probes: 2 * runs.max().unwrap_or(0) + 1,
            is_ascii,
            blocks: writer.section(cast_slice(&blocks))?,
            removed: writer.section(&[])?,
            slots: writer.section(cast_slice(slots))?,
            records: writer.section(records)?,
            tiers: Vec::new(),
        };
        Ok((segment, highest_id))
    }

    /// `base` is the size of the records of the segments before this one.
    pub fn mapped(map: &Arc<Mmap>, segment: &Segment, base: Link) -> Result<Self> {
        let slots = Table::mapped(map, segment.slots)?;
        if slots.is_empty() {
            return Err(bad_directory());
        }
        Ok(Self {
            most_probes: segment.most_probes.min(slots.len() as u64) as usize,
            slots,
            records: Table::mapped(map, segment.records)?,
            removed: Table::mapped(map, segment.removed)?,
            used: segment.records.len as usize,
            len: segment.patterns as usize,
            base,
        })
    }
}
