//! Runs one tier over a text, block by block, in separate passes that keep cache misses parallel.

use std::ops::{AddAssign, Range};

use super::sampler::Sampler;
use super::tier::{FirstStage, Tier, outer_hash};
use crate::engine::pattern::{Edges, NAME_BYTES, is_name_byte};
use crate::engine::simd;
use crate::engine::simd::{BLOCK, PADDING, Probes, for_each_bit};

/// Windows gathered before stage 2 runs, so that its cache misses overlap. The number is an
/// unmeasured choice: a larger one delays the match that would let the scan skip ahead.
const SECOND_STAGE_BATCH: usize = 192;

/// What the screen did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counters {
    pub probes: u64,
    pub first_stage_hits: u64,
    pub second_stage_hits: u64,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, other: Self) {
        self.probes += other.probes;
        self.first_stage_hits += other.first_stage_hits;
        self.second_stage_hits += other.second_stage_hits;
    }
}

#[repr(C, align(64))]
pub(super) struct BlockBuffers {
    hashes: Probes,
    pub positions: Probes,
    hit_probes: Probes,
    hits: [u64; BLOCK / 64 + 3],
    /// A padded copy of a block that ends too near the end of its text, or the gate's verdicts.
    pub edge: [u8; BLOCK + PADDING],
}

#[derive(Default)]
pub(super) struct Pending {
    /// The inner hits whose outer words are on their way: their block, their places in it, and
    /// their outer hashes.
    block: Range<usize>,
    pub places: Vec<u32>,
    outer_hashes: Vec<u32>,
    /// Windows waiting for stage 2.
    pub starts: Vec<usize>,
    queued_to: usize,
    pub hashes: Vec<u64>,
    hits: Vec<u64>,
}

/// One thread's working memory.
pub struct ScreenScratch {
    pub(super) block: Box<BlockBuffers>,
    pub(super) pending: Pending,
    pub(super) counters: Counters,
}

impl Default for ScreenScratch {
    fn default() -> Self {
        let block = BlockBuffers {
            hashes: [0; _],
            positions: [0; _],
            hit_probes: [0; _],
            hits: [0; _],
            edge: [0; _],
        };
        Self {
            block: Box::new(block),
            pending: Pending::default(),
            counters: Counters::default(),
        }
    }
}

impl ScreenScratch {
    #[inline]
    pub fn count_probes(&mut self, probes: usize) {
        self.counters.probes += probes as u64;
    }

    pub fn take_counters(&mut self) -> Counters {
        std::mem::take(&mut self.counters)
    }
}

/// Receives the windows that pass a tier, in order.
pub(crate) trait WindowVisitor {
    /// Whether a window may move its horizon on.
    const SKIPS: bool = false;

    /// Windows that start before this are of no more interest.
    fn horizon(&self) -> usize;

    fn window(&mut self, start: usize, hash: u64);

    /// The windows that passed, out of `tested` that started up to `last`.
    fn windows(&mut self, starts: &[usize], hashes: &[u64], tested: usize, last: usize);
}

impl Tier {
    pub fn has_direct_tables(&self) -> bool {
        matches!(self.sampler, Sampler::Bytes(_))
    }

    /// Visits every window that starts in `starts` and may be a pattern's.
    pub fn scan<V: WindowVisitor>(
        &self,
        text: &[u8],
        starts: Range<usize>,
        edges: Edges,
        scratch: &mut ScreenScratch,
        visitor: &mut V,
    ) {
        if self.sampler == Sampler::Fields {
            return self.scan_fields(text, starts, edges, scratch, visitor);
        }
        let probes_everywhere = matches!(self.sampler, Sampler::Bytes(_) | Sampler::Stride(1));
        let end = starts.end.min((text.len() + 1).saturating_sub(self.window));
        let mut base = starts.start.max(visitor.horizon());
        scratch.pending.queued_to = 0;
        while base < end {
            let len = (end - base).min(BLOCK);
            let probes = self.first_stage(text, base, len, &mut scratch.block);
            scratch.counters.probes += probes as u64;
            if V::SKIPS && self.second.is_none() && self.outer.is_none() && probes_everywhere {
                self.visit_hits(text, base..base + len, scratch, visitor);
            } else {
                self.test_outer(scratch);
                self.gather_windows(base..base + len, probes, scratch);
                if scratch.pending.starts.len() >= SECOND_STAGE_BATCH {
                    self.second_stage(text, scratch, visitor);
                }
            }
            base = (base + len).max(visitor.horizon());
        }
        self.test_outer(scratch);
        self.second_stage(text, scratch, visitor);
    }

    /// Fills `buffers.hits` for the windows that start in `len` bytes from `base`. Returns the
    /// number of probes.
    fn first_stage(
        &self,
        text: &[u8],
        base: usize,
        len: usize,
        buffers: &mut BlockBuffers,
    ) -> usize {
        let (before, text) = text.split_at(base);
        let BlockBuffers {
            hashes,
            positions,
            hits,
            edge,
            ..
        } = buffers;
        let block = if text.len() >= len + PADDING {
            text
        } else {
            edge[..text.len()].copy_from_slice(text);
            edge
        };
        let (kernel, gram) = (self.kernel, self.gram);
        let filter = match &self.first {
            FirstStage::Grams(filter) => filter,
            FirstStage::Bytes(tables) => {
                simd::match_bytes(kernel, block, len, tables, hits);
                hits[len / 64] &= (1 << (len % 64)) - 1;
                return len;
            }
        };
        let count = match self.sampler {
            Sampler::Minimizer(shape) => {
                simd::hash_minimizers(kernel, block, len, (shape, gram), positions, hashes)
            }
            Sampler::NameStarts => {
                let after_name = before.last().is_some_and(|&byte| is_name_byte(byte));
                let names = (&*NAME_BYTES, after_name, gram);
                simd::hash_name_starts(kernel, block, len, names, positions, hashes)
            }
            other => simd::hash_strided(kernel, block, len, (other.width(), gram), hashes),
        };
        filter.contains_all(kernel, &hashes[..count], hits);
        count
    }

    /// Without a stage 2, hits go one by one to a visitor that skips, so that it can do so at once.
    /// For any other, a batch is three times as fast.
    fn visit_hits(
        &self,
        text: &[u8],
        block: Range<usize>,
        scratch: &mut ScreenScratch,
        visitor: &mut impl WindowVisitor,
    ) {
        let hits = &scratch.block.hits[..block.len().div_ceil(64)];
        if hits.iter().fold(0, |any, word| any | word) == 0 {
            return;
        }
        let (mut at, mut visited) = (0, 0);
        while let Some(word) = hits.get(at / 64) {
            let rest = word >> (at % 64);
            if rest == 0 {
                at = (at | 63) + 1;
                continue;
            }
            let start = block.start + at + rest.trailing_zeros() as usize;
            visitor.window(start, self.hasher.hash(&text[start..]));
            visited += 1;
            at = (start + 1).max(visitor.horizon()) - block.start;
        }
        scratch.counters.first_stage_hits += visited;
        scratch.counters.second_stage_hits += visited;
    }

    /// Queues every window that holds a hit at a probed place. With an outer part they wait a
    /// block first, which hides its cache misses behind the next block's hashing.
    fn gather_windows(&self, block: Range<usize>, probes: usize, scratch: &mut ScreenScratch) {
        let ScreenScratch {
            block: buffers,
            pending,
            counters,
            ..
        } = scratch;
        let BlockBuffers {
            hashes,
            positions,
            hit_probes,
            hits,
            ..
        } = &mut **buffers;
        let hit_probes = simd::list_set_bits(self.kernel, &hits[..probes.div_ceil(64)], hit_probes);
        let has_positions = matches!(self.sampler, Sampler::Minimizer(_) | Sampler::NameStarts);
        let width = self.sampler.width() as u32;
        pending.block = block;
        if has_positions {
            let found = hit_probes.iter().map(|&probe| positions[probe as usize]);
            pending.places.extend(found);
        } else {
            let found = hit_probes.iter().map(|&probe| probe * width + width - 1);
            pending.places.extend(found);
        }
        if let Some(outer) = &self.outer {
            let prefetch = outer.prefetcher();
            pending.outer_hashes.extend(hit_probes.iter().map(|&probe| {
                let hash = outer_hash(hashes[probe as usize]);
                prefetch(hash);
                hash
            }));
        } else {
            counters.first_stage_hits += hit_probes.len() as u64;
            if width == 1 {
                let (base, places) = (pending.block.start, pending.places.iter());
                let starts = places.map(|&place| base + place as usize);
                pending.starts.extend(starts);
            } else {
                (0..hit_probes.len()).for_each(|hit| pending.queue(hit, width as usize));
            }
            pending.places.clear();
        }
    }

    fn test_outer(&self, scratch: &mut ScreenScratch) {
        let Some(outer) = &self.outer else { return };
        let (pending, width) = (&mut scratch.pending, self.sampler.width());
        let mut hits = [0; size_of::<Probes>() / size_of::<u32>() / 64];
        outer.contains_all(self.kernel, &pending.outer_hashes, &mut hits);
        for_each_bit(&hits[..pending.places.len().div_ceil(64)], |hit| {
            scratch.counters.first_stage_hits += 1;
            pending.queue(hit, width);
        });
        pending.places.clear();
        pending.outer_hashes.clear();
    }

    fn second_stage(
        &self,
        text: &[u8],
        scratch: &mut ScreenScratch,
        visitor: &mut impl WindowVisitor,
    ) {
        let Pending { starts, hashes, .. } = &mut scratch.pending;
        self.hasher.hash_all(text, starts.iter().copied(), hashes);
        self.test_windows(scratch, visitor);
    }

    /// Stage 2, for waiting windows that have been hashed.
    pub(super) fn test_windows(
        &self,
        scratch: &mut ScreenScratch,
        visitor: &mut impl WindowVisitor,
    ) {
        let Pending {
            starts,
            hashes,
            hits,
            ..
        } = &mut scratch.pending;
        let (tested, Some(&last)) = (starts.len(), starts.last()) else {
            return;
        };
        let mut passed = tested;
        if let Some(filter) = &self.second {
            hits.resize(tested.div_ceil(64), 0);
            filter.contains_all(self.kernel, hashes, hits);
            passed = 0;
            for_each_bit(hits, |index| {
                (starts[passed], hashes[passed]) = (starts[index], hashes[index]);
                passed += 1;
            });
        }
        scratch.counters.second_stage_hits += passed as u64;
        visitor.windows(&starts[..passed], &hashes[..passed], tested, last);
        starts.clear();
        hashes.clear();
    }
}

impl Pending {
    /// Queues the `width` windows that hold a hit's place, less those queued before.
    #[inline(always)]
    fn queue(&mut self, hit: usize, width: usize) {
        let (block, after) = (&self.block, self.places[hit] as usize + 1);
        let first = (block.start + after.saturating_sub(width)).max(self.queued_to);
        let end = block.end.min(block.start + after);
        self.queued_to = end.max(self.queued_to);
        let count = end.saturating_sub(first);
        let len = self.starts.len() + count;
        // Writing a fixed number and cutting back spares a loop of unpredictable length.
        if count <= 4 {
            let four = [first, first + 1, first + 2, first + 3];
            self.starts.extend_from_slice(&four);
            self.starts.truncate(len);
        } else {
            self.starts.extend(first..end);
        }
    }
}
