//! The arithmetic that the families share.

pub(crate) const MIXERS: [u64; 2] = [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];

/// The finaliser of SplitMix64: a bijection in which every input bit moves every output bit.
#[inline]
pub(super) fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(MIXERS[0]);
    let value = (value ^ value >> 27).wrapping_mul(MIXERS[1]);
    value ^ value >> 31
}

/// Number `index` of the random series that `seed` starts.
#[inline]
pub(super) fn random(seed: u64, index: u64) -> u64 {
    mix(seed.wrapping_add(series_offset(index)))
}

#[inline]
pub(crate) fn series_offset(index: u64) -> u64 {
    index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Scales a hash's highest bits to `0..range`.
#[inline]
pub(crate) fn reduce(hash: u64, range: u64) -> u64 {
    ((u128::from(hash) * u128::from(range)) >> 64) as u64
}

/// Kirsch and Mitzenmacher's series from two values.
#[inline]
pub(super) fn combine([first, step]: [u64; 2]) -> impl Fn(u32) -> u64 {
    move |index| first.wrapping_add(step.wrapping_mul(index.into()))
}
