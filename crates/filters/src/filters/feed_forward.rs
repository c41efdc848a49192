//! Moraru and Andersen's feed-forward filter.

use super::ClassicBloom;
use super::batches::{BATCH, in_batches};
use super::contract::{Filter, Internal};
use crate::bytes::{Reader, Saved, Writer};
use crate::hash::reseeded;
use crate::{Error, Key};

/// Two filters with different hashes. The first holds the members; a scan records its hits in the
/// second, which then tells which members the scan can have met.
///
/// The methods of [`Filter`] query the first filter and record nothing. A union joins both, so
/// copies can scan parts of a corpus. [`for_rate`](Filter::for_rate) makes the two the same size;
/// [`survival_rate`](crate::equations::survival_rate) predicts the survivors.
///
/// ```
/// use bloomgrep_filters::{ClassicBloom, FeedForwardBloom, Filter, hash::Fast};
///
/// let first = ClassicBloom::new(10_000, 5, Fast::new(1))?;
/// let second = ClassicBloom::new(10_000, 5, Fast::new(2))?;
/// let mut filter = FeedForwardBloom::new(first, second)?;
/// filter.insert_all(["heron", "stork"]);
/// assert_eq!(filter.scan_all(["otter", "heron"]), [false, true]);
/// assert_eq!(filter.survives_all(["heron", "stork"]), [true, false]);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FeedForwardBloom<F = ClassicBloom> {
    first: F,
    second: F,
}

impl<F: Filter> FeedForwardBloom<F> {
    /// Pairs `first`, for the members, with an empty `second` that has another seed.
    pub fn new(first: F, second: F) -> Result<Self, Error> {
        if first.family() == second.family() {
            let problem = "must have another seed than first, or it repeats its false positives";
            return Err(Error::parameter("second", problem));
        }
        Ok(Self { first, second })
    }

    /// Whether `key` may be a member. If so, records it.
    #[inline]
    pub fn scan(&mut self, key: impl Key) -> bool {
        let hit = self.first.contains(&key);
        if hit {
            self.second.insert(key);
        }
        hit
    }

    /// [`scan`](Self::scan) for each key in order, overlapping their cache misses.
    pub fn scan_all(&mut self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        let mut answers = Vec::new();
        in_batches(BATCH, keys.into_iter(), |batch| {
            let hits = self.first.contains_all(batch);
            let passed = batch.iter().zip(&hits).filter(|(_, hit)| **hit);
            self.second.insert_all(passed.map(|(key, _)| key));
            answers.extend(hits);
        });
        answers
    }

    /// Whether a scan may have met the member `key`.
    pub fn survives(&self, key: impl Key) -> bool {
        self.second.contains(key)
    }

    /// [`survives`](Self::survives) for each key in order, overlapping their cache misses.
    pub fn survives_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        self.second.contains_all(keys)
    }
}

impl<F: Filter> Filter for FeedForwardBloom<F> {
    type Family = F::Family;

    fn for_rate(members: u64, rate: f64, family: F::Family) -> Result<Self, Error> {
        let second = F::for_rate(members, rate, reseeded(&family))?;
        Self::new(F::for_rate(members, rate, family)?, second)
    }

    fn family(&self) -> &F::Family {
        self.first.family()
    }

    fn bits(&self) -> u64 {
        self.first.bits() + self.second.bits()
    }

    fn false_positive_rate(&self, members: u64) -> f64 {
        self.first.false_positive_rate(members)
    }

    #[inline]
    fn insert(&mut self, key: impl Key) {
        self.first.insert(key);
    }

    fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>) {
        self.first.insert_all(keys);
    }

    #[inline]
    fn contains(&self, key: impl Key) -> bool {
        self.first.contains(key)
    }

    fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        self.first.contains_all(keys)
    }

    fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error> {
        self.first.check_union(&other.first, Internal)?;
        self.second.check_union(&other.second, Internal)
    }

    fn merge(&mut self, other: &Self, _: Internal) {
        self.first.merge(&other.first, Internal);
        self.second.merge(&other.second, Internal);
    }
}

impl<F: Filter> Saved for FeedForwardBloom<F> {
    fn write(&self, out: &mut Writer) {
        out.string(b"feed-forward");
        self.first.write(out);
        self.second.write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        input.expect("kind", "feed-forward")?;
        Self::new(F::read(input)?, F::read(input)?)
    }
}
