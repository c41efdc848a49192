//! The classic Bloom filter, with n members, m bits and k hashes.

use std::f64::consts::LN_2;

/// The share of bits that are set.
pub(super) fn fill(members: f64, bits: f64, hashes: f64) -> f64 {
    if hashes == 0.0 {
        // The unused part of a partitioned filter may have no bits either.
        return 0.0;
    }
    -(-hashes * members / bits).exp_m1()
}

/// The members per bit at which `hashes` hashes give `rate`.
pub(super) fn load_for_rate(rate: f64, hashes: f64) -> f64 {
    let log_fill = rate.ln() / hashes;
    // Each form of ln(1 − fill) loses its digits at one end of the range.
    let log_clear = if log_fill < -LN_2 {
        (-log_fill.exp()).ln_1p()
    } else {
        (-log_fill.exp_m1()).ln()
    };
    -log_clear / hashes
}

/// Whichever whole number next to `ideal` costs less, and at least 1.
fn best_whole(ideal: f64, cost: impl Fn(f64) -> f64) -> f64 {
    let below = ideal.floor().max(1.0);
    if cost(below + 1.0) < cost(below) {
        below + 1.0
    } else {
        below
    }
}

/// The chance that a key which is not a member passes: (1 − e^(−kn/m))^k.
pub fn false_positive_rate(members: f64, bits: f64, hashes: f64) -> f64 {
    fill(members, bits, hashes).powf(hashes)
}

/// The rate at the ideal k = (m/n)·ln 2, which need not be whole: 2^(−ln 2 · m/n).
pub fn lowest_false_positive_rate(members: f64, bits: f64) -> f64 {
    (-LN_2 * bits / members).exp2()
}

/// The whole number of hashes that gives the lowest rate. It is 1 when there are no members.
pub fn best_hashes(members: f64, bits: f64) -> f64 {
    if members == 0.0 {
        return 1.0;
    }
    // Logarithms can still be compared where the rates would both round to zero.
    best_whole(bits / members * LN_2, |hashes| {
        hashes * fill(members, bits, hashes).ln()
    })
}

/// The fewest whole bits that give `rate` or less, with [`best_hashes`] hashes.
pub fn bits_for_rate(members: f64, rate: f64) -> f64 {
    let hashes = best_whole(-rate.log2(), |hashes| -load_for_rate(rate, hashes));
    bits_for_rate_with_hashes(members, rate, hashes)
}

/// The fewest whole bits that give `rate` or less, with `hashes` hashes.
pub fn bits_for_rate_with_hashes(members: f64, rate: f64, hashes: f64) -> f64 {
    (members / load_for_rate(rate, hashes)).ceil().max(1.0)
}

/// The most whole members that `bits` bits hold at `rate` or less, with `hashes` hashes.
pub fn members_for_rate(bits: f64, rate: f64, hashes: f64) -> f64 {
    (bits * load_for_rate(rate, hashes)).floor()
}
