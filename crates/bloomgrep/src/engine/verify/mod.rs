//! The verifier turns the screen's *maybe* into yes or no, by comparing bytes.
//!
//! A window's hash leads to a bucket: the chain of the patterns that have this window, newest
//! first. Each record says how far into its pattern the window lies. Take the list `cat`, `scats`,
//! `dog`, with windows of 3 bytes:
//!
//! ```text
//! hash("cat") -> "scats", offset 1 -> "cat", offset 0
//! hash("dog") -> "dog", offset 0
//! ```
//!
//! In `bobcats` the screen passes the window at 3. `scats` would then start at 2, where the text
//! has `bcats`, so it fails. `cat` would start at 3, and matches.
//!
//! Deep buckets and long patterns can make this slow: a run of `a` passes at every byte if the
//! patterns are made of such runs. So the matcher counts the work, and past a budget `Fallback`
//! builds an Aho–Corasick automaton, whose time is linear. If that does not fit in the memory
//! allowed, verification goes on, and is still exact.

mod automaton;
mod buckets;
mod fallback;
mod saved;
mod spilled;

pub(crate) use automaton::{Automaton, SAFE_DEPTH, SAFE_LEN};
pub(crate) use buckets::{Record, RecordBatch, Verifier, VerifierView};
pub(crate) use fallback::Fallback;
pub(crate) use saved::saved_entries;
pub(crate) use spilled::SpilledVerifier;
