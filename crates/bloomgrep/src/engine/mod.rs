//! The engine.

pub(crate) mod feed_forward;
pub(crate) mod kmers;
pub(crate) mod matcher;
pub(crate) mod pattern;
pub(crate) mod plan;
pub(crate) mod screen;
pub(crate) mod simd;
pub(crate) mod store;
pub(crate) mod verify;
