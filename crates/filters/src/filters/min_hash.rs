//! The minimum-hash look-up table.

use std::collections::BTreeMap;

use super::ClassicBloom;
use super::batches::{BATCH, in_batches};
use super::contract::{Filter, Internal};
use crate::bytes::{Reader, Saved, Writer};
use crate::hash::{Fast, HashFamily};
use crate::{Error, Key};

/// A classic filter beside a table that files each key under the smallest of its hash values, so
/// that a query which passes the filter is settled by searching one entry.
///
/// [`query`](Self::query) is exact. The methods of [`Filter`] describe and query the filter alone.
///
/// ```
/// use bloomgrep_filters::{Filter, MinHashTable, Outcome, hash::Fast};
///
/// let mut table = MinHashTable::new(10_000, 7, Fast::new(1))?;
/// table.insert("heron");
/// let lookup = table.query("heron");
/// assert_eq!((lookup.outcome, lookup.comparisons), (Outcome::Found, 1));
/// assert_eq!(table.query("otter").outcome, Outcome::Rejected);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MinHashTable<H = Fast> {
    filter: ClassicBloom<H>,
    entries: BTreeMap<u64, Vec<Box<[u8]>>>,
}

/// The answer of [`MinHashTable::query`].
///
/// ```
/// use bloomgrep_filters::{Filter, MinHashTable, hash::Fast};
///
/// let mut table = MinHashTable::new(10_000, 7, Fast::new(1))?;
/// table.insert_all(["heron", "stork"]);
/// assert_eq!(table.query("stork").comparisons, 1);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lookup {
    /// How the query ended.
    pub outcome: Outcome,
    /// The stored keys that were compared with the query.
    pub comparisons: usize,
}

/// How a query of a [`MinHashTable`] ended.
///
/// ```
/// use bloomgrep_filters::{Filter, MinHashTable, Outcome, hash::Fast};
///
/// // A filter of one bit passes every key.
/// let mut table = MinHashTable::new(1, 1, Fast::new(1))?;
/// table.insert("heron");
/// assert_eq!(table.query("otter").outcome, Outcome::FalsePositive);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The key is a member.
    Found,
    /// The key passed the filter, but is not a member.
    FalsePositive,
    /// The filter rejected the key.
    Rejected,
}

impl<H: HashFamily> MinHashTable<H> {
    /// An empty table whose filter has `bits` bits, of which each member sets `hashes`.
    pub fn new(bits: u64, hashes: u32, family: H) -> Result<Self, Error> {
        ClassicBloom::new(bits, hashes, family).map(Self::beside)
    }

    fn beside(filter: ClassicBloom<H>) -> Self {
        Self {
            filter,
            entries: BTreeMap::new(),
        }
    }

    /// The number of hashes of each key.
    pub fn hashes(&self) -> u32 {
        self.filter.hashes()
    }

    /// Looks `key` up exactly, and counts the comparisons.
    pub fn query(&self, key: impl Key) -> Lookup {
        let (outcome, comparisons) = if self.filter.contains(&key) {
            let entry = self
                .entries
                .get(&self.smallest_hash(&key))
                .map_or(&[][..], Vec::as_slice);
            let bytes = key.key_bytes();
            match entry.iter().position(|member| **member == *bytes.as_ref()) {
                Some(index) => (Outcome::Found, index + 1),
                None => (Outcome::FalsePositive, entry.len()),
            }
        } else {
            (Outcome::Rejected, 0)
        };
        Lookup {
            outcome,
            comparisons,
        }
    }

    fn smallest_hash(&self, key: impl Key) -> u64 {
        self.filter
            .cells
            .places(self.family().hashes(key))
            .min()
            .unwrap_or(0)
    }

    fn file(&mut self, key: impl Key) {
        let entry = self.entries.entry(self.smallest_hash(&key)).or_default();
        let bytes = key.key_bytes();
        if !entry.iter().any(|member| **member == *bytes.as_ref()) {
            entry.push(bytes.as_ref().into());
        }
    }

    fn members(&self) -> impl Iterator<Item = &[u8]> {
        self.entries.values().flatten().map(|member| &**member)
    }
}

impl<H: HashFamily> Filter for MinHashTable<H> {
    type Family = H;

    fn for_rate(members: u64, rate: f64, family: H) -> Result<Self, Error> {
        ClassicBloom::for_rate(members, rate, family).map(Self::beside)
    }

    fn family(&self) -> &H {
        self.filter.family()
    }

    fn bits(&self) -> u64 {
        self.filter.bits()
    }

    fn false_positive_rate(&self, members: u64) -> f64 {
        self.filter.false_positive_rate(members)
    }

    #[inline]
    fn insert(&mut self, key: impl Key) {
        self.filter.insert(&key);
        self.file(key);
    }

    fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>) {
        in_batches(BATCH, keys.into_iter(), |batch| {
            self.filter.insert_all(batch);
            batch.iter().for_each(|key| self.file(key));
        });
    }

    #[inline]
    fn contains(&self, key: impl Key) -> bool {
        self.filter.contains(key)
    }

    fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        self.filter.contains_all(keys)
    }

    fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error> {
        self.filter.check_union(&other.filter, Internal)
    }

    fn merge(&mut self, other: &Self, _: Internal) {
        self.insert_all(other.members());
    }
}

impl<H: HashFamily> Saved for MinHashTable<H> {
    fn write(&self, out: &mut Writer) {
        out.string(b"minimum-hash");
        self.filter.write(out);
        out.number(self.members().count() as u64);
        self.members().for_each(|member| out.string(member));
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        input.expect("kind", "minimum-hash")?;
        let mut table = Self::beside(ClassicBloom::read(input)?);
        for _ in 0..input.number()? {
            table.insert(input.string()?);
        }
        Ok(table)
    }
}
