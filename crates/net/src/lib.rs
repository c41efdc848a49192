//! Captures → packets → streams → matches.
//!
//! This crate serves the `bloomkit` program, and any release may change it.
#![doc(hidden)]

mod capture;
mod frame;
mod packet;
mod rules;

pub use capture::{CaptureFormat, CaptureReader, CaptureWriter};
pub use frame::{Ends, Frame, Packet, Skip, Tcp, Transport};
pub use packet::Decoder;
pub use rules::{Action, RuleSet, STREAM_WINDOW, Skipped, Variables};
