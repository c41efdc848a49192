//! Moves windows away from grams that the corpus has or that patterns share.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::keyer::{Keys, MAX_OFFSET, TierKeyer};
use crate::engine::pattern::{Batch, Patterns};
use crate::engine::screen::counts::Counts;

/// How often a gram must occur among the sampled patterns to count as shared. The number is an
/// unmeasured choice: a lower one moves more windows, which takes time.
const SHARED: u32 = 3;

/// A place this many times rarer than the first will do. Otherwise patterns that share their one
/// rare gram would each be searched to the end. Counts stop at 65,535, so a larger factor is
/// out of reach for a gram that a thousand sampled patterns share.
const ENOUGH_GAIN: u32 = 64;

/// One member's search for a rare place.
#[derive(Clone, Copy)]
struct Search {
    index: usize,
    first: u32,
    last: u32,
    at: u32,
    steps_left: u32,
    best_cost: u32,
    /// A place this rare ends the search.
    enough: u32,
}

impl TierKeyer {
    pub(super) fn common_grams(&self, text: &[u8], patterns: &Patterns) -> Counts {
        let mut in_list = Vec::new();
        for batch in patterns.batches().take(1) {
            let ranges = batch.spans.iter().map(|span| span.range());
            self.push_all_grams(batch.bytes, ranges, &mut in_list);
        }
        let shared = Counts::of(in_list.iter().copied());
        in_list.retain(|&gram| shared.get(gram) >= SHARED);
        self.push_all_grams(text, std::iter::once(0..text.len()), &mut in_list);
        Counts::of(in_list.into_iter())
    }

    fn push_all_grams(
        &self,
        bytes: &[u8],
        ranges: impl Iterator<Item = Range<usize>>,
        grams: &mut Vec<u32>,
    ) {
        let span = if self.tables.is_some() {
            self.window as usize
        } else {
            self.sampler.gram_len(self.window as usize)
        };
        let mut positions = Vec::new();
        for range in ranges {
            positions.extend(range.start as u32..(range.end + 1).saturating_sub(span) as u32);
        }
        grams.append(&mut self.grams_at(bytes, &positions));
    }

    /// Slides each window that has a common gram to its pattern's end and then on from its start,
    /// and keeps the rarest place. All patterns take a step together, so that the kernels see
    /// long batches.
    pub(super) fn move_to_rare_windows(&self, batch: Batch<'_>, common: &Counts, keys: &mut Keys) {
        let width = self.sampler.keys_per_pattern();
        // In a pass of their own, the look-ups overlap.
        let costs = |grams: &[u32]| -> Vec<u32> {
            let counts: Vec<_> = grams.iter().map(|&gram| common.get(gram)).collect();
            match width {
                1 => counts,
                _ => counts
                    .chunks_exact(width)
                    .map(|own| own.iter().sum())
                    .collect(),
            }
        };
        let first_costs = costs(&keys.grams);
        let mut searches: Vec<_> = where_true(first_costs.iter().map(|&cost| cost > 0))
            .into_iter()
            .map(|index| {
                let span = batch.spans[keys.members[index] as usize];
                let room = (span.len - self.window).min(MAX_OFFSET);
                let (first, last, at) = (span.start, span.start + room, keys.starts[index]);
                let (at, steps_left) = match self.step {
                    // Where every place will be tried, the two ends go first: runs often differ
                    // only there.
                    1 if room > 0 => (last - 1, room + 1),
                    step => (at, (last - at).div_ceil(step) + (at - first).div_ceil(step)),
                };
                Search {
                    index,
                    first,
                    last,
                    at,
                    steps_left,
                    best_cost: first_costs[index],
                    enough: first_costs[index] / ENOUGH_GAIN,
                }
            })
            .collect();
        let mut starts = Vec::new();
        loop {
            let goes_on =
                |search: &Search| (search.best_cost > search.enough) & (search.steps_left > 0);
            let going = where_true(searches.iter().map(goes_on));
            searches = going.into_iter().map(|index| searches[index]).collect();
            if searches.is_empty() {
                return;
            }
            starts.clear();
            starts.extend(searches.iter_mut().map(|search| {
                search.steps_left -= 1;
                let next = search.last.min(search.at + self.step);
                search.at = select_unpredictable(search.at == search.last, search.first, next);
                search.at
            }));
            let grams = self.grams_of_windows(batch.bytes, &starts);
            let costs = costs(&grams);
            let is_better = |(search, &cost): (&Search, &u32)| cost < search.best_cost;
            for index in where_true(searches.iter().zip(&costs).map(is_better)) {
                let search = &mut searches[index];
                search.best_cost = costs[index];
                keys.starts[search.index] = search.at;
                match width {
                    1 => keys.grams[search.index] = grams[index],
                    _ => keys.grams[search.index * width..][..width]
                        .copy_from_slice(&grams[index * width..][..width]),
                }
            }
        }
    }
}

/// The indices of the true items, found without a branch that could be mispredicted.
fn where_true(items: impl ExactSizeIterator<Item = bool>) -> Vec<usize> {
    let (mut indices, mut count) = (vec![0; items.len()], 0);
    for (index, item) in items.enumerate() {
        indices[count] = index;
        count += usize::from(item);
    }
    indices.truncate(count);
    indices
}
