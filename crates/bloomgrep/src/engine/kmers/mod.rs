//! The two-bit tier: every k-mer of a reference, on one strand or both, without writing any out.
//!
//! Stage 1 holds every gram of the reference and is probed with a stride, as for bytes. The
//! verifier knows a k-mer by its place in the packed reference.

mod packed;
mod places;
mod scan;
#[cfg(test)]
mod tests;
mod tier;

pub use packed::Reference;
pub(crate) use scan::KmerBuffers;
pub(crate) use tier::KmerTier;
pub use tier::MAX_K;
