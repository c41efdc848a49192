//! The sizes and prices of tiers.

use super::memory::memory_with_matcher;
use crate::engine::pattern::ListStats;
use crate::engine::screen::TierPlan;

/// Bits for each pattern. By `blocked_false_positive_rate`, the first passes about one wrong window
/// in 6,000. The others, each about 0.7 of the one before, are for when memory is short.
pub(super) const SECOND_STAGE_BITS: [u64; 6] = [24, 17, 12, 9, 7, 5];
/// Four cache lines. The size is an unmeasured choice: a smaller filter would save nothing that
/// matters, and pass more.
pub(super) const SMALLEST_FILTER: usize = 256;

impl TierPlan {
    pub(super) fn filter_bytes(&self) -> u64 {
        (self.first_stage_bytes + self.outer_bytes + self.second_stage_bytes) as u64
    }

    /// What setting the tier apart takes from the room for that.
    pub(super) fn apart_cost(&self, list: &ListStats) -> u64 {
        memory_with_matcher(self.patterns, self.bytes + list.extra_of(self.lengths()))
    }

    pub(super) fn drop_filters(&mut self) {
        (
            self.first_stage_bytes,
            self.outer_bytes,
            self.second_stage_bytes,
            self.pass_rate,
        ) = (0, 0, 0, 1.0);
    }

    pub(super) fn add_second_stage(&mut self) {
        self.second_stage_bytes = self.second_stage_of(SECOND_STAGE_BITS[0]);
    }

    pub(super) fn second_stage_of(&self, bits: u64) -> usize {
        ((self.patterns * bits / 8) as usize).max(SMALLEST_FILTER)
    }
}

pub(super) fn cheapest(tiers: impl Iterator<Item = TierPlan>) -> Option<TierPlan> {
    tiers.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

pub(super) fn screen_bytes(tiers: &[TierPlan]) -> u64 {
    tiers.iter().map(TierPlan::filter_bytes).sum()
}
