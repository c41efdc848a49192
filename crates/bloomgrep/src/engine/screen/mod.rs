//! The screen says *maybe*, and never misses.
//!
//! Patterns are split by length into tiers, and a tier knows each of its patterns by a window of
//! one length. Stage 1 probes a small filter of grams, which are pieces of windows, at sampled
//! positions. Stage 2 tests, in a large filter, each window that such a hit could belong to.
//!
//! With a stride of 3, the window `aystac` of `haystack` puts three grams into stage 1: `ayst`,
//! `ysta` and `stac`. Wherever the window occurs, one of them starts at a probed position.
//!
//! ```text
//! position  0 1 2 3 4 5 6 7 8 9 10
//! text      a _ h a y s t a c k .
//! stage 1       h a y s              no: rules out the windows at 0, 1 and 2
//!                     s t a c        maybe: try the windows at 3, 4 and 5
//! stage 2         a y s t a c        maybe: goes to the verifier
//!                   y s t a c k      no
//!                     s t a c k .    no
//! ```
//!
//! A longer stride needs fewer probes, but more grams, and shorter ones that hit more often.
//! `Sampler` lists the other ways to choose positions. On short texts and with dictionaries, the
//! `gate` stands in for the filters of all tiers.

mod bits;
mod counts;
mod fields;
mod gate;
mod keys;
mod sampler;
mod saved;
mod scan;
mod shape;
mod tier;

pub(crate) use counts::Counts;
pub(crate) use gate::{Begun, Gate, GateVisitor};
pub(crate) use keys::{Keyer, Keys, Samples, TierKeyer, WindowOffsets};
pub(crate) use sampler::Sampler;
pub(crate) use scan::{Counters, ScreenScratch, WindowVisitor};
pub(crate) use shape::TierPlan;
pub(crate) use tier::{Tier, empty_tiers, inserter};
