//! Reads FASTA or FASTQ in batches of whole records.

mod batch;
mod fasta;
mod fastq;
mod records;
#[cfg(test)]
mod tests;

pub(crate) use batch::{Batch, Record};
pub(crate) use records::{MAX_RECORD, Reader, has_records};
