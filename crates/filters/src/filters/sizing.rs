//! Limits, and the sizes that meet a target rate.

use bytemuck::Zeroable;

use crate::Error;
use crate::equations::{best_hashes, false_positive_rate};
use crate::error::check_count;

/// The most that a blocked filter can address.
pub(super) const MAX_BITS: u64 = (1 << 40) - 256;
pub(super) const MAX_HASHES: u32 = 4096;

/// The fewest bits for which `predict` gives at most `rate`.
pub(super) fn fewest_bits(
    members: u64,
    rate: f64,
    predict: impl Fn(f64) -> f64,
) -> Result<u64, Error> {
    check_count("members", members, MAX_BITS)?;
    if !(rate > 0.0 && rate < 1.0) {
        let problem = format!("must be above 0 and below 1, not {rate}");
        return Err(Error::parameter("rate", problem));
    }
    let meets = |bits: u64| predict(bits as f64) <= rate;
    if !meets(MAX_BITS) {
        let problem = format!("{rate:e} needs more than {MAX_BITS} bits for {members} members");
        return Err(Error::parameter("rate", problem));
    }
    let (mut too_few, mut enough) = (0, MAX_BITS);
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        *(if meets(middle) {
            &mut enough
        } else {
            &mut too_few
        }) = middle;
    }
    Ok(enough)
}

/// The bits and the whole number of hashes of the smallest classic filter that meets `rate`.
pub(super) fn classic_size(members: u64, rate: f64) -> Result<(u64, u32), Error> {
    let count = members as f64;
    let hashes = |bits| {
        best_hashes(count, bits)
            .round()
            .clamp(1.0, MAX_HASHES.into())
    };
    let bits = fewest_bits(members, rate, |bits| {
        false_positive_rate(count, bits, hashes(bits))
    })?;
    Ok((bits, hashes(bits as f64) as u32))
}

/// `count` zeroed items, or an error that blames the parameter `name`.
pub(super) fn zeroed<T: Zeroable>(name: &'static str, count: u64) -> Result<Vec<T>, Error> {
    let items = usize::try_from(count).ok();
    let items = items.and_then(|count| bytemuck::try_zeroed_vec(count).ok());
    items.ok_or_else(|| {
        let bytes = count * size_of::<T>() as u64;
        Error::parameter(
            name,
            format!("would take {bytes} bytes, more memory than is available"),
        )
    })
}
