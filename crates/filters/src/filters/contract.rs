//! What all filters over keys can do.

use std::fmt::Debug;

use crate::bytes::{self, Saved};
use crate::hash::HashFamily;
use crate::{Error, Key};

/// A set that may report a stranger as a member, but never a member as a stranger.
/// Only this crate implements it.
///
/// A table holds fewer than 2⁴⁰ bits or counters, and takes at most 4,096 hashes.
///
/// ```
/// use bloomgrep_filters::{ClassicBloom, Filter, hash::Fast};
///
/// let mut birds = ClassicBloom::for_rate(100, 0.01, Fast::new(1))?;
/// let mut beasts = birds.clone();
/// birds.insert("heron");
/// beasts.insert("otter");
/// birds.union(&beasts)?;
/// assert_eq!(birds.contains_all(["heron", "otter", "trout"]), [true, true, false]);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
pub trait Filter: Clone + Debug + Eq + Saved {
    /// The family that hashes the keys.
    type Family: HashFamily;

    /// An empty filter whose predicted false-positive rate, once it has `members` members, is at
    /// most `rate`.
    fn for_rate(members: u64, rate: f64, family: Self::Family) -> Result<Self, Error>;

    /// The filter's hash functions.
    fn family(&self) -> &Self::Family;

    /// The size of the filter's tables, in bits.
    fn bits(&self) -> u64;

    /// The false-positive rate that the filter's equation predicts for `members` members.
    fn false_positive_rate(&self, members: u64) -> f64;

    /// Makes `key` a member.
    fn insert(&mut self, key: impl Key);

    /// Makes every key a member, overlapping their cache misses.
    fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>);

    /// Whether `key` may be a member.
    fn contains(&self, key: impl Key) -> bool;

    /// [`contains`](Self::contains) for each key in order, overlapping their cache misses.
    fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool>;

    /// Adds the members of `other`. If its sizes, hashes or seed differ, fails and changes nothing.
    fn union(&mut self, other: &Self) -> Result<(), Error> {
        self.check_union(other, Internal)?;
        self.merge(other, Internal);
        Ok(())
    }

    /// The filter with a format version and a checksum, the same on every machine.
    fn to_bytes(&self) -> Vec<u8> {
        bytes::save(self)
    }

    /// Loads what [`to_bytes`](Self::to_bytes) gave for the same type of filter and family.
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        bytes::load(bytes)
    }

    #[doc(hidden)]
    fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error>;

    #[doc(hidden)]
    fn merge(&mut self, other: &Self, _: Internal);
}

/// Keeps the halves of a union from being called outside the crate.
pub struct Internal;
