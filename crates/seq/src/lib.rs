//! Screens sequencing reads against DNA patterns, or the k-mers of a reference.
//!
//! This crate serves `bloomkit seq` only. It is not part of the stable interface.
//!
//! A reader cuts FASTA or FASTQ into batches of records, which become jobs of reads or pairs.
//! A worker lays a job's sequences out one to a line, and the engine searches that text.

mod bases;
mod jobs;
mod names;
mod options;
mod patterns;
mod reader;
mod scan;
mod screen;
mod targets;
#[cfg(test)]
mod tests;

pub use jobs::Reads;
pub use options::{Options, Output};
pub use screen::{Destination, Totals, screen};
pub use targets::Targets;
