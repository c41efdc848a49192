//! The engine finds many fixed strings at once. Small filters rule out most of the text, and only
//! what is left is compared byte by byte.
//!
//! Here is one way to search `a haystack.` for `needle` and `haystack`:
//!
//! ```text
//! plan     Know each pattern by a window of 6 bytes: "needle" and "aystac".
//! screen   The filters rule out every place in the text but 3, which may hold a window.
//! verify   "aystac" lies 1 byte into "haystack", so compare that with bytes 2..10.
//! matcher  They are equal: report "haystack" at 2..10.
//! ```
//!
//! A filter may pass a place wrongly, but never rejects a true one, and everything that passes is
//! verified. So a plan changes speed and memory, never results.
//!
//! These four rest on `pattern` (the shared types), `simd` (the inner loops) and `store` (large
//! arrays and the index file). `kmers` is a screen and verifier for DNA, and `feed_forward`
//! searches without holding the list in memory.

pub(crate) mod feed_forward;
pub(crate) mod kmers;
pub(crate) mod matcher;
pub(crate) mod pattern;
pub(crate) mod plan;
pub(crate) mod screen;
pub(crate) mod simd;
pub(crate) mod store;
pub(crate) mod verify;
