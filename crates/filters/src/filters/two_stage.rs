//! The low-power look-up.

use super::ClassicBloom;
use super::contract::{Filter, Internal};
use super::sizing::classic_size;
use crate::bytes::{Reader, Saved, Writer};
use crate::equations::best_first_stage;
use crate::error::{check_count, check_same};
use crate::hash::{Fast, HashFamily};
use crate::{Error, Key};

/// A classic filter that probes a first stage of its hashes, and the rest only if all of those hit.
/// In a circuit, which probes a whole stage at once, that saves power.
///
/// [`for_rate`](Filter::for_rate) chooses the first stage that saves most.
///
/// ```
/// use bloomgrep_filters::{Filter, TwoStageBloom, hash::Fast};
///
/// let mut filter = TwoStageBloom::new(10_000, 7, 2, Fast::new(1))?;
/// filter.insert("heron");
/// assert_eq!(filter.query("heron").saved, 0);
/// assert_eq!(filter.query("otter").saved, 5);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TwoStageBloom<H = Fast> {
    filter: ClassicBloom<H>,
    first_stage: u32,
}

/// The answer of [`TwoStageBloom::query`].
///
/// ```
/// use bloomgrep_filters::{TwoStageBloom, hash::Fast};
///
/// let probes = TwoStageBloom::new(10_000, 7, 2, Fast::new(1))?.query("otter");
/// assert_eq!((probes.hit, probes.made, probes.saved), (false, 2, 5));
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Probes {
    /// Whether the key may be a member.
    pub hit: bool,
    /// The probes of the stages that ran.
    pub made: u32,
    /// The probes of the second stage, if it did not run.
    pub saved: u32,
}

impl<H: HashFamily> TwoStageBloom<H> {
    /// An empty filter of `bits` bits, which probes `first_stage` of its `hashes` first.
    pub fn new(bits: u64, hashes: u32, first_stage: u32, family: H) -> Result<Self, Error> {
        Self::staged(ClassicBloom::new(bits, hashes, family)?, first_stage)
    }

    fn staged(filter: ClassicBloom<H>, first_stage: u32) -> Result<Self, Error> {
        check_count("first_stage", first_stage.into(), filter.hashes().into())?;
        Ok(Self {
            filter,
            first_stage,
        })
    }

    /// The number of hashes of each key.
    pub fn hashes(&self) -> u32 {
        self.filter.hashes()
    }

    /// The number of hashes that are always probed.
    pub fn first_stage(&self) -> u32 {
        self.first_stage
    }

    /// Looks `key` up, and counts the probes.
    pub fn query(&self, key: impl Key) -> Probes {
        let cells = &self.filter.cells;
        let miss = cells
            .places(self.family().hashes(key))
            .position(|cell| cells.get(cell) == 0);
        let made = match miss {
            Some(index) if index < self.first_stage as usize => self.first_stage,
            _ => self.hashes(),
        };
        Probes {
            hit: miss.is_none(),
            made,
            saved: self.hashes() - made,
        }
    }
}

impl<H: HashFamily> Filter for TwoStageBloom<H> {
    type Family = H;

    fn for_rate(members: u64, rate: f64, family: H) -> Result<Self, Error> {
        let (bits, hashes) = classic_size(members, rate)?;
        let first_stage = best_first_stage(members as f64, bits as f64, hashes.into());
        Self::new(bits, hashes, first_stage as u32, family)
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
        self.filter.insert(key);
    }

    fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>) {
        self.filter.insert_all(keys);
    }

    #[inline]
    fn contains(&self, key: impl Key) -> bool {
        self.filter.contains(key)
    }

    fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        self.filter.contains_all(keys)
    }

    fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error> {
        check_same("first stage", self.first_stage, other.first_stage)?;
        self.filter.check_union(&other.filter, Internal)
    }

    fn merge(&mut self, other: &Self, _: Internal) {
        self.filter.merge(&other.filter, Internal);
    }
}

impl<H: HashFamily> Saved for TwoStageBloom<H> {
    fn write(&self, out: &mut Writer) {
        out.string(b"two-stage");
        out.number(self.first_stage.into());
        self.filter.write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        input.expect("kind", "two-stage")?;
        let first_stage = input.hashes()?;
        Self::staged(ClassicBloom::read(input)?, first_stage)
    }
}
