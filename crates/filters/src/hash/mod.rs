//! Families of hash functions. A seed picks the functions, and gives the same values on every
//! machine and in every release. None resists someone who knows the seed and chooses the keys.

mod cyclic;
mod hardware;
mod software;

use std::fmt::Debug;

pub(crate) use cyclic::Rolled;
pub use cyclic::{CyclicPolynomial, Window};
pub use hardware::{BitExtraction, H3, XorPairs};
pub use software::{Fast, KirschMitzenmacher};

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

mod sealed {
    pub trait Sealed {
        /// Stands for the family in saved filters.
        const NAME: &'static str;
        fn from_seed(seed: u64) -> Self;
    }
}
use sealed::Sealed;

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

        impl super::Sealed for $family {
            const NAME: &'static str = $name;

            fn from_seed(seed: u64) -> Self {
                Self::new(seed)
            }
        }
    };
}
use seeded_family;

/// Other functions of the same family.
pub(crate) fn reseeded<H: HashFamily>(family: &H) -> H {
    H::from_seed(family.seed() ^ random(0, 0))
}

pub(crate) const MIXERS: [u64; 2] = [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];

/// The finaliser of SplitMix64: a bijection in which every input bit moves every output bit.
#[inline]
fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(MIXERS[0]);
    let value = (value ^ value >> 27).wrapping_mul(MIXERS[1]);
    value ^ value >> 31
}

/// Number `index` of the random series that `seed` starts.
#[inline]
fn random(seed: u64, index: u64) -> u64 {
    mix(seed.wrapping_add(series_offset(index)))
}

#[inline]
pub(crate) fn series_offset(index: u64) -> u64 {
    index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Scales a hash's highest bits to `0..range`.
#[inline]
pub(crate) fn reduce(hash: u64, range: u64) -> u64 {
    ((u128::from(hash) * u128::from(range)) >> 64) as u64
}

/// Kirsch and Mitzenmacher's series from two values.
#[inline]
fn combine([first, step]: [u64; 2]) -> impl Fn(u32) -> u64 {
    move |index| first.wrapping_add(step.wrapping_mul(index.into()))
}
