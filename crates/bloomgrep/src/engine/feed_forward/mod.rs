//! The feed-forward strategy, in which the list is never resident.
//!
//! The list is streamed into a screen. The corpus is scanned, and each window that passes is
//! recorded in a second filter. The list is then streamed past that filter, and only the
//! patterns that survive are matched exactly, against only the lines that passed.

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
