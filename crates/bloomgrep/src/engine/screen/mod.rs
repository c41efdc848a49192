//! The screen says *maybe*, and never misses.
//!
//! Stage 1 probes a small filter at sampled positions. Stage 2 tests, in a large filter, each
//! window that such a hit could belong to.

mod bits;
mod counts;
mod fields;
mod keys;
mod sampler;
mod saved;
mod scan;
mod shape;
mod tier;

pub(crate) use counts::Counts;
pub(crate) use keys::{Keyer, Keys, Samples, TierKeyer, WindowOffsets};
pub(crate) use sampler::Sampler;
pub(crate) use scan::{Counters, ScreenScratch, WindowVisitor};
pub(crate) use shape::TierPlan;
pub(crate) use tier::{Tier, empty_tiers, inserter};
