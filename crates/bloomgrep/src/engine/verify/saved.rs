//! A verifier in an index file.

use std::sync::Arc;

use bytemuck::cast_slice;
use memmap2::Mmap;

use super::buckets::{HEADER, Verifier, VerifierView};
use crate::base::Result;
use crate::engine::pattern::{Entry, Link};
use crate::engine::store::{RecordBlock, Section, Segment, Table, Writer, bad_directory};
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

/// What a segment says of its patterns.
#[derive(Default)]
pub(super) struct Summary {
    pub patterns: u64,
    longest: usize,
    highest_id: u32,
    has_wide: bool,
}

impl Summary {
    pub fn add(&mut self, entry: Entry<'_>) {
        self.patterns += 1;
        self.longest = self.longest.max(entry.pattern.len());
        self.highest_id = self.highest_id.max(entry.id);
        self.has_wide |= !entry.listed().is_ascii();
    }

    /// Returns a segment that still lacks its tiers, and its highest id.
    pub fn segment(
        self,
        writer: &mut Writer<'_>,
        blocks: &[RecordBlock],
        (_, longest_run): (u64, u64),
        [slots, records]: [Section; 2],
    ) -> Result<(Segment, u32)> {
        let segment = Segment {
            patterns: self.patterns,
            longest: self.longest as u64,
            // A run of full slots may wrap around, and so be two.
            most_probes: 2 * longest_run + 1,
            is_ascii: !self.has_wide,
            blocks: writer.section(cast_slice(blocks))?,
            removed: writer.section(&[])?,
            slots,
            records,
            tiers: Vec::new(),
        };
        Ok((segment, self.highest_id))
    }
}

/// The last and the longest run of full slots, going on from those of the slots before.
pub(super) fn longest_run(before: (u64, u64), slots: &[u64]) -> (u64, u64) {
    slots.iter().fold(before, |(last, longest), &slot| {
        let last = (last + 1) * u64::from(slot != 0);
        (last, longest.max(last))
    })
}

impl Verifier {
    /// Returns a segment that still lacks its tiers, and its highest id.
    pub fn write(&self, writer: &mut Writer<'_>) -> Result<(Segment, u32)> {
        let VerifierView { slots, records, .. } = self.view();
        let (mut blocks, mut start, mut first_id) = (Vec::new(), 0, None);
        let mut summary = Summary::default();
        for (link, entry) in saved_entries(records) {
            summary.add(entry);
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
        let sections = [writer.section(cast_slice(slots))?, writer.section(records)?];
        summary.segment(writer, &blocks, longest_run((0, 0), slots), sections)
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
