//! Captures → packets → streams → matches.
//!
//! This crate serves the `bloomkit` program, and any release may change it.
#![doc(hidden)]

mod app;
mod capture;
mod dns;
mod frame;
mod inspect;
mod live;
mod packet;
mod rules;
mod streams;
mod tcp;

pub use capture::{CaptureFormat, CaptureReader, CaptureWriter};
pub use frame::{App, Ends, Frame, Packet, Skip, Tcp, Transport};
pub use inspect::{
    Current, Event, Inspector, Observer, Options, Signatures, Summary, Verdict, inspect_captures,
    payload_sample,
};
pub use live::{Live, Losses};
pub use packet::Decoder;
pub use rules::{Action, Description, RuleSet, STREAM_WINDOW, Skipped, Variables};
pub use streams::{Direction, streams};
