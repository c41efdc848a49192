//! Families of hash functions. A seed picks the functions, and gives the same values on every
//! machine and in every release. None resists someone who knows the seed and chooses the keys.

mod cyclic;
mod family;
mod hardware;
mod mixing;
mod software;

pub use cyclic::{CyclicPolynomial, Window};
pub use family::HashFamily;
pub(crate) use family::reseeded;
pub use hardware::{BitExtraction, H3, XorPairs};
pub(crate) use mixing::reduce;
#[cfg(target_arch = "x86_64")]
pub(crate) use mixing::{MIXERS, series_offset};
pub use software::{Fast, KirschMitzenmacher};
