//! What every family of hash functions has.

use std::fmt::Debug;

use super::mixing::{mix, random};
use crate::Key;

/// A numbered series of hash functions. Only this crate implements it.
///
/// ```
/// use bloomgrep_filters::hash::{Fast, HashFamily};
///
/// let family = Fast::new(1);
/// let hash = family.hashes("heron");
/// assert_ne!(hash(0), hash(1));
/// ```
pub trait HashFamily: Clone + Debug + Eq + Send + Sync + Sealed {
    /// The seed that picked these functions.
    fn seed(&self) -> u64;

    /// Maps a function's number to its value for `key`. Filters use the value's highest bits.
    fn hashes(&self, key: impl Key) -> impl Fn(u32) -> u64;

    /// Whether function `i` is `random(digest, i)`, which a vector kernel can compute.
    #[doc(hidden)]
    const MIXES_DIGEST: bool = false;

    /// One value for `key` in which all 64 bits are usable.
    #[doc(hidden)]
    #[inline]
    fn digest(&self, key: impl Key) -> u64 {
        mix(self.hashes(key)(0))
    }
}

/// Unnameable outside the crate.
pub trait Sealed {
    /// Stands for the family in saved filters.
    const NAME: &'static str;
    fn from_seed(seed: u64) -> Self;
}

/// Defines a family whose only state is its seed.
macro_rules! seeded_family {
    ($(#[$doc:meta])* $family:ident, $name:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $family {
            seed: u64,
        }

        impl $family {
            /// The functions that `seed` picks.
            pub fn new(seed: u64) -> Self {
                Self { seed }
            }
        }

        impl super::family::Sealed for $family {
            const NAME: &'static str = $name;

            fn from_seed(seed: u64) -> Self {
                Self::new(seed)
            }
        }
    };
}
pub(super) use seeded_family;

/// Other functions of the same family.
pub(crate) fn reseeded<H: HashFamily>(family: &H) -> H {
    H::from_seed(family.seed() ^ random(0, 0))
}
