//! Runs a tier of whole keys: one probe for each line, whatever else the line holds.

use std::ops::Range;

use bloomgrep_filters::WordFilter;

use super::{FirstStage, Scratch, Tier, Visitor, key_gram, outer_hash};
use crate::engine::boundary::Edges;
use crate::engine::kernels::for_each_bit;
use crate::engine::table::Table;

/// Keys probed together, so that their cache misses overlap.
const BATCH: usize = 256;

impl Tier {
    pub(super) fn scan_keys(
        &self,
        text: &[u8],
        starts: Range<usize>,
        edges: Edges,
        scratch: &mut Scratch,
        visitor: &mut impl Visitor,
    ) {
        let mut keys = edges.keys(text, starts);
        while visitor.horizon() < text.len() {
            let pending = &mut scratch.pending;
            for key in keys.by_ref().take(BATCH) {
                pending.starts.push(key.start);
                pending
                    .hashes
                    .push(self.hasher.hash_key(text, key, edges.terminator == b'\n'));
            }
            let probes = pending.starts.len();
            if probes == 0 {
                return;
            }
            if let FirstStage::Grams(filter) = &self.first {
                self.retain_keys(filter, key_gram, scratch);
            }
            if let Some(filter) = &self.outer {
                self.retain_keys(filter, |hash| outer_hash(key_gram(hash)), scratch);
            }
            scratch.counters.probes += probes as u64;
            scratch.counters.first_stage_hits += scratch.pending.starts.len() as u64;
            self.test_windows(scratch, visitor);
        }
    }

    /// Drops the waiting keys that `filter` rejects.
    fn retain_keys(
        &self,
        filter: &WordFilter<Table<u32>>,
        gram_of: impl Fn(u64) -> u32,
        scratch: &mut Scratch,
    ) {
        let (starts, hashes) = (&mut scratch.pending.starts, &mut scratch.pending.hashes);
        let (mut grams, mut hits) = ([0; BATCH], [0; BATCH / 64]);
        for (gram, &hash) in grams.iter_mut().zip(&*hashes) {
            *gram = gram_of(hash);
        }
        filter.contains_all(self.kernel, &grams[..hashes.len()], &mut hits);
        let mut passed = 0;
        for_each_bit(&hits[..hashes.len().div_ceil(64)], |index| {
            (starts[passed], hashes[passed]) = (starts[index], hashes[index]);
            passed += 1;
        });
        starts.truncate(passed);
        hashes.truncate(passed);
    }
}
