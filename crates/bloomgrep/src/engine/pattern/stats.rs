//! What one pass over the list tells the plan: lengths, and a sample of each length.

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::batch::{Batch, BatchBuffer, Entry};
use super::source::{PatternSource, Patterns};
use super::window::{WindowHasher, rehash};
use crate::base::Result;

/// Longer patterns are counted with those of this length.
pub(crate) const LONG: usize = WindowHasher::MAX_LEN;
/// The most patterns sampled of one length. The number is an unmeasured choice: more give the plan
/// steadier estimates, and take memory and time.
const SAMPLES_PER_LENGTH: usize = 2048;
/// Only this much of each end of a pattern is sampled. Ends are where patterns tend to share bytes.
/// The length is an unmeasured choice that bounds the memory of the sample.
const SAMPLED_END: usize = 128;

#[derive(Clone, Copy, Default)]
struct Total {
    patterns: u64,
    bytes: u64,
    /// Labels and spellings, as the verifier holds them.
    extra: u64,
}

pub(crate) struct ListStats {
    totals: [Total; LONG + 1],
    /// A sampled pattern's id is its ticket: it stays while the ticket's low bits are zero.
    samples: [Patterns; LONG + 1],
    pub longest: usize,
    pub empty_id: Option<u32>,
}

impl ListStats {
    fn empty() -> Self {
        Self {
            totals: [Total::default(); _],
            samples: std::array::from_fn(|_| Patterns::default()),
            longest: 0,
            empty_id: None,
        }
    }

    pub fn gather(list: &dyn PatternSource, threads: usize, memory: Option<u64>) -> Result<Self> {
        let samples = memory.map_or(SAMPLES_PER_LENGTH, |memory| {
            (memory >> 15).clamp(64, SAMPLES_PER_LENGTH as u64) as usize
        });
        let masks = [const { AtomicU32::new(0) }; LONG + 1];
        let mut stats = Self::empty();
        list.for_each_batch(
            threads,
            |batch| Self::of_batch(batch, masks.each_ref().map(|mask| mask.load(Relaxed))),
            |(batch, sample), id_base| {
                stats.add(&batch, id_base);
                stats.add_sample(&sample, &masks, samples);
            },
        )?;
        Ok(stats)
    }

    /// Makes a sample stand for a list with these numbers of patterns and bytes, by length.
    pub fn with_totals(mut self, totals: &[(u64, u64)]) -> Self {
        for (total, &(patterns, bytes)) in self.totals.iter_mut().zip(totals) {
            (total.patterns, total.bytes) = (patterns, bytes);
        }
        self
    }

    /// The batch's totals, and its sample of all lengths.
    fn of_batch(batch: Batch<'_>, masks: [u32; LONG + 1]) -> (Self, BatchBuffer) {
        let (mut stats, mut sample) = (Self::empty(), BatchBuffer::with_capacity(256, 8 << 10));
        // Tickets start anywhere, or the first pattern of every batch would always be sampled.
        let salt = WindowHasher::new(8, 0).hash(&batch.bytes[batch.bytes.len() / 2..]);
        let first_tickets: [u32; LONG + 1] =
            std::array::from_fn(|len| rehash(salt ^ len as u64) as u32);
        let mut tickets = first_tickets;
        let (mut longest, mut excess) = (0, 0);
        for span in batch.spans {
            let len = span.len as usize;
            let class = len.min(LONG);
            (longest, excess) = (longest.max(len), excess + len - class);
            tickets[class] = tickets[class].wrapping_add(1);
            if tickets[class] & masks[class] == 0 {
                push_sampled(&mut sample, &batch.bytes[span.range()], tickets[class]);
            }
        }
        for (len, total) in stats.totals.iter_mut().enumerate() {
            let patterns = u64::from(tickets[len].wrapping_sub(first_tickets[len]));
            *total = Total {
                patterns,
                bytes: patterns * len as u64,
                extra: 0,
            };
        }
        stats.totals[LONG].bytes += excess as u64;
        stats.longest = longest;
        for (span, extra) in batch.spans.iter().zip(batch.extras) {
            stats.totals[(span.len as usize).min(LONG)].extra += extra.size();
        }
        if stats.totals[0].patterns > 0 {
            stats.empty_id = batch
                .spans
                .iter()
                .filter(|span| span.len == 0)
                .map(|span| span.id)
                .min();
        }
        (stats, sample)
    }

    fn add_sample(&mut self, sample: &BatchBuffer, masks: &[AtomicU32; LONG + 1], most: usize) {
        let stays = |entry: &Entry<'_>, mask: &AtomicU32| entry.id & mask.load(Relaxed) == 0;
        for entry in sample.batch().entries() {
            let len = entry.pattern.len().min(LONG);
            let (kept, mask) = (&mut self.samples[len], &masks[len]);
            if stays(&entry, mask) {
                kept.push_entry(entry);
            }
            while kept.len() > most && mask.load(Relaxed) < u32::MAX {
                mask.store(mask.load(Relaxed) * 2 + 1, Relaxed);
                let all = std::mem::take(kept);
                let staying = all.entries().filter(|entry| stays(entry, mask));
                staying.for_each(|entry| kept.push_entry(entry));
            }
        }
    }

    fn add(&mut self, batch: &Self, id_base: u32) {
        self.longest = self.longest.max(batch.longest);
        self.empty_id = self
            .empty_id
            .into_iter()
            .chain(batch.empty_id.map(|id| id + id_base))
            .min();
        for (total, more) in self.totals.iter_mut().zip(&batch.totals) {
            total.patterns += more.patterns;
            total.bytes += more.bytes;
            total.extra += more.extra;
        }
    }

    pub fn patterns_of(&self, lengths: RangeInclusive<usize>) -> u64 {
        self.totals[lengths]
            .iter()
            .map(|total| total.patterns)
            .sum()
    }

    pub fn extra_of(&self, lengths: RangeInclusive<usize>) -> u64 {
        self.totals[lengths].iter().map(|total| total.extra).sum()
    }

    pub fn bytes_of(&self, lengths: RangeInclusive<usize>) -> u64 {
        self.totals[lengths].iter().map(|total| total.bytes).sum()
    }

    pub fn patterns(&self) -> u64 {
        self.patterns_of(0..=LONG)
    }

    /// The sum of the entries' sizes.
    pub fn bytes(&self) -> u64 {
        self.bytes_of(0..=LONG) + self.extra_of(0..=LONG)
    }

    /// About `size` patterns with these lengths, each length in its share.
    pub fn sample_of(&self, lengths: RangeInclusive<usize>, size: usize) -> Patterns {
        let all = self.patterns_of(lengths.clone()).max(1);
        let mut patterns = Patterns::default();
        for len in lengths {
            let share = (self.totals[len].patterns * size as u64)
                .div_ceil(all)
                .max(1);
            let step = self.samples[len].len().div_ceil(share as usize).max(1);
            self.samples[len]
                .iter()
                .step_by(step)
                .for_each(|(pattern, _)| patterns.push(pattern, 1));
        }
        patterns
    }
}

#[cold]
fn push_sampled(sample: &mut BatchBuffer, pattern: &[u8], ticket: u32) {
    if pattern.len() <= 2 * SAMPLED_END {
        sample.push(Entry::new(pattern, ticket));
    } else {
        let ends = [
            &pattern[..SAMPLED_END],
            &pattern[pattern.len() - SAMPLED_END..],
        ];
        sample.push(Entry::new(&ends.concat(), ticket));
    }
}
