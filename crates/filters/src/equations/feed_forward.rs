//! Moraru and Andersen's feed-forward filter: what passes a first filter is put into a second.

use super::classic::{false_positive_rate, load_for_rate};

/// The chance that a member which was never queried still passes the second filter.
///
/// There were `queries` look-ups in a first filter whose false-positive rate is `first_rate`, and
/// they found `true_hits` distinct members. `bits` and `hashes` are those of the second filter.
pub fn survival_rate(queries: f64, first_rate: f64, true_hits: f64, bits: f64, hashes: f64) -> f64 {
    false_positive_rate(queries * first_rate + true_hits, bits, hashes)
}

/// The number of queries at which [`survival_rate`] reaches `target`.
///
/// It is 0 if the true hits reach the target by themselves, and otherwise infinite if
/// `first_rate` is 0.
pub fn max_queries(target: f64, first_rate: f64, true_hits: f64, bits: f64, hashes: f64) -> f64 {
    let room = bits * load_for_rate(target, hashes) - true_hits;
    if room <= 0.0 { 0.0 } else { room / first_rate }
}
