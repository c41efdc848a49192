//! The filter that can forget.

use super::cells::{self, Cells};
use super::sizing::classic_size;
use super::{Filter, Internal};
use crate::bytes::{Reader, Saved, Writer};
use crate::error::check_same;
use crate::hash::{Fast, HashFamily};
use crate::{Error, Key};

/// A classic filter with a four-bit counter for each bit, so that members can be removed.
///
/// A counter that reaches 15 stays there, which can cause a false positive but never a false
/// negative. A key inserted twice must be removed twice; a union adds the counts.
///
/// ```
/// use bloomgrep_filters::{CountingBloom, Filter, hash::Fast};
///
/// let mut filter = CountingBloom::new(10_000, 7, Fast::new(1))?;
/// filter.insert_all(["heron", "stork"]);
/// assert!(filter.remove("stork"));
/// assert_eq!(filter.contains_all(["heron", "stork"]), [true, false]);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountingBloom<H = Fast> {
    cells: Cells<COUNTER_BITS>,
    family: H,
}

const COUNTER_BITS: u64 = 4;

impl<H: HashFamily> CountingBloom<H> {
    /// An empty filter of `counters` counters, of which each member raises `hashes`.
    pub fn new(counters: u64, hashes: u32, family: H) -> Result<Self, Error> {
        let cells = Cells::new(counters, hashes, ["counters", "hashes"])?;
        Ok(Self { cells, family })
    }

    /// The number of hashes of each key.
    pub fn hashes(&self) -> u32 {
        self.cells.hashes()
    }

    /// Undoes one insertion of `key`. Returns `false`, changing nothing, if the filter rejects it.
    ///
    /// Remove only what was inserted: removing a false positive can lose other members.
    pub fn remove(&mut self, key: impl Key) -> bool {
        let hash = self.family.hashes(key);
        let present = self.cells.contains(&hash);
        if present {
            self.cells
                .places(hash)
                .for_each(|cell| self.cells.lower(cell));
        }
        present
    }
}

impl<H: HashFamily> Filter for CountingBloom<H> {
    type Family = H;

    fn for_rate(members: u64, rate: f64, family: H) -> Result<Self, Error> {
        let (size, hashes) = classic_size(members, rate)?;
        Self::new(size, hashes, family)
    }

    fn family(&self) -> &H {
        &self.family
    }

    fn bits(&self) -> u64 {
        self.cells.count() * COUNTER_BITS
    }

    fn false_positive_rate(&self, members: u64) -> f64 {
        self.cells.false_positive_rate(members)
    }

    #[inline]
    fn insert(&mut self, key: impl Key) {
        self.cells.insert(self.family.hashes(key));
    }

    fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>) {
        cells::insert_all(&mut [&mut self.cells], &self.family, keys);
    }

    #[inline]
    fn contains(&self, key: impl Key) -> bool {
        self.cells.contains(self.family.hashes(key))
    }

    fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        cells::contains_all(&[&self.cells], &self.family, keys)
    }

    fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error> {
        check_same("seed", self.family.seed(), other.family.seed())?;
        self.cells.check_union(&other.cells)
    }

    fn merge(&mut self, other: &Self, _: Internal) {
        self.cells.merge(&other.cells);
    }
}

impl<H: HashFamily> Saved for CountingBloom<H> {
    fn write(&self, out: &mut Writer) {
        out.header("counting", &self.family);
        self.cells.write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        let family = input.header("counting")?;
        let cells = Cells::read(input)?;
        Ok(Self { cells, family })
    }
}
