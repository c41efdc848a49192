//! Takes a screen's results to the outputs, and its totals to the terminal.

use std::io::{self, Write};
use std::{panic, thread};

use bloomgrep_seq::{Destination, Packer, Piece, Share, Totals};

use super::outputs::{Outputs, format_of};
use crate::kit::counts::{counted, grouped};
use crate::output::Output;
use crate::process::Program;
use crate::progress::Progress;

pub struct Writer<'a> {
    pub outputs: &'a mut Outputs,
    pub writes_records: bool,
    pub has_threads: bool,
    pub unit: &'static str,
    pub program: &'a Program,
    pub progress: &'a Progress,
    /// Set once a write has failed, to tell that from a fault in the input.
    pub failed: bool,
}

fn put(output: &mut Output, piece: &Piece) -> io::Result<()> {
    match piece.is_packed {
        true => output.write_packed(&piece.bytes),
        false => output.write_all(&piece.bytes),
    }
}

impl Destination for Writer<'_> {
    fn outputs(&self, share: Share) -> Vec<Option<Packer>> {
        let outputs = match share {
            Share::Selected => &self.outputs.selected,
            Share::Rest => &self.outputs.rest,
        };
        outputs.iter().map(Output::packer).collect()
    }

    fn write(&mut self, share: Share, pieces: &[Piece]) -> io::Result<()> {
        let outputs = match share {
            Share::Selected => &mut self.outputs.selected,
            Share::Rest => &mut self.outputs.rest,
        };
        let written = match (&mut outputs[..], pieces) {
            // A program that reads two pipes in step would otherwise wait for us, and we for it.
            ([reads, mates], [first, second])
                if mates.is_direct()
                    || self.has_threads && mates.is_compressed() && mates.packer().is_none() =>
            {
                thread::scope(|scope| {
                    let other =
                        thread::Builder::new().spawn_scoped(scope, || put(mates, second))?;
                    let own = put(reads, first);
                    own.and(
                        other
                            .join()
                            .unwrap_or_else(|cause| panic::resume_unwind(cause)),
                    )
                })
            }
            (outputs, _) => {
                (outputs.iter_mut().zip(pieces)).try_for_each(|(output, piece)| put(output, piece))
            }
        };
        self.failed |= written.is_err();
        written
    }

    fn begin(&mut self, is_fastq: bool) {
        let (format, others) = match is_fastq {
            true => ("FASTQ", &["fa", "fasta", "fna", "faa"][..]),
            false => ("FASTA", &["fq", "fastq"][..]),
        };
        let selected = self.outputs.selected.iter().filter(|_| self.writes_records);
        for name in selected.chain(&self.outputs.rest).map(Output::name) {
            if others.contains(&format_of(name).as_str()) {
                let note =
                    format!("the reads are {format}, and are written so whatever the name says");
                self.program.say(Some(name), &note);
            }
        }
    }

    fn progress(&mut self, totals: &Totals, round: Option<usize>) {
        self.progress.show(|| match round {
            Some(round) => format!(
                "part {round} of the reference: {}",
                counted(totals.reads, self.unit)
            ),
            None => format!("screening: {}", selection(totals, self.unit)),
        });
    }

    fn note(&mut self, note: &str) {
        self.program.say(None, note);
    }
}

/// Such as `selected 25 of 1,000 pairs (2.50%)`.
pub fn selection(totals: &Totals, unit: &str) -> String {
    let percent = 100.0 * totals.selected as f64 / totals.reads.max(1) as f64;
    let (selected, all) = (grouped(totals.selected), counted(totals.reads, unit));
    format!("selected {selected} of {all} ({percent:.2}%)")
}
