//! The feed-forward strategy, in which the list is never resident.
//!
//! The list is streamed into a screen. The corpus is scanned, and each window that passes is
//! recorded in a second filter. The list is then streamed past that filter, and only the patterns
//! that survive are matched exactly, against only the lines that passed. With windows of 6 bytes:
//!
//! ```text
//! 1. list      needle, haystack, pitchfork    the screen gets "needle", "aystac", "tchfor"
//! 2. corpus    "a needle"                     held; the second filter gets "needle"
//!              "some straw"                   dropped
//!              "a daystack"                   held; the second filter gets "aystac"
//! 3. list      needle and haystack survive; the window of pitchfork was never seen
//! 4. match     two patterns against two lines: only "a needle" matches
//! ```
//!
//! A pattern that occurs always passes both filters, so nothing is lost. Memory holds filters and
//! survivors in place of the list. The price is another pass over the list, and results that wait
//! for it. The method is from Moraru and Andersen, "Exact Pattern Matching with Feed-Forward Bloom
//! Filters".

mod candidates;
mod distributed;
mod frequent;
mod passes;
mod second_filter;
mod survivors;

pub use distributed::{SeenWindows, SharedPlan, SharedScreen};
pub(crate) use passes::FeedForward;
pub(crate) use second_filter::SecondFilter;
pub(crate) use survivors::{Rounds, Survivors};
