//! Runs the real Verilog under Verilator: input → core → analyzer → occurrences.

mod build;
mod report;
mod simulator;
mod source;

use std::path::Path;

use bloomgrep::{Error, Input};

use crate::generate::check_images;
use crate::{Analyzer, Candidate, Design, Signature};
pub use report::Report;
pub use simulator::{Counters, Pauses, Simulator};
use source::{PIECE_BYTES, Source};

/// A verified match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// The frame's number in a capture, from 1.
    pub packet: Option<u64>,
    /// Of the first byte, in the file or the payload.
    pub offset: u64,
    pub id: u32,
}

/// Sends a file, or a capture's payloads, through the core in `dir`, whose design and signatures
/// are those that [`load`](crate::load) gave. Compiled cores are kept in `cache`. The core runs
/// empty after each mebibyte, to bound memory, and those clocks count.
pub fn simulate<E: From<Error>>(
    dir: &Path,
    design: &Design,
    signatures: &[Signature],
    input: Input,
    cache: &Path,
    mut found: impl FnMut(Occurrence) -> Result<(), E>,
) -> Result<Report, E> {
    check_images(design, signatures, dir)?;
    let mut source = Source::open(input)?;
    let mut analyzer = Analyzer::new(design, signatures)?;
    let mut core = Simulator::start(dir, design, cache, Pauses::default())?;
    let mut report = Report::default();
    // What was read before a fault in the input is still reported.
    let mut ending = None;
    while ending.is_none() {
        let (mut batch, mut batch_bytes) = (Vec::new(), 0);
        while ending.is_none() && batch_bytes < PIECE_BYTES {
            match source.next_piece() {
                Ok(Some(piece)) => {
                    batch_bytes += piece.bytes.len();
                    batch.push((core.send(&piece.bytes, piece.last), piece));
                }
                end => ending = Some(end),
            }
        }
        let candidates = core.drain()?;
        report.bytes += batch_bytes as u64;
        report.candidates += candidates.len() as u64;
        for (start, piece) in batch {
            let (packet, len) = (piece.packet, piece.bytes.len() as u64);
            let from = |position| candidates.partition_point(|c| c.position < position);
            let own = candidates[from(start)..from(start + len)]
                .iter()
                .map(|c| Candidate {
                    position: c.position - start + piece.offset,
                    tier: c.tier,
                });
            analyzer.feed(&piece.bytes, own, piece.last, |offset, id| {
                report.matches += 1;
                found(Occurrence { packet, offset, id })
            })?;
            report.one_stage_reads +=
                report::one_stage_reads(design, piece.offset, piece.offset + len);
        }
    }
    ending.transpose()?;
    Ok(Report {
        counters: core.counters(),
        false_candidates: analyzer.false_candidates(),
        skipped_frames: source.skipped_frames(),
        predicted_saving: report::predicted_saving(design, signatures),
        ..report
    })
}
