//! Runs the two-bit tier over a text, block by block.

use std::ops::Range;

use bloomgrep_filters::Kernel;

use super::packed::{Packed, SLACK, is_base};
use super::places::{Bucket, Places};
use super::tier::{GramScreen, KmerTier, MAX_K};
use crate::engine::pattern::{Match, MatchVisitor, REVERSE, line_around};
use crate::engine::simd;
use crate::engine::simd::for_each_bit;

/// The most k-mer starts in a block. Packed, they take 4 KiB, like a block of bytes. The size is an
/// unmeasured choice.
const STARTS: usize = 16 << 10;
/// K-mers whose buckets are fetched together. The number is an unmeasured choice, kept small
/// because a match often makes the rest needless.
const GROUP: usize = 8;
/// How often the k-mers behind a hit are split and tested again. The number is an unmeasured
/// choice: each round costs two probes a run, and may spare many look-ups.
const HALVINGS: u32 = 2;

/// In a streak of hits, a k-mer is looked up again after this many. It is about a short read's worth.
const RETRIED_AFTER: usize = 8;

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct KmerBuffers {
    packed: Vec<u8>,
    probes: GramProbes,
    /// The k-mer starts that passed each round of the screen.
    halves: Vec<Range<u32>>,
    passed: Vec<Range<u32>>,
    /// The starts that were looked up before the rest, with their hashes, and those that were found.
    tried: Vec<(usize, u64)>,
    sure: Vec<Range<u32>>,
}

#[derive(Default)]
struct GramProbes {
    words: Vec<u64>,
    hashes: Vec<u32>,
    hits: Vec<u64>,
}

impl KmerTier {
    /// Gives `visitor`, in order, the k-mers of the reference that start in `starts`.
    pub fn scan<V: MatchVisitor>(
        &self,
        text: &[u8],
        starts: Range<usize>,
        buffers: &mut KmerBuffers,
        visitor: &mut V,
    ) {
        // A gram past the end of the text may be probed, for k-mers that are then left out.
        buffers.packed.resize((STARTS + 3 * MAX_K) / 4 + SLACK, 0);
        let end = starts.end.min((text.len() + 1).saturating_sub(self.k));
        let mut base = starts.start.max(visitor.horizon());
        while base < end {
            let len = (end - base).min(STARTS);
            let block = &text[base..base + len + self.k - 1];
            simd::pack_bases(self.kernel, block, &mut buffers.packed);
            buffers.passed.clear();
            match &self.screen {
                Some(screen) => {
                    screen.pass(self.kernel, len, buffers);
                    if V::SKIPS {
                        self.settle_lines(block, buffers);
                    }
                    screen.narrow(self.kernel, buffers);
                }
                None => buffers.passed.push(0..len as u32),
            }
            self.verify(block, base, buffers, visitor);
            base = (base + len).max(visitor.horizon());
        }
    }

    fn places(&self) -> Places<'_, &[Bucket]> {
        Places {
            k: self.k,
            both_strands: self.both_strands,
            reference: Packed(&self.reference),
            buckets: &self.buckets,
        }
    }

    /// A read from the reference has hits all along. So one k-mer of each streak of hits is looked
    /// up at once. Where that finds it, it goes to `sure`, and the rest of its line is dropped.
    fn settle_lines(&self, block: &[u8], buffers: &mut KmerBuffers) {
        let KmerBuffers {
            packed,
            passed,
            sure,
            tried,
            ..
        } = buffers;
        let (packed, places, len) = (Packed(packed), self.places(), block.len() + 1 - self.k);
        tried.clear();
        let mut streak = 0;
        for pair in passed.windows(2) {
            streak = if pair[0].end == pair[1].start {
                streak + 1
            } else {
                0
            };
            // It begins with the first one's gram, and ends within the second's.
            let at = pair[0].end as usize - 1;
            if streak % RETRIED_AFTER == 1 && at < len {
                tried.push((at, places.prepare(packed, at)));
            }
        }
        let (mut kept, mut next, mut line_end) = (0, 0, 0);
        for &(at, hash) in &*tried {
            if at < line_end
                || places.find(packed, at, hash).is_err()
                || !(block[at..at + self.k].iter()).fold(true, |all, &byte| all & is_base(byte))
            {
                continue;
            }
            let line = line_around(block, at, b'\n');
            // The last starts of a line hold no k-mer, so a run may begin among them.
            let first = line.start.saturating_sub(self.k) as u32;
            while let Some(run) = passed
                .get(next)
                .filter(|run| run.end as usize <= line.end)
                .cloned()
            {
                passed[kept] = run.clone();
                (kept, next) = (kept + usize::from(run.start < first), next + 1);
            }
            sure.push(at as u32..at as u32 + 1);
            line_end = line.end;
        }
        passed.drain(kept..next);
    }

    fn verify(
        &self,
        block: &[u8],
        base: usize,
        buffers: &KmerBuffers,
        visitor: &mut impl MatchVisitor,
    ) {
        let (packed, mut hashes) = (Packed(&buffers.packed), [0; GROUP]);
        let places = self.places();
        let len = block.len() + 1 - self.k;
        // No k-mer that starts before `next` is wanted, and from there to `clean_to` are bases.
        let (mut next, mut clean_to) = (0, 0);
        for run in &buffers.passed {
            let end = len.min(run.end as usize);
            next = next.max(run.start as usize);
            while next < end {
                let group = next..end.min(next + GROUP);
                for (hash, at) in hashes.iter_mut().zip(group.clone()) {
                    *hash = places.prepare(packed, at);
                }
                for (&hash, at) in hashes.iter().zip(group.clone()) {
                    if at < next {
                        continue;
                    }
                    let Ok((place, is_reverse)) = places.find(packed, at, hash) else {
                        continue;
                    };
                    // Packing made bases of all bytes, so the others are looked for only now.
                    let unseen = at.max(clean_to);
                    let other = block[unseen..at + self.k]
                        .iter()
                        .rposition(|&byte| !is_base(byte));
                    clean_to = at + self.k;
                    if let Some(other) = other {
                        next = unseen + other + 1;
                        continue;
                    }
                    let link = if is_reverse { REVERSE } else { 0 };
                    visitor.found(Match::new(place + 1, link, base + at..base + at + self.k));
                    next = next.max(visitor.horizon().saturating_sub(base));
                }
                next = next.max(group.end);
            }
        }
    }
}

impl GramScreen {
    /// Lists in `buffers.passed` the starts, of the first `len`, that may be a k-mer's.
    fn pass(&self, kernel: Kernel, len: usize, buffers: &mut KmerBuffers) {
        let KmerBuffers {
            packed,
            probes,
            passed,
            ..
        } = buffers;
        let (packed, stride) = (Packed(packed), self.stride);
        probes.words.resize(len.div_ceil(stride), 0);
        simd::short_words(kernel, packed.0, (stride - 1, stride), &mut probes.words);
        let hits = self.probe(kernel, probes);
        let stride = stride as u32;
        for_each_bit(hits, |index| {
            passed.push(index as u32 * stride..(index as u32 + 1) * stride)
        });
    }

    /// The filter holds every gram, so each half of a run must have another one in it.
    fn narrow(&self, kernel: Kernel, buffers: &mut KmerBuffers) {
        let KmerBuffers {
            packed,
            probes,
            halves,
            passed,
            sure,
            ..
        } = buffers;
        let (packed, stride) = (Packed(packed), self.stride as u32);
        for _ in 0..stride.ilog2().min(HALVINGS) {
            halves.clear();
            probes.words.clear();
            for Range { start, end } in passed.drain(..) {
                let middle = start.midpoint(end);
                halves.extend([start..middle, middle..end]);
                probes.words.push(packed.short_word(middle as usize - 1));
                probes
                    .words
                    .push(packed.short_word((middle + stride) as usize - 1));
            }
            for_each_bit(self.probe(kernel, probes), |index| {
                passed.push(halves[index].clone())
            });
        }
        if !sure.is_empty() {
            passed.append(sure);
            passed.sort_by_key(|run| run.start);
        }
    }

    /// A bit for each of the words, set if the gram that begins it may be in the reference.
    fn probe<'a>(&self, kernel: Kernel, probes: &'a mut GramProbes) -> &'a [u64] {
        let count = probes.words.len();
        if probes.hashes.len() < count {
            probes.hashes.resize(count, 0);
        }
        probes.hits.resize(count.div_ceil(64), 0);
        let hashes = &mut probes.hashes[..count];
        simd::hash_bases(kernel, &probes.words, self.gram, hashes);
        self.filter.contains_all(kernel, hashes, &mut probes.hits);
        &probes.hits
    }
}
