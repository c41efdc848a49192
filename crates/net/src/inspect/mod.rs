//! Inspection, in three steps: intake, scan and report.
//!
//! [`Inspector`] takes all three on the caller's thread. [`inspect_captures`] scans several batches
//! at once, while intake and report keep the order of the frames.

mod batch;
mod captures;
mod clock;
mod fates;
mod fragments;
mod held;
mod history;
mod inspector;
mod intake;
mod observer;
mod options;
mod pending;
mod recent;
mod report;
mod scan;
mod sighting;
mod signatures;
mod summary;

pub use captures::{inspect_captures, payload_sample};
pub use inspector::Inspector;
pub use observer::{Event, Observer, Verdict};
pub use options::Options;
pub use signatures::{Current, Signatures};
pub use summary::Summary;
