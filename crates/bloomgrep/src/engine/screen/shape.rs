//! What the plan says of one tier.

use std::ops::RangeInclusive;

use super::sampler::Sampler;

#[derive(Clone, Debug)]
pub(crate) struct TierPlan {
    /// Also the length of the tier's shortest pattern, up to the longest window.
    pub window: usize,
    pub(crate) last_length: usize,
    pub patterns: u64,
    pub bytes: u64,
    pub sampler: Sampler,
    pub first_stage_bytes: usize,
    /// The rest of stage 1, if it is cache-partitioned.
    pub outer_bytes: usize,
    pub second_stage_bytes: usize,
    /// The predicted share of probes that pass stage 1.
    pub pass_rate: f64,
    /// The predicted share of positions that hold a pattern's window.
    pub window_rate: f64,
    /// Whether the tier stays resident under feed-forward.
    pub set_apart: bool,
    /// Nanoseconds for each byte of the corpus, building included.
    pub(crate) cost: f64,
}

impl TierPlan {
    pub fn lengths(&self) -> RangeInclusive<usize> {
        self.window..=self.last_length
    }
}
