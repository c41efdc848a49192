//! Bloom's own filter.

use super::cells::{self, Cells};
use super::sizing::classic_size;
use super::{Filter, Internal};
use crate::bytes::{Reader, Saved, Writer};
use crate::error::check_same;
use crate::hash::{Fast, HashFamily};
use crate::{Error, Key};

/// The classic filter: each hash sets one bit anywhere. It needs the fewest bits for a given rate.
///
/// ```
/// use bloomgrep_filters::{ClassicBloom, Filter, hash::Fast};
///
/// let mut filter = ClassicBloom::new(10_000, 7, Fast::new(1))?;
/// filter.insert_all(0..1_000u32);
/// assert!(filter.contains(999u32));
/// assert!(filter.false_positive_rate(1_000) < 0.01);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassicBloom<H = Fast> {
    pub(super) cells: Cells<1>,
    family: H,
}

impl<H: HashFamily> ClassicBloom<H> {
    /// An empty filter of `bits` bits, of which each member sets `hashes`.
    pub fn new(bits: u64, hashes: u32, family: H) -> Result<Self, Error> {
        let cells = Cells::new(bits, hashes, ["bits", "hashes"])?;
        Ok(Self { cells, family })
    }

    /// The number of hashes of each key.
    pub fn hashes(&self) -> u32 {
        self.cells.hashes()
    }
}

impl<H: HashFamily> Filter for ClassicBloom<H> {
    type Family = H;

    fn for_rate(members: u64, rate: f64, family: H) -> Result<Self, Error> {
        let (size, hashes) = classic_size(members, rate)?;
        Self::new(size, hashes, family)
    }

    fn family(&self) -> &H {
        &self.family
    }

    fn bits(&self) -> u64 {
        self.cells.count()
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

impl<H: HashFamily> Saved for ClassicBloom<H> {
    fn write(&self, out: &mut Writer) {
        out.header("classic", &self.family);
        self.cells.write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        let family = input.header("classic")?;
        let cells = Cells::read(input)?;
        Ok(Self { cells, family })
    }
}
