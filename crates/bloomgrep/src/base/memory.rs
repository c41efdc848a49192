//! What a memory cap must leave for the process itself, and the error when it cannot.

use super::Error;

/// The unit in which caps are reckoned and reported.
pub const MIB: u64 = 1 << 20;
/// Code, stacks and the plan's samples.
const PROCESS: u64 = 12 * MIB;
/// The batches that one thread works on.
const THREAD: u64 = 4 * MIB;

/// The memory of a process that runs `threads`, apart from its patterns and its data.
#[derive(Clone, Copy, Debug)]
pub struct Overhead {
    /// At least one.
    pub threads: usize,
}

impl Overhead {
    /// As many of `threads` as fit an eighth of `cap`.
    pub fn within(cap: Option<u64>, threads: usize) -> Self {
        let affordable = cap.map_or(usize::MAX, |cap| (cap / 8 / THREAD) as usize);
        Self {
            threads: threads.min(affordable).max(1),
        }
    }

    /// Its size.
    pub fn bytes(self) -> u64 {
        PROCESS + THREAD * self.threads as u64
    }
}

/// `who_needs` is a subject with its verb, such as "these patterns need".
pub fn cap_too_small(who_needs: &str, least: u64) -> Error {
    Error::limit(format!(
        "the memory cap is too small: {who_needs} at least {}M",
        least.div_ceil(MIB)
    ))
}
