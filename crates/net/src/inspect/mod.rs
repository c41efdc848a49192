//! Inspection, in three steps: intake, scan and report.

mod batch;
mod captures;
mod clock;
mod fates;
mod held;
mod intake;
mod report;
mod scan;
mod signatures;
mod summary;

use std::io;
use std::time::Duration;

use batch::Batch;
use bloomgrep::{Error, Result, internal};
pub use captures::{inspect_captures, payload_sample};
use intake::Intake;
use report::Reporter;
pub use signatures::{Current, Signatures};
pub use summary::Summary;

use crate::{Action, Ends, Frame, Transport};

#[derive(Clone, Debug)]
pub struct Options {
    /// Scan each payload alone.
    pub per_packet: bool,
    /// Of the matches that start at one byte, report only the longest.
    pub longest: bool,
    /// Bytes for flows, fragments and batches.
    pub memory: u64,
    pub threads: usize,
    /// Call [`Sink::frame`].
    pub keep_frames: bool,
    /// A match whose action is to drop drops its frame and the rest of its flow.
    pub block_flows: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            per_packet: false,
            longest: false,
            memory: 1 << 30,
            threads: 1,
            keep_frames: false,
            block_flows: false,
        }
    }
}

/// A match, with the packet that brought its last missing byte.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub time: Duration,
    pub transport: Transport,
    pub ends: Ends,
    pub pattern_id: u64,
    pub pattern: &'a [u8],
    pub label: &'a [u8],
    /// Negative before the first byte seen of a flow that was joined midway.
    pub offset: i64,
    pub action: Action,
    /// From 1.
    pub frame: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Clean,
    Matched,
    Dropped,
}

/// Receives results, in the order of the frames.
pub trait Sink: Send {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()>;

    fn frame(&mut self, _frame: &Frame<'_>, _verdict: Verdict) -> io::Result<()> {
        Ok(())
    }

    fn batch_done(&mut self, _summary: &Summary) -> io::Result<()> {
        Ok(())
    }

    /// A capture is damaged or cannot be read. The next one is still inspected.
    fn failure(&mut self, _error: Error) {}
}

/// Inspects frames on the caller's thread.
pub struct Inspector<'a> {
    intake: Intake<'a>,
    batch: Batch,
    reporter: Reporter<'a>,
    longest: bool,
}

impl<'a> Inspector<'a> {
    pub fn new(current: &'a Current, options: &'a Options) -> Self {
        Self {
            intake: Intake::new(current, options),
            batch: Batch::default(),
            reporter: Reporter::new(options),
            longest: options.longest,
        }
    }

    pub fn push(&mut self, frame: &Frame<'_>) {
        self.intake.push(frame, &mut self.batch);
    }

    /// Whether it is time to [`flush`](Self::flush).
    pub fn is_full(&self) -> bool {
        self.batch.is_full()
    }

    /// Inspects the frames pushed since the last flush, and returns a verdict for each.
    pub fn flush(&mut self, sink: &mut dyn Sink) -> Result<&[Verdict]> {
        self.intake.seal(&mut self.batch);
        scan::scan(&mut self.batch, self.longest);
        let reported = self.reporter.report(&self.batch, sink);
        self.batch.clear();
        reported.map_err(sink_error)?;
        Ok(&self.reporter.verdicts)
    }

    pub fn finish(mut self, sink: &mut dyn Sink) -> Result<Summary> {
        self.flush(sink)?;
        (self.reporter.finish(self.intake.finish(), sink)).map_err(sink_error)
    }
}

fn sink_error(cause: io::Error) -> Error {
    internal::io_error(None, cause)
}
