//! Inspection of frames that the caller brings, such as those of an interface.

use bloomgrep::Result;

use super::batch::Batch;
use super::intake::Intake;
use super::observer::{Observer, Verdict, observer_error};
use super::options::Options;
use super::report::Reporter;
use super::scan::scan;
use super::signatures::Current;
use super::summary::Summary;
use crate::Frame;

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
    pub fn flush(&mut self, observer: &mut dyn Observer) -> Result<&[Verdict]> {
        self.intake.seal(&mut self.batch);
        self.inspect(observer)
    }

    fn inspect(&mut self, observer: &mut dyn Observer) -> Result<&[Verdict]> {
        scan(&mut self.batch, self.longest);
        let reported = self.reporter.report(&self.batch, observer);
        self.batch.clear();
        reported.map_err(observer_error)?;
        Ok(&self.reporter.verdicts)
    }

    pub fn finish(mut self, observer: &mut dyn Observer) -> Result<Summary> {
        self.intake.finish(&mut self.batch);
        self.inspect(observer)?;
        self.reporter.finish(observer).map_err(observer_error)
    }
}
