//! The patterns as they were listed, one after another, to be parsed again when they fire.

use super::tree::Lead;
use crate::base::{Error, Result, parallel};
use crate::engine::pattern::{BatchBuffer, Entry, Extra, InOrder, MapBatch, PatternSource};
use crate::input::{Loaded, Region};

/// An id, three lengths, and the two bounds of a lead.
const HEADER: usize = 18;
const ALIGNMENT: usize = 4;

/// One more than a pattern's offset, in units of the alignment. It grows with the id.
pub(super) type Source = u32;

pub(super) fn source_at(offset: u64) -> Result<Source> {
    (offset / ALIGNMENT as u64 + 1)
        .try_into()
        .map_err(|_| Error::limit("the regexes are past the limit of 16 GiB in all"))
}

fn offset_of(source: Source) -> usize {
    (source as usize - 1) * ALIGNMENT
}

pub(super) fn encode(entry: Entry<'_>, lead: Lead, bytes: &mut Vec<u8>) {
    let header = [
        entry.id,
        entry.pattern.len() as u32,
        entry.spelling.len() as u32,
        entry.label.len() as u32,
    ];
    for part in [
        bytemuck::bytes_of(&header),
        &[lead.least, lead.most],
        entry.pattern,
        entry.spelling,
        entry.label,
    ] {
        bytes.extend_from_slice(part);
    }
    bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
}

fn header(bytes: &[u8]) -> Option<[u32; 4]> {
    Some(bytemuck::cast(*bytes.first_chunk::<16>()?))
}

fn size([_, len, spelling, label]: [u32; 4]) -> usize {
    (HEADER + len as usize + spelling as usize + label as usize).next_multiple_of(ALIGNMENT)
}

fn decode(bytes: &[u8]) -> Option<Entry<'_>> {
    let [id, len, spelling, label] = header(bytes)?;
    Entry::split(&bytes[HEADER..], len, Extra { spelling, label }, id)
}

pub(super) fn add_to_ids(mut bytes: &mut [u8], id_base: u32) {
    while let Some(own) = header(bytes) {
        bytes[..4].copy_from_slice(&(own[0] + id_base).to_ne_bytes());
        bytes = &mut bytes[size(own)..];
    }
}

/// A copy of one source. It is read, so that its neighbours take no memory.
pub(crate) struct Listed(Vec<u8>);

impl Listed {
    fn read(region: &Region, source: Source) -> Result<Self> {
        let (start, mut bytes) = (offset_of(source) as u64, vec![0; 256]);
        region.read_at(start, &mut bytes)?;
        let len = header(&bytes).map_or(0, size);
        if len > bytes.len() {
            region.read_range(start..start + len as u64, &mut bytes)?;
        }
        Ok(Self(bytes))
    }

    pub(super) fn entry(&self) -> Entry<'_> {
        decode(&self.0).expect("it was encoded whole")
    }

    /// How far into a match of the pattern's core its literal starts.
    pub(super) fn lead(&self) -> Lead {
        Lead {
            least: self.0[HEADER - 2],
            most: self.0[HEADER - 1],
        }
    }
}

/// Some of a spool's sources, as a list.
pub(super) struct Chosen<'a>(pub &'a Region, pub &'a [Source]);

impl PatternSource for Chosen<'_> {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        let work = |(): &mut (), chosen: &[Source]| {
            let mut batch = BatchBuffer::default();
            for &source in chosen {
                batch.push(Listed::read(self.0, source)?.entry());
            }
            Ok(map(batch.batch()))
        };
        // A pattern has at most 4 MiB, and a batch must stay under 4 GiB.
        parallel::try_ordered(threads, self.1.chunks(256), work, |mapped| {
            in_order(mapped, 0);
            Ok(())
        })
    }
}

pub(super) struct Sources(Loaded);

impl Sources {
    pub fn new(region: Region) -> Result<Self> {
        Loaded::new(region).map(Self)
    }

    pub fn get(&self, source: Source) -> Option<Entry<'_>> {
        decode(self.0.bytes().get(offset_of(source)..)?)
    }

    /// For a source that is known to be one of these.
    pub fn entry(&self, source: Source) -> Entry<'_> {
        self.get(source)
            .expect("the table names only these sources")
    }

    pub fn read(&self, source: Source) -> Result<Listed> {
        Listed::read(&self.0.region, source)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Source, Entry<'_>)> {
        let mut offset = 0;
        std::iter::from_fn(move || {
            let (source, rest) = (source_at(offset as u64).ok()?, &self.0.bytes()[offset..]);
            offset += size(header(rest)?);
            Some((source, decode(rest)?))
        })
    }
}
