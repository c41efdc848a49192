//! The verifier.

mod automaton;
mod buckets;
mod fallback;
mod saved;

pub(crate) use automaton::{Automaton, SAFE_DEPTH, SAFE_LEN};
pub(crate) use buckets::{Record, RecordBatch, Verifier, VerifierView};
pub(crate) use fallback::Fallback;
pub(crate) use saved::saved_entries;
