//! Filters in hardware: bytes a second, and power.

use super::classic::fill;

/// Bytes a second through Dharmapurikar et al.'s parallel filters.
///
/// Each of `engines` engines probes one filter for each of `lengths` signature lengths on every
/// clock. A filter passes wrongly at `false_rate`, a clock holds a true match at `match_rate`,
/// and either keeps the analyzer busy for `analyzer_clocks`. The paper takes `false_rate` to be
/// the [`lowest_false_positive_rate`](super::lowest_false_positive_rate) of one engine's bits.
pub fn throughput(
    engines: f64,
    lengths: f64,
    false_rate: f64,
    match_rate: f64,
    analyzer_clocks: f64,
    hertz: f64,
) -> f64 {
    let analyses = engines * lengths * false_rate + match_rate;
    engines * hertz / (analyses * analyzer_clocks + (1.0 - match_rate))
}

/// The share of probes saved by making `first_stage` of them, and the rest only if those all hit.
pub fn power_saving(members: f64, bits: f64, hashes: f64, first_stage: f64) -> f64 {
    if first_stage == 0.0 {
        return 0.0;
    }
    let stopped = -(first_stage * fill(members, bits, hashes).ln()).exp_m1();
    (hashes - first_stage) / hashes * stopped.abs()
}

/// The whole first stage, at least 1, with the highest [`power_saving`].
pub fn best_first_stage(members: f64, bits: f64, hashes: f64) -> f64 {
    let saving = |stage: u64| power_saving(members, bits, hashes, stage as f64);
    // The saving rises to one peak and then falls.
    let (mut low, mut high) = (1, hashes as u64);
    while low < high {
        let middle = low.midpoint(high);
        if saving(middle + 1) > saving(middle) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low as f64
}
