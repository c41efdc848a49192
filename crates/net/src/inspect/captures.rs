//! Inspection of capture files, on several threads.

use std::sync::{Mutex, PoisonError};

use bloomgrep::internal::try_ordered;
use bloomgrep::{Error, Input, Result};

use super::batch::Batch;
use super::intake::Intake;
use super::observer::{Observer, observer_error};
use super::report::Reporter;
use super::scan::scan;
use super::{Current, Options, Summary};
use crate::{CaptureReader, Decoder};

/// The memory of the batches that one thread may have in flight.
const THREAD_MEMORY: u64 = 6 << 20;

/// Inspects captures one after another. A flow may go on from one into the next.
pub fn inspect_captures(
    inputs: Vec<Input>,
    current: &Current,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary> {
    let (mut intake, mut reporter) = (Intake::new(current, options), Reporter::new(options));
    let spare = Mutex::new(Vec::<Box<Batch>>::new());
    let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
    let (mut inputs, mut reader, mut has_ended) = (inputs.into_iter(), None, false);
    let batches = std::iter::from_fn(|| {
        let mut batch = spare().pop().unwrap_or_default();
        let capture = reader.take().map(Ok);
        let Some(capture) = capture.or_else(|| inputs.next().map(CaptureReader::open)) else {
            return (!std::mem::replace(&mut has_ended, true)).then(|| {
                intake.finish(&mut batch);
                (batch, None)
            });
        };
        let rest = capture.and_then(|capture| fill(&mut batch, capture, &mut intake));
        intake.seal(&mut batch);
        Some((batch, rest.map(|rest| reader = rest).err()))
    });
    let threads = options
        .threads
        .min((options.memory / 8 / THREAD_MEMORY) as usize)
        .max(1);
    try_ordered(
        threads,
        batches,
        |(): &mut (), (mut batch, failure): (Box<Batch>, Option<Error>)| {
            scan(&mut batch, options.longest);
            Ok((batch, failure))
        },
        |(mut batch, failure)| {
            reporter.report(&batch, observer).map_err(observer_error)?;
            failure
                .into_iter()
                .for_each(|failure| observer.failure(failure));
            batch.clear();
            spare().push(batch);
            Ok(())
        },
    )?;
    reporter.finish(observer).map_err(observer_error)
}

/// Gives the capture back unless it has ended.
fn fill(
    batch: &mut Batch,
    mut capture: CaptureReader,
    intake: &mut Intake<'_>,
) -> Result<Option<CaptureReader>> {
    while let Some(frame) = capture.next_frame()? {
        intake.push(&frame, batch);
        if batch.is_full() || capture.would_wait() {
            return Ok(Some(capture));
        }
    }
    Ok(None)
}

/// Payloads from all over a capture's first 16 MB, for planning a matcher. A fault only ends the sample.
pub fn payload_sample(input: Input) -> Vec<u8> {
    const PART: usize = 256;
    const STEP: usize = 64 << 10;
    let (mut sample, mut decoder, mut passed) = (Vec::new(), Decoder::new(0), 0);
    let Ok(mut capture) = CaptureReader::open(input) else {
        return sample;
    };
    for _ in 0..100_000 {
        let Ok(Some(frame)) = capture.next_frame() else {
            break;
        };
        let payload = decoder
            .decode(&frame)
            .map_or(&[][..], |packet| packet.payload);
        passed += payload.len();
        if passed > sample.len() * (STEP / PART) {
            sample.extend_from_slice(&payload[payload.len().saturating_sub(PART)..]);
        }
        if sample.len() >= 64 << 10 {
            break;
        }
    }
    sample
}
