//! The verifier's table: a window's hash leads to the one bucket of patterns that share it.
//!
//! Patterns lie in list order in one array of records. A slot of the table holds 24 bits of a
//! window's hash and the newest record with that window; each record links to an older one.
//!
//! The arrays may come from a damaged file, so no read trusts them, and every walk ends.

use std::hint::select_unpredictable;

use bloomgrep_filters::prefetch;

use crate::base::{Error, Result};
use crate::engine::pattern::{Batch, Entry, Extra, Link, Match};
use crate::engine::screen::Keys;
use crate::engine::store::Table;

/// Little-endian: a link in 5 bytes, the window's offset in 2, flags in 1, a length in 4 and an
/// id in 4. The pattern follows.
pub(super) const HEADER: usize = 16;
const ID_AT: usize = 12;
/// The flag that an [`Extra`] comes after the pattern, and then the spelling and label.
const HAS_EXTRA: u128 = 1 << 56;
/// A link reaches 1 TiB of records, and leaves 24 bits of a slot for the window's hash. It is part
/// of the index format.
pub(super) const LINK_BITS: u32 = 40;
pub(super) const LINK_MASK: u64 = (1 << LINK_BITS) - 1;

#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    pub pattern: &'a [u8],
    pub id: u32,
    pub window_offset: usize,
    /// Counted through all segments.
    pub link: Link,
    next: Link,
    /// The pattern, and all that follows it.
    pub onwards: &'a [u8],
    has_extra: bool,
}

impl<'a> Record<'a> {
    /// `None` if the record is cut short.
    pub fn entry(self) -> Option<Entry<'a>> {
        if !self.has_extra {
            return Some(Entry::new(self.pattern, self.id));
        }
        let (lengths, rest) = self.onwards[self.pattern.len()..].split_first_chunk::<8>()?;
        let [spelling, label] = bytemuck::cast::<_, [u32; 2]>(*lengths).map(u32::from_le);
        Some(Entry {
            pattern: self.pattern,
            ..Entry::split(rest, 0, Extra { spelling, label }, self.id)?
        })
    }
}

pub(crate) struct Verifier {
    pub(super) slots: Table<u64>,
    pub(super) records: Table<u8>,
    pub(super) used: usize,
    pub(super) len: usize,
    /// The links of records that no longer count, in order.
    pub(super) removed: Table<u64>,
    pub(super) most_probes: usize,
    /// The size of the records in a matcher's earlier segments.
    pub(super) base: Link,
}

/// A batch's records, made by any thread and not yet linked.
pub(crate) struct RecordBatch {
    pub(super) bytes: Vec<u8>,
    /// Each record's window hash, and its size.
    pub(super) windows: Vec<(u64, usize)>,
}

impl RecordBatch {
    pub fn new(batch: Batch<'_>, tiers: &[Keys]) -> Self {
        let mut placed = vec![(0, 0); batch.spans.len()];
        for keys in tiers {
            for ((&member, &start), &window) in
                keys.members.iter().zip(&keys.starts).zip(&keys.windows)
            {
                placed[member as usize] = (start, window);
            }
        }
        let size: usize = batch
            .spans
            .iter()
            .map(|span| span.len as usize + HEADER)
            .sum();
        let mut bytes = Vec::with_capacity(size + 32);
        let mut windows = Vec::with_capacity(placed.len());
        for (index, (span, (start, window))) in batch
            .spans
            .iter()
            .zip(placed)
            .enumerate()
            .filter(|(_, (span, _))| span.len > 0)
        {
            let (first, has_extra) = (
                bytes.len(),
                batch
                    .extras
                    .get(index)
                    .is_some_and(|extra| extra.size() > 0),
            );
            let offset = u128::from(start.wrapping_sub(span.start) as u16);
            let header =
                offset << LINK_BITS | u128::from(span.len) << 64 | u128::from(span.id) << 96;
            let header = if has_extra {
                header | HAS_EXTRA
            } else {
                header
            };
            bytes.extend_from_slice(&header.to_le_bytes());
            let end = bytes.len() + span.len as usize;
            // A copy of fixed size needs no call and no branch on the length.
            match batch.bytes[span.start as usize..].first_chunk::<32>() {
                Some(chunk) if span.len <= 32 => bytes.extend_from_slice(chunk),
                _ => bytes.extend_from_slice(&batch.bytes[span.range()]),
            }
            bytes.truncate(end);
            if has_extra {
                let Entry {
                    spelling, label, ..
                } = batch.entry(index);
                bytes.extend(
                    [spelling, label]
                        .iter()
                        .flat_map(|part| (part.len() as u32).to_le_bytes()),
                );
                bytes.extend_from_slice(spelling);
                bytes.extend_from_slice(label);
            }
            windows.push((window, bytes.len() - first));
        }
        Self { bytes, windows }
    }

    /// Adds `id_base` to the ids.
    pub(super) fn renumber(&mut self, id_base: u32) {
        let mut at = ID_AT;
        for &(_, size) in &self.windows {
            let id = &mut self.bytes[at..].as_chunks_mut().0[0];
            *id = (u32::from_le_bytes(*id) + id_base).to_le_bytes();
            at += size;
        }
    }
}

/// At most two thirds of the slots are used, which keeps linear probing short. That makes 12 bytes
/// of slots for each pattern.
pub(super) fn slot_count(patterns: u64) -> u64 {
    patterns + patterns / 2 + 1
}

#[inline]
pub(super) fn home(hash: u64, slots: usize) -> usize {
    ((u128::from(hash) * slots as u128) >> 64) as usize
}

/// The slot that holds this window, or the empty one where it would go.
#[inline]
fn find_slot(slots: &[u64], hash: u64, mut probes: usize) -> Option<usize> {
    let mut index = home(hash, slots.len());
    while slots[index] != 0 && (slots[index] ^ hash << LINK_BITS) > LINK_MASK {
        probes = probes.checked_sub(1)?;
        index = if index + 1 == slots.len() {
            0
        } else {
            index + 1
        };
    }
    Some(index)
}

impl Verifier {
    pub fn memory_for(patterns: u64, bytes: u64) -> u64 {
        bytes + patterns * (HEADER as u64 + 12)
    }

    pub fn with_capacity(patterns: u64, bytes: u64, threads: usize) -> Result<Self> {
        let size = |size: u64| {
            let size = usize::try_from(size).ok().filter(|_| size < LINK_MASK);
            size.ok_or_else(|| Error::limit("the patterns are too large to hold in memory"))
        };
        Ok(Self {
            slots: Table::populated(size(slot_count(patterns))?, threads)?,
            records: Table::populated(size(bytes + patterns * HEADER as u64)?, threads)?,
            used: 0,
            len: 0,
            removed: Vec::new().into(),
            most_probes: usize::MAX,
            base: 0,
        })
    }

    /// Adds a batch, with `id_base` added to its ids. False if there is no room for it.
    pub fn append(&mut self, batch: &RecordBatch, id_base: u32) -> bool {
        /// How many records ahead a slot is prefetched. The distance is an unmeasured choice: it
        /// should outlast one read from memory.
        const AHEAD: usize = 24;
        let (slots, records) = (&mut *self.slots, &mut *self.records);
        let room = records.get_mut(self.used..self.used + batch.bytes.len());
        let Some(room) = room.filter(|_| self.len + batch.windows.len() < slots.len()) else {
            return false;
        };
        room.copy_from_slice(&batch.bytes);
        for (index, &(window, size)) in batch.windows.iter().enumerate() {
            if let Some(&(later, _)) = batch.windows.get(index + AHEAD) {
                prefetch(slots, home(later, slots.len()));
            }
            let Some(slot) = find_slot(slots, window, usize::MAX) else {
                return false;
            };
            let slot = &mut slots[slot];
            let older =
                std::mem::replace(slot, window << LINK_BITS | (self.used as u64 + 1)) & LINK_MASK;
            let Some(header) = records[self.used..].first_chunk_mut::<HEADER>() else {
                return false;
            };
            let fields = u128::from_le_bytes(*header)
                + u128::from(older)
                + (u128::from(id_base) << (8 * ID_AT));
            *header = fields.to_le_bytes();
            self.used += size;
        }
        self.len += batch.windows.len();
        true
    }

    /// The number of records.
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn view(&self) -> VerifierView<'_> {
        VerifierView {
            slots: &self.slots,
            records: &self.records[..self.used],
            removed: &self.removed,
            most_probes: self.most_probes,
            base: self.base,
        }
    }
}

/// The verifier's arrays, borrowed for a scan.
#[derive(Clone, Copy)]
pub(crate) struct VerifierView<'a> {
    pub(super) slots: &'a [u64],
    pub(super) records: &'a [u8],
    pub(super) removed: &'a [u64],
    pub(super) most_probes: usize,
    pub(super) base: Link,
}

impl<'a> VerifierView<'a> {
    pub fn bytes(self) -> usize {
        self.records.len()
    }

    #[inline]
    pub fn prefetch_slot(self, hash: u64) {
        prefetch(self.slots, home(hash, self.slots.len()));
    }

    #[inline]
    pub fn prefetch_record(self, link: Link) {
        prefetch(self.records, link);
        prefetch(self.records, link + 30);
    }

    #[inline(always)]
    pub fn look_up(self, hash: u64) -> Link {
        // Most searches end within three slots, but it is a toss-up at which.
        let ends = |slot: u64| (slot == 0) | ((slot ^ hash << LINK_BITS) <= LINK_MASK);
        let near = self.slots.get(home(hash, self.slots.len())..);
        if let Some(&[first, second, third]) = near.and_then(<[_]>::first_chunk) {
            let later = select_unpredictable(ends(second), second, third);
            let slot = select_unpredictable(ends(first), first, later);
            if ends(slot) {
                return (slot & LINK_MASK) as Link;
            }
        }
        let slot = find_slot(self.slots, hash, self.most_probes);
        slot.map_or(0, |slot| (self.slots[slot] & LINK_MASK) as Link)
    }

    #[inline(always)]
    fn record(self, link: Link) -> Option<Record<'a>> {
        let (header, onwards) = self
            .records
            .get(link.checked_sub(1)?..)?
            .split_first_chunk()?;
        let fields = u128::from_le_bytes(*header);
        let pattern = onwards.get(..(fields >> 64) as u32 as usize)?;
        let record = Record {
            pattern,
            onwards,
            has_extra: fields & HAS_EXTRA != 0,
            id: (fields >> (8 * ID_AT)) as u32,
            link: self.base + link,
            window_offset: usize::from((fields >> LINK_BITS) as u16),
            next: (fields as u64 & LINK_MASK) as Link,
        };
        let is_sound = record.window_offset < pattern.len() && record.id != 0;
        is_sound.then_some(record)
    }

    /// The only record of a bucket, if its pattern has at most 16 bytes: its match at offset 0, the
    /// offset of its window, and 16 bytes that begin with it.
    #[inline(always)]
    pub fn lone_record(self, link: Link) -> Option<(Match, usize, u128)> {
        let bytes: &[u8; 2 * HEADER] = self.records.get(link.wrapping_sub(1)..)?.first_chunk()?;
        let [fields, head] = bytemuck::cast::<_, [u128; 2]>(*bytes).map(u128::from_le);
        let (len, id) = (
            (fields >> 64) as u32 as usize,
            (fields >> (8 * ID_AT)) as u32,
        );
        let is_lone = fields as u64 & LINK_MASK == 0 && (1..=HEADER).contains(&len) && id != 0;
        let offset = usize::from((fields >> LINK_BITS) as u16);
        is_lone.then(|| (Match::new(id, self.base + link, 0..len), offset, head))
    }

    /// Whether no record has been removed.
    pub fn is_whole(self) -> bool {
        self.removed.is_empty()
    }

    /// The record that a match's link leads to, if it is in this segment.
    pub fn record_of(self, link: Link) -> Option<Record<'a>> {
        self.record(link.checked_sub(self.base)?)
    }

    #[inline]
    pub fn own_link(self, record: &Record<'_>) -> Link {
        record.link - self.base
    }

    #[inline]
    pub fn is_removed(self, record: &Record<'_>) -> bool {
        !self.removed.is_empty()
            && (self.removed.binary_search(&(self.own_link(record) as u64))).is_ok()
    }

    /// The records of a bucket, newest first.
    #[inline]
    pub fn bucket(self, mut link: Link) -> impl Iterator<Item = Record<'a>> {
        std::iter::from_fn(move || {
            // Only here is `next` tested: in a run of records read apart, links count from the run.
            let record = self.record(link).filter(|record| record.next < link)?;
            link = record.next;
            Some(record)
        })
    }

    /// Every record that is not removed, in list order.
    pub fn records(self) -> impl Iterator<Item = Record<'a>> {
        std::iter::successors(self.record(1), move |record| {
            let size = match record.has_extra {
                true => record.entry()?.size() as usize,
                false => record.pattern.len(),
            };
            self.record(self.own_link(record) + HEADER + size)
        })
        .filter(move |record| !self.is_removed(record))
    }

    /// Every record that is not removed, with its depth in its bucket.
    pub fn by_bucket(self) -> impl Iterator<Item = (usize, Record<'a>)> {
        let links = self.slots.iter().map(|slot| (slot & LINK_MASK) as Link);
        // Damaged buckets could share their records.
        let mut room = self.records.len();
        (links.flat_map(move |link| self.bucket(link).enumerate()))
            .map_while(move |(depth, record)| {
                room = room.checked_sub(HEADER + record.pattern.len())?;
                Some((depth, record))
            })
            .filter(move |(_, record)| !self.is_removed(record))
    }
}
