//! From patterns to what the filters hold: each pattern's tier, window and grams.

mod keyer;
mod offsets;
mod rare;

pub(crate) use keyer::{Keyer, Keys, Samples, TierKeyer};
pub(crate) use offsets::WindowOffsets;
