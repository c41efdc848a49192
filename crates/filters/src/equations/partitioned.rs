//! Moraru and Andersen's cache-partitioned filter: a small part is probed before a large one.

use super::classic::{best_hashes, false_positive_rate, fill};

/// More hashes than this, in either part, are never worth their time.
const MOST_HASHES: u32 = 64;

/// What the steps of a look-up cost, in any one unit.
///
/// ```
/// use bloomgrep_filters::equations::{ProbeCosts, best_split};
///
/// let costs = ProbeCosts::new(1.0, 20.0, 5.0);
/// let (in_cache, in_memory) = best_split(1e6, 8e6, 64e6, 1e-4, costs).unwrap();
/// assert!(in_cache >= 1.0 && in_memory >= 1.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProbeCosts {
    cache: f64,
    memory: f64,
    misprediction: f64,
}

impl ProbeCosts {
    /// The costs of a probe in the cache, a probe in main memory, and a mispredicted branch.
    pub const fn new(cache: f64, memory: f64, misprediction: f64) -> Self {
        Self {
            cache,
            memory,
            misprediction,
        }
    }
}

/// The chance that a key which is not a member passes both parts.
pub fn partitioned_false_positive_rate(
    members: f64,
    cache_bits: f64,
    cache_hashes: f64,
    main_bits: f64,
    main_hashes: f64,
) -> f64 {
    false_positive_rate(members, cache_bits, cache_hashes)
        * false_positive_rate(members, main_bits, main_hashes)
}

/// The mean cost of looking up a key that is not a member, stopping at the first clear bit.
pub fn partitioned_lookup_cost(
    members: f64,
    cache_bits: f64,
    cache_hashes: f64,
    main_bits: f64,
    main_hashes: f64,
    costs: ProbeCosts,
) -> f64 {
    let in_cache = mean_probes(members, cache_bits, cache_hashes);
    let in_memory = false_positive_rate(members, cache_bits, cache_hashes)
        * mean_probes(members, main_bits, main_hashes);
    costs.cache * in_cache
        + costs.memory * in_memory
        + costs.misprediction * (in_cache - 1.0 + in_memory)
}

/// The `(cache_hashes, main_hashes)` with the cheapest look-up among those that give `rate` or
/// less, or `None` if none does. Each part gets at most 64 hashes, and may get none.
pub fn best_split(
    members: f64,
    cache_bits: f64,
    main_bits: f64,
    rate: f64,
    costs: ProbeCosts,
) -> Option<(f64, f64)> {
    // Past the number that gives a part its lowest rate, a hash only adds cost.
    let choices = |bits| (0..=(best_hashes(members, bits) as u32).min(MOST_HASHES)).map(f64::from);
    let cost = |&(cache, main): &(f64, f64)| {
        partitioned_lookup_cost(members, cache_bits, cache, main_bits, main, costs)
    };
    choices(cache_bits)
        .flat_map(|cache| choices(main_bits).map(move |main| (cache, main)))
        .filter(|&(cache, main)| {
            cache + main > 0.0
                && partitioned_false_positive_rate(members, cache_bits, cache, main_bits, main)
                    <= rate
        })
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

/// 1 + P + … + P^(k−1), for fill P.
fn mean_probes(members: f64, bits: f64, hashes: f64) -> f64 {
    let clear = 1.0 - fill(members, bits, hashes);
    if clear == 0.0 || hashes == 0.0 {
        return hashes;
    }
    -(hashes * (-clear).ln_1p()).exp_m1() / clear
}
