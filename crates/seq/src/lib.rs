//! Screens sequencing reads against listed sequences, or the k-mers of a reference.
//!
//! This crate serves `bloomkit seq` only. It is not part of the stable interface.
//!
//! `targets` turns a list or a reference into a `finder`, or into several if the reference does not
//! fit in memory. A `reader` cuts FASTA or FASTQ into batches of records, which become `jobs` of
//! reads or pairs. In `screen`, a worker lays a job's sequences out one to a line, and the finder
//! searches that text: with the engine, or through `near` where letters may differ.

mod bases;
mod finder;
mod jobs;
mod mates;
mod names;
mod near;
mod options;
mod reader;
mod region;
mod screen;
mod targets;
#[cfg(test)]
mod tests;

pub use jobs::Reads;
pub use options::{Options, Output, Subject};
pub use region::Region;
pub use screen::{Destination, Packer, Piece, Screened, Share, Source, Totals, screen};
pub use targets::{SavedReference, Targets};
