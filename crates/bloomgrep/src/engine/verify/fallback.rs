//! When the automaton is built, and which patterns it takes.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::automaton::Automaton;
use super::buckets::Verifier;
use crate::engine::pattern::{Case, Edges};

/// Up to this size the automaton takes the whole list, and the screen can stop altogether. The size
/// is an unmeasured choice that bounds the automaton's memory and building time.
const WHOLE_LIST_BYTES: usize = 4 << 20;
/// Work to put up with, for each byte of the list, before paying for the automaton. It is an
/// estimate of what building costs, not a measurement.
const PATIENCE: u64 = 2;

/// An automaton that is built only once verification has wasted about as much as building costs.
pub(crate) struct Fallback {
    pub takes_all: bool,
    memory: usize,
    patience: AtomicU64,
    automaton: OnceLock<Option<Automaton>>,
}

impl Fallback {
    pub fn new(record_bytes: usize, memory: Option<u64>) -> Self {
        Self {
            memory: memory
                .and_then(|memory| memory.try_into().ok())
                .unwrap_or(usize::MAX),
            takes_all: record_bytes <= WHOLE_LIST_BYTES,
            patience: AtomicU64::new(record_bytes as u64 * PATIENCE),
            automaton: OnceLock::new(),
        }
    }

    pub fn is_built(&self) -> bool {
        self.automaton.get().is_some()
    }

    /// Reports `work` done over budget. `None` means: go on verifying.
    pub fn overspent(
        &self,
        work: u64,
        verifiers: &[Verifier],
        case: Case,
        edges: Edges,
    ) -> Option<&Automaton> {
        if self
            .patience
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(work))
            .is_ok()
        {
            return None;
        }
        self.patience.store(0, Relaxed);
        let build = || Automaton::new(verifiers, self.takes_all, case, edges, self.memory);
        self.automaton.get_or_init(build).as_ref()
    }
}
