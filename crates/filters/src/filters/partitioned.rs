//! Moraru and Andersen's cache-partitioned filter.

use super::cells::{self, Cells};
use super::contract::{Filter, Internal};
use super::sizing::classic_size;
use crate::bytes::{Reader, Saved, Writer};
use crate::equations::{false_positive_rate, partitioned_false_positive_rate};
use crate::error::check_same;
use crate::hash::{Fast, HashFamily};
use crate::{Error, Key};

/// The largest first part that `for_rate` chooses: 2 MiB, as in the paper.
const CACHE_BITS: u64 = 1 << 24;

/// A filter in two parts. The first is small enough to stay in the CPU's cache, and rejects most
/// strangers before the main part is read.
///
/// [`for_rate`](Filter::for_rate) gives the first part up to two hashes and 2 MiB.
///
/// ```
/// use bloomgrep_filters::{Filter, PartitionedBloom, hash::Fast};
///
/// let mut filter = PartitionedBloom::new(1 << 12, 2, 1 << 16, 3, Fast::new(1))?;
/// filter.insert_all(0..1_000u32);
/// assert_eq!(filter.contains_all([999u32, 1_000]), [true, false]);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartitionedBloom<H = Fast> {
    cache: Cells<1>,
    main: Cells<1>,
    family: H,
}

impl<H: HashFamily> PartitionedBloom<H> {
    /// An empty filter with the given bits and hashes in each part.
    pub fn new(
        cache_bits: u64,
        cache_hashes: u32,
        main_bits: u64,
        main_hashes: u32,
        family: H,
    ) -> Result<Self, Error> {
        let cache = Cells::new(cache_bits, cache_hashes, ["cache_bits", "cache_hashes"])?;
        let main = Cells::new(main_bits, main_hashes, ["main_bits", "main_hashes"])?.after(&cache);
        Ok(Self {
            cache,
            main,
            family,
        })
    }
}

impl<H: HashFamily> Filter for PartitionedBloom<H> {
    type Family = H;

    fn for_rate(members: u64, rate: f64, family: H) -> Result<Self, Error> {
        let (bits, hashes) = classic_size(members, rate)?;
        let cache_hashes = (hashes / 2).clamp(1, 2);
        let cache_bits =
            (bits * u64::from(cache_hashes) / u64::from(hashes.max(2))).clamp(1, CACHE_BITS);
        let passed = false_positive_rate(members as f64, cache_bits as f64, cache_hashes.into());
        let (main_bits, main_hashes) = classic_size(members, (rate / passed).min(rate.max(0.5)))?;
        Self::new(cache_bits, cache_hashes, main_bits, main_hashes, family)
    }

    fn family(&self) -> &H {
        &self.family
    }

    fn bits(&self) -> u64 {
        self.cache.count() + self.main.count()
    }

    fn false_positive_rate(&self, members: u64) -> f64 {
        partitioned_false_positive_rate(
            members as f64,
            self.cache.count() as f64,
            self.cache.hashes().into(),
            self.main.count() as f64,
            self.main.hashes().into(),
        )
    }

    #[inline]
    fn insert(&mut self, key: impl Key) {
        let hash = self.family.hashes(key);
        self.cache.insert(&hash);
        self.main.insert(&hash);
    }

    fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>) {
        cells::insert_all(&mut [&mut self.cache, &mut self.main], &self.family, keys);
    }

    #[inline]
    fn contains(&self, key: impl Key) -> bool {
        let hash = self.family.hashes(key);
        self.cache.contains(&hash) && self.main.contains(&hash)
    }

    fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        cells::contains_all(&[&self.cache, &self.main], &self.family, keys)
    }

    fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error> {
        check_same("seed", self.family.seed(), other.family.seed())?;
        self.cache.check_union(&other.cache)?;
        self.main.check_union(&other.main)
    }

    fn merge(&mut self, other: &Self, _: Internal) {
        self.cache.merge(&other.cache);
        self.main.merge(&other.main);
    }
}

impl<H: HashFamily> Saved for PartitionedBloom<H> {
    fn write(&self, out: &mut Writer) {
        out.header("partitioned", &self.family);
        self.cache.write(out);
        self.main.write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        let family = input.header("partitioned")?;
        let cache = Cells::read(input)?;
        let main = Cells::read(input)?.after(&cache);
        Ok(Self {
            cache,
            main,
            family,
        })
    }
}
