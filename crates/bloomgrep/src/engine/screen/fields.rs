//! Runs a tier of whole fields: one probe for each line, whatever else the line holds.

use std::ops::Range;

use bloomgrep_filters::WordFilter;

use super::sampler::field_gram;
use super::scan::{ScreenScratch, WindowVisitor};
use super::tier::{FirstStage, Tier, outer_hash};
use crate::engine::pattern::Edges;
use crate::engine::simd::for_each_bit;
use crate::engine::store::Table;

/// Fields probed together, so that their cache misses overlap. The number is an unmeasured choice.
/// It must be a multiple of 64, since hits come in words of that many bits.
const BATCH: usize = 1024;

impl Tier {
    pub(super) fn scan_fields(
        &self,
        text: &[u8],
        starts: Range<usize>,
        edges: Edges,
        scratch: &mut ScreenScratch,
        visitor: &mut impl WindowVisitor,
    ) {
        // One search of the text spares one in each field.
        let has_no_lf = edges.terminator == b'\n'
            || starts.len() >= text.len() && memchr::memchr(b'\n', text).is_none();
        let mut fields = edges.fields(text, starts);
        while visitor.horizon() < text.len() {
            let pending = &mut scratch.pending;
            for field in fields.by_ref().take(BATCH) {
                pending.starts.push(field.start);
                pending
                    .hashes
                    .push(self.hasher.hash_field(text, field, has_no_lf));
            }
            let probes = pending.starts.len();
            if probes == 0 {
                return;
            }
            if let FirstStage::Grams(filter) = &self.first {
                self.retain_fields(filter, field_gram, scratch);
            }
            if let Some(filter) = &self.outer {
                self.retain_fields(filter, |hash| outer_hash(field_gram(hash)), scratch);
            }
            scratch.counters.probes += probes as u64;
            scratch.counters.first_stage_hits += scratch.pending.starts.len() as u64;
            self.test_windows(scratch, visitor);
        }
    }

    /// Drops the waiting fields that `filter` rejects.
    fn retain_fields(
        &self,
        filter: &WordFilter<Table<u32>>,
        gram_of: impl Fn(u64) -> u32,
        scratch: &mut ScreenScratch,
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
