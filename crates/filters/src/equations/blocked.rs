//! Filters that keep all of a member's bits in one word or one block.

/// The false-positive rate of a filter of `bits` bits that sets four bits of one 32-bit word.
#[cfg(feature = "internal")]
pub fn word_false_positive_rate(members: f64, bits: f64) -> f64 {
    // Four draws fall on 1 to 4 distinct bits, with these chances; inclusion and exclusion
    // then gives the chance that all of those are set.
    const DISTINCT: [f64; 4] = [1.0, 217.0, 5580.0, 26970.0];
    const CHOOSE: [[f64; 4]; 4] = [
        [1.0, 2.0, 3.0, 4.0],
        [0.0, 1.0, 3.0, 6.0],
        [0.0, 0.0, 1.0, 4.0],
        [0.0, 0.0, 0.0, 1.0],
    ];
    let load = members * 32.0 / bits;
    let mut rate = 0.0;
    for (clear, ways) in CHOOSE.iter().enumerate() {
        let touched = 1.0 - (1.0 - (clear + 1) as f64 / 32.0).powi(4);
        let weight: f64 = (0..4).map(|d| DISTINCT[d] * ways[d]).sum();
        let sign = if clear % 2 == 0 { -1.0 } else { 1.0 };
        rate += sign * weight / 32768.0 * (-load * touched).exp_m1();
    }
    // Two keys with one 32-bit hash cannot be told apart.
    (rate + members / 2f64.powi(32)).clamp(0.0, 1.0)
}

/// The false-positive rate of a [`BlockedBloom`](crate::BlockedBloom) of `bits` bits.
pub fn blocked_false_positive_rate(members: f64, bits: f64) -> f64 {
    let load = members * 256.0 / bits;
    if load > 600.0 {
        return 1.0;
    }
    // The members of a block follow a Poisson distribution.
    let (mut chance, mut clear, mut rate) = ((-load).exp(), 1.0f64, 0.0);
    for count in 1..(load * 2.0) as u32 + 40 {
        chance *= load / f64::from(count);
        clear *= 31.0 / 32.0;
        rate += chance * (1.0 - clear).powi(8);
    }
    rate
}
