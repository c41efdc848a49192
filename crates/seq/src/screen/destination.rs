//! Where results go.

use std::io;

use crate::jobs::{Job, Side};

/// Compresses bytes on their own, so that any thread can.
pub type Packer = fn(&[u8]) -> Vec<u8>;

/// Fewer bytes than this compress poorly by themselves, so they are left to the destination.
const LEAST_PACKED: usize = 16 << 10;

/// The reads that were selected, or the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// Those that match, or under `invert` those that do not.
    Selected,
    /// All the others.
    Rest,
}

/// Whole records or BED lines.
#[derive(Default)]
pub struct Piece {
    /// They may be none.
    pub bytes: Vec<u8>,
    /// They have been through the output's [`Packer`].
    pub is_packed: bool,
}

/// Receives results in input order.
pub trait Destination: Send {
    /// An entry for each output of this share: none, one, or one for reads and one for their mates.
    fn outputs(&self, share: Share) -> Vec<Option<Packer>>;

    /// A piece for each of those outputs.
    fn write(&mut self, share: Share, pieces: &[Piece]) -> io::Result<()>;

    /// Called before the first write, if there is a read.
    fn begin(&mut self, _is_fastq: bool) {}

    /// Called after each batch of reads. With a reference in parts, `round` counts them from 1.
    fn progress(&mut self, _totals: &Totals, _round: Option<usize>) {}

    /// Something looks wrong, but the work goes on.
    fn note(&mut self, _note: &str) {}
}

/// What has been screened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// Reads, or pairs if they have mates.
    pub reads: u64,
    /// Those of them that were selected.
    pub selected: u64,
    /// The letters of all sequences.
    pub bases: u64,
}

impl Piece {
    pub(super) fn new(bytes: Vec<u8>, packer: Option<Packer>) -> Self {
        match packer.filter(|_| bytes.len() >= LEAST_PACKED) {
            Some(pack) => Self {
                bytes: pack(&bytes),
                is_packed: true,
            },
            None => Self {
                bytes,
                is_packed: false,
            },
        }
    }
}

/// The records of `reads`, as a piece for each of `outputs`.
pub(super) fn gather(
    job: &Job,
    reads: impl Iterator<Item = usize> + Clone,
    outputs: &[Option<Packer>],
) -> Vec<Piece> {
    let piece = |(sides, &packer): (&[Side], _)| {
        let records = reads
            .clone()
            .flat_map(|read| sides.iter().map(move |side| side.text(read)));
        let mut bytes = Vec::with_capacity(records.clone().map(<[u8]>::len).sum());
        records.for_each(|record| bytes.extend_from_slice(record));
        Piece::new(bytes, packer)
    };
    let sides = job.sides.chunks(if outputs.len() == 2 { 1 } else { 2 });
    sides.zip(outputs).map(piece).collect()
}
