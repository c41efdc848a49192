//! Captures → packets → streams → matches.
//!
//! This crate serves the `bloomkit` program, and any release may change it.
#![doc(hidden)]

mod frame;
mod rules;

pub use frame::{Ends, Frame, Packet, Skip, Tcp, Transport};
pub use rules::{Action, RuleSet, STREAM_WINDOW, Skipped, Variables};
