//! What one pass over the list tells the plan: lengths, and a sample of each length.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::Result;
use crate::engine::source::Patterns;
use crate::engine::window::{WindowHasher, rehash};
use crate::engine::{Batch, PatternSource};

/// Longer patterns are counted with those of this length.
pub(super) const LONG: usize = WindowHasher::MAX_LEN;
const SAMPLES_PER_LENGTH: usize = 2048;
/// Only this much of each end of a pattern is sampled.
const SAMPLED_END: usize = 128;

#[derive(Clone, Copy, Default)]
struct Total {
    patterns: u64,
    bytes: u64,
    /// Labels and spellings, as the verifier holds them.
    extra: u64,
}

pub(in crate::engine) struct ListStats {
    totals: [Total; LONG + 1],
    /// A sampled pattern's id is its ticket: it stays while the ticket's low bits are zero.
    samples: [Patterns; LONG + 1],

    pub longest: usize,
    pub empty_id: Option<u32>,
    /// No pattern of up to three bytes could match part of a character.
    pub short_ones_are_utf8: bool,
}

impl ListStats {
    fn empty() -> Self {
        Self {
            totals: [Total::default(); _],
            samples: std::array::from_fn(|_| Patterns::default()),

            longest: 0,
            empty_id: None,
            short_ones_are_utf8: true,
        }
    }

    pub fn gather(list: &impl PatternSource, threads: usize, memory: Option<u64>) -> Result<Self> {
        let samples = memory.map_or(SAMPLES_PER_LENGTH, |memory| {
            (memory >> 15).clamp(64, SAMPLES_PER_LENGTH as u64) as usize
        });
        let masks = [const { AtomicU32::new(0) }; LONG + 1];
        let mut stats = Self::empty();
        list.for_each_batch(
            threads,
            |batch| Self::of_batch(batch, masks.each_ref().map(|mask| mask.load(Relaxed))),
            |batch, id_base| stats.add(&batch, id_base, &masks, samples),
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

    fn of_batch(batch: Batch<'_>, masks: [u32; LONG + 1]) -> Self {
        let mut stats = Self::empty();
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
                stats.sample(&batch.bytes[span.range()], tickets[class]);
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
        if stats.patterns_of(1..=3) > 0 {
            let mut short = batch.spans.iter().filter(|span| span.len <= 3);
            stats.short_ones_are_utf8 =
                short.all(|span| str::from_utf8(&batch.bytes[span.range()]).is_ok());
        }
        if stats.totals[0].patterns > 0 {
            stats.empty_id = batch
                .spans
                .iter()
                .filter(|span| span.len == 0)
                .map(|span| span.id)
                .min();
        }
        stats
    }

    #[cold]
    fn sample(&mut self, pattern: &[u8], ticket: u32) {
        let sample = &mut self.samples[pattern.len().min(LONG)];
        if pattern.len() <= 2 * SAMPLED_END {
            sample.push(pattern, ticket);
        } else {
            sample.push(
                &[
                    &pattern[..SAMPLED_END],
                    &pattern[pattern.len() - SAMPLED_END..],
                ]
                .concat(),
                ticket,
            );
        }
    }

    fn add(&mut self, batch: &Self, id_base: u32, masks: &[AtomicU32; LONG + 1], most: usize) {
        let thin = |from: &Patterns, mask: u32, to: &mut Patterns| {
            from.iter()
                .filter(|(_, ticket)| ticket & mask == 0)
                .for_each(|(pattern, ticket)| to.push(pattern, ticket));
        };
        self.longest = self.longest.max(batch.longest);

        self.short_ones_are_utf8 &= batch.short_ones_are_utf8;
        self.empty_id = self
            .empty_id
            .into_iter()
            .chain(batch.empty_id.map(|id| id + id_base))
            .min();
        for (len, mask) in masks.iter().enumerate() {
            self.totals[len].patterns += batch.totals[len].patterns;
            self.totals[len].bytes += batch.totals[len].bytes;
            self.totals[len].extra += batch.totals[len].extra;
            let sample = &mut self.samples[len];
            thin(&batch.samples[len], mask.load(Relaxed), sample);
            while sample.len() > most && mask.load(Relaxed) < u32::MAX {
                mask.store(mask.load(Relaxed) * 2 + 1, Relaxed);
                thin(&std::mem::take(sample), mask.load(Relaxed), sample);
            }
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
