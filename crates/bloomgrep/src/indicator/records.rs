//! The entries of a list, packed one after another.

use bytemuck::{Pod, Zeroable};

use crate::base::{Error, Result};
use crate::engine::pattern::Entry;

/// A record's offset.
pub(super) type Place = u32;

/// What a key is. Keys of different kinds are never equal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Domain,
    Address,
    Hash,
    Text,
    /// It is found some other way, or not at all.
    Keyless,
}

/// Followed by the entry's text, its key and its label.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Header {
    id: u32,
    /// How far back the record is that holds the label. Most entries have that of the one before.
    label_back: u32,
    text: u16,
    /// 0 if the key is the text in lower case.
    key: u16,
    label: u16,
    kind: u8,
}

const HEADER: usize = size_of::<Header>();
pub(super) const LONGEST: usize = u16::MAX as usize;

#[derive(Default)]
pub(super) struct Records {
    bytes: Vec<u8>,
    /// Where each batch starts, and what is to be added to its ids.
    batches: Vec<(Place, u32)>,
    labelled: usize,
}

pub(super) struct Record<'a> {
    header: Header,
    rest: &'a [u8],
}

impl<'a> Record<'a> {
    pub fn is(&self, kind: Kind) -> bool {
        self.header.kind == kind as u8
    }

    pub fn text(&self) -> &'a [u8] {
        &self.rest[..self.header.text.into()]
    }

    fn written_key(&self) -> &'a [u8] {
        &self.rest[self.header.text.into()..][..self.header.key.into()]
    }

    pub fn has_key(&self, kind: Kind, key: &[u8]) -> bool {
        self.is(kind)
            && match self.written_key() {
                [] => self.text().eq_ignore_ascii_case(key),
                own => own == key,
            }
    }

    pub fn key(&self) -> Vec<u8> {
        match self.written_key() {
            [] => self.text().to_ascii_lowercase(),
            own => own.to_vec(),
        }
    }

    fn label(&self) -> &'a [u8] {
        let start = usize::from(self.header.text) + usize::from(self.header.key);
        &self.rest[start..][..self.header.label.into()]
    }

    fn size(&self) -> usize {
        HEADER + self.text().len() + self.written_key().len() + self.label().len()
    }
}

impl Records {
    pub fn with_capacity(bytes: usize) -> Self {
        Self {
            bytes: Vec::with_capacity(bytes),
            ..Self::default()
        }
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// No part may be longer than [`LONGEST`].
    pub fn push(&mut self, entry: Entry<'_>, kind: Kind, key: &[u8]) -> Place {
        let place = self.bytes.len();
        let is_known = place > 0 && self.get(self.labelled as Place).label() == entry.label;
        let label = if is_known { &[] } else { entry.label };
        self.labelled = if is_known { self.labelled } else { place };
        let header = Header {
            id: entry.id,
            label_back: (place - self.labelled) as u32,
            text: entry.pattern.len() as u16,
            key: key.len() as u16,
            label: label.len() as u16,
            kind: kind as u8,
        };
        self.bytes.extend_from_slice(bytemuck::bytes_of(&header));
        for part in [entry.pattern, key, label]
            .into_iter()
            .filter(|part| !part.is_empty())
        {
            self.bytes.extend_from_slice(part);
        }
        place as Place
    }

    /// Returns what is to be added to the places of `batch`.
    pub fn append(&mut self, batch: &Self, id_base: u32) -> Result<Place> {
        if Place::try_from(self.size() + batch.size()).is_err() {
            return Err(Error::limit(
                "the indicators take more than the limit of 4 GiB",
            ));
        }
        let base = self.size() as Place;
        self.batches.push((base, id_base));
        self.bytes.extend_from_slice(&batch.bytes);
        Ok(base)
    }

    #[inline]
    pub fn get(&self, place: Place) -> Record<'_> {
        let (header, rest) = self.bytes[place as usize..].split_at(HEADER);
        Record {
            header: bytemuck::pod_read_unaligned(header),
            rest,
        }
    }

    pub fn id(&self, place: Place) -> u32 {
        let batch = self.batches.partition_point(|&(start, _)| start <= place) - 1;
        self.get(place).header.id + self.batches[batch].1
    }

    pub fn entry(&self, place: Place) -> Entry<'_> {
        let record = self.get(place);
        Entry {
            label: self.get(place - record.header.label_back).label(),
            ..Entry::new(record.text(), self.id(place))
        }
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        let within = |place: usize| (place < self.size()).then_some(place as Place);
        std::iter::successors(within(0), move |&place| {
            within(place as usize + self.get(place).size())
        })
    }
}
