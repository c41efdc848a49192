//! From patterns to what the filters hold: each pattern's tier, window and grams.
//!
//! A pattern's length decides its tier, and the tier decides the length of its window. The window
//! starts out in the middle of the pattern. No filter can reject a gram that the text really has,
//! so a window slides away from grams that are in the corpus sample, or that many patterns share.
//!
//! Take `haystack`, windows of 6 bytes, a stride of 3, and a sample that holds `stack` once:
//!
//! ```text
//! offset  window  grams           seen in the sample
//! 1       aystac  ayst ysta stac  1    the middle, tried first
//! 2       ystack  ysta stac tack  2
//! 0       haysta  hays ayst ysta  0    chosen
//! ```
//!
//! Stage 1 gets the hashes of the three grams, and stage 2 that of the window. The verifier keeps
//! the offset, to get from a window back to the start of its pattern. Windows of samplers that
//! probe only where names or fields start never move.

mod keyer;
mod offsets;
mod rare;

pub(crate) use keyer::{Keyer, Keys, Samples, TierKeyer};
pub(crate) use offsets::WindowOffsets;
