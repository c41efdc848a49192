//! The filter that can forget.

use super::cells::Cells;
use super::one_table::filter_of_one_table;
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
    cells: Cells<4>,
    family: H,
}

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

filter_of_one_table!(CountingBloom, "counting");
