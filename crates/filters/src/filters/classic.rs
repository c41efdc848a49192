//! Bloom's own filter.

use super::cells::Cells;
use super::one_table::filter_of_one_table;
use crate::Error;
use crate::hash::{Fast, HashFamily};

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

filter_of_one_table!(ClassicBloom, "classic");
