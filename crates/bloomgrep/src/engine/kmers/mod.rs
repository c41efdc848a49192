//! The two-bit tier: every k-mer of a reference, on one strand or both, without writing any out.
//!
//! Reference and text are packed to two bits a base. Stage 1 holds every gram of the reference and
//! is probed with a stride, as for bytes. The verifier knows a k-mer by its place in the packed
//! reference, so its size does not depend on k.
//!
//! Take the reference `GATTACA`, one strand, k = 5 and grams of 3 bases. Stage 1 holds `GAT`,
//! `ATT`, `TTA`, `TAC` and `ACA`. Three neighbouring k-mers share a gram, so the stride is 3.
//!
//! ```text
//! position  0 1 2 3 4 5 6 7 8 9
//! text      C C C A T T A C C C
//! probe         C A T              no: rules out the k-mers at 0, 1 and 2
//!                     T A C        maybe: those at 3, 4 and 5 are left
//! halve           A T T            maybe: that at 3 is left
//!                       A C C      no: rules out those at 4 and 5
//! verify          A T T A C        the table leads to place 1, where the bases are equal
//! ```
//!
//! For both strands, a gram or k-mer hashes like its reverse complement, so one entry serves both.

mod fill;
mod packed;
mod places;
mod saved;
mod scan;
#[cfg(test)]
mod tests;
mod tier;

pub use packed::Reference;
pub(crate) use scan::KmerBuffers;
pub(crate) use tier::KmerTier;
pub use tier::MAX_K;
