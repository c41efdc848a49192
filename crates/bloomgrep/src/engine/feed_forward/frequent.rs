//! Patterns whose windows would pass too many lines.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::base::parallel;
use crate::engine::pattern::{Batch, WindowHasher};
use crate::engine::plan::{Plan, memory_with_matcher};
use crate::engine::screen::{Counts, Keys, Sampler, TierPlan};

/// Sightings in the corpus sample that make a window frequent. Two is the fewest that show a window
/// to repeat; higher numbers were not measured.
const FREQUENT: u32 = 2;

/// Sets apart the patterns whose windows are frequent in the corpus sample, while there is room.
pub(super) struct FrequentWindows {
    /// The windows in order, behind a quick test for them.
    tiers: Vec<Option<(Counts, Vec<u64>)>>,
    room: AtomicU64,
}

impl FrequentWindows {
    pub fn new(plan: &Plan, tiers: &[TierPlan]) -> Self {
        let text = &plan.corpus_sample;
        let count = |tier: &TierPlan| {
            // A line whose field is frequent and listed matches, and would be held anyway.
            if tier.sampler == Sampler::Fields {
                return None;
            }
            let mut windows = Vec::new();
            let starts = 0..(text.len() + 1).saturating_sub(tier.window);
            WindowHasher::new(tier.window, plan.settings.case.fold()).hash_all(
                text,
                starts,
                &mut windows,
            );
            let counts = Counts::of(windows.iter().map(|&window| window as u32));
            windows.retain(|&window| counts.get(window as u32) >= FREQUENT);
            // Chance must set no pattern apart: even one costs a pass over the corpus.
            windows.sort_unstable();
            let runs = windows
                .chunk_by(u64::eq)
                .filter(|run| run.len() >= FREQUENT as usize);
            let windows: Vec<_> = runs.map(|run| run[0]).collect();
            let counts = Counts::of(windows.iter().map(|&window| window as u32));
            (!windows.is_empty()).then_some((counts, windows))
        };
        Self {
            tiers: parallel::map(plan.samples().threads, tiers.iter(), count),
            room: AtomicU64::new(plan.shares.set_apart),
        }
    }

    /// Moves members from `keys` to `apart`.
    pub fn take(&self, batch: Batch<'_>, keys: &mut [Keys], apart: &mut Vec<u32>) {
        for (keys, frequent) in keys.iter_mut().zip(&self.tiers) {
            let Some((counts, windows)) = frequent else {
                continue;
            };
            for index in (0..keys.members.len()).rev() {
                let window = keys.windows[index];
                if counts.get(window as u32) == 0 || windows.binary_search(&window).is_err() {
                    continue;
                }
                let size = memory_with_matcher(1, batch.entry(keys.members[index] as usize).size());
                if self
                    .room
                    .fetch_update(Relaxed, Relaxed, |room| room.checked_sub(size))
                    .is_ok()
                {
                    apart.push(keys.swap_remove(index));
                }
            }
        }
    }
}
