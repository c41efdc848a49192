//! How `--memory` is shared out.

use bloomgrep::internal::{MIB, Overhead, available_memory, cap_too_small};

use crate::process::Failure;
use crate::resources::Resources;

const FLOWS_WITHOUT_CAP: u64 = 1 << 30;
const LEAST_TO_SHARE: u64 = 8 * MIB;

pub struct Budget {
    /// For flows, fragments and batches.
    pub traffic: u64,
    /// The cap to build each matcher under, which counts the process itself.
    pub matcher: Option<u64>,
    pub threads: usize,
    /// The bytes of `--memory` that give each matcher one more.
    pub divisor: u64,
}

impl Budget {
    /// Traffic gets half of what the process and `output` leave, and `matchers` share the rest.
    pub fn new(resources: &Resources, output: u64, matchers: u64) -> Result<Self, Failure> {
        let (threads, divisor) = (resources.thread_count(), 2 * matchers);
        let Some(cap) = resources.memory else {
            return Ok(Self {
                traffic: available_memory().map_or(FLOWS_WITHOUT_CAP, |free| {
                    (free / 2).clamp(LEAST_TO_SHARE, FLOWS_WITHOUT_CAP)
                }),
                matcher: None,
                threads,
                divisor,
            });
        };
        let overhead = Overhead::within(Some(cap), threads);
        let (threads, process) = (overhead.threads, overhead.bytes());
        match cap.saturating_sub(process + output) {
            shared @ LEAST_TO_SHARE.. => Ok(Self {
                traffic: shared / 2,
                matcher: Some(process + shared / divisor),
                threads,
                divisor,
            }),
            _ => Err(cap_too_small("this needs", process + output + LEAST_TO_SHARE).into()),
        }
    }
}
