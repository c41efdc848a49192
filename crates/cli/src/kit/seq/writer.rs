//! Takes a screen's results to the outputs, and its totals to the terminal.

use std::io::{self, Write};
use std::{panic, thread};

use bloomgrep_seq::{Destination, Totals};

use crate::kit::counts::{counted, grouped};
use crate::output::Output;
use crate::process::Program;
use crate::progress::Progress;

pub struct Writer<'a> {
    /// None, one, or one for reads and one for mates.
    pub outputs: &'a mut [Output],
    pub has_threads: bool,
    pub unit: &'static str,
    pub program: &'a Program,
    pub progress: &'a Progress,
    /// Set once a write has failed, to tell that from a fault in the input.
    pub failed: bool,
}

impl Destination for Writer<'_> {
    fn write(&mut self, first: &[u8], second: &[u8]) -> io::Result<()> {
        let written = match self.outputs {
            [] => Ok(()),
            [reads] => reads.write_all(first),
            // A program that reads two pipes in step would otherwise wait for us, and we for it.
            [reads, mates] if mates.is_direct() || (self.has_threads && mates.is_compressed()) => {
                thread::scope(|scope| {
                    let other =
                        thread::Builder::new().spawn_scoped(scope, || mates.write_all(second))?;
                    let own = reads.write_all(first);
                    own.and(
                        other
                            .join()
                            .unwrap_or_else(|cause| panic::resume_unwind(cause)),
                    )
                })
            }
            [reads, mates, ..] => (reads.write_all(first)).and_then(|()| mates.write_all(second)),
        };
        self.failed |= written.is_err();
        written
    }

    fn progress(&mut self, totals: &Totals) {
        (self.progress).show(|| format!("screening: {}", selection(totals, self.unit)));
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
