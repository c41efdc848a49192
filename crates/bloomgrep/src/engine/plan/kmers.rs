//! The plan for the k-mers of a reference: the gram, the filter and the table.

use super::caches::Caches;
use crate::base::{Error, Result};

/// Nanoseconds to hash a gram, and to look a whole k-mer up beside reading its bucket. Both are
/// estimates, not measurements.
const GRAM_COST: f64 = 0.6;
const KMER_COST: f64 = 12.0;
/// Genomes share grams about this many times as often as random sequences do. The factor is an
/// estimate, not a fit to any genome.
const REPETITION: f64 = 4.0;
/// A bucket is one cache line.
const BUCKET_BYTES: u64 = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct KmerPlan {
    /// The gram's length and the filter's words, unless k is too small for a screen to pay.
    pub screen: Option<(usize, usize)>,
    pub buckets: usize,
}

/// What is known before any k-mer has been seen.
pub(crate) struct KmerJob {
    pub k: usize,
    pub strands: u32,
    /// K-mers, repeated ones included.
    pub positions: u64,
    /// Stretches of bases. Each has a few more grams than k-mers.
    pub runs: u64,
    pub longest_gram: usize,
    pub slots_per_bucket: usize,
    pub reference_bytes: u64,
}

impl KmerPlan {
    pub fn new(job: &KmerJob, memory: Option<u64>) -> Result<Self> {
        let caches = Caches::detect();
        let possible = |len: usize| 4f64.powi(len.min(32) as i32);
        let kmers = possible(job.k).min(job.positions as f64);
        let buckets_at = |load: f64| (kmers / load / job.slots_per_bucket as f64) as u64 + 1;
        // Buckets are 70% full, or up to 90% when memory is short. Both loads are unmeasured
        // choices between memory and look-ups that run on into the next bucket.
        let least = job.reference_bytes + buckets_at(0.9) * BUCKET_BYTES;
        let spare = (memory.unwrap_or(u64::MAX).checked_sub(least))
            .ok_or_else(|| Error::too_little_memory("the reference", least))?;
        let kmer_cost = KMER_COST + caches.probe_cost(least as usize);
        let cost = |&(gram, words): &(usize, usize)| {
            let grams =
                possible(gram).min((job.positions + job.runs * (job.k - gram) as u64) as f64);
            let fill = 1.0 - (-4.0 * grams / (32.0 * words as f64)).exp();
            let shared = REPETITION * f64::from(job.strands) * grams / possible(gram);
            // A probe tests four bits, but words fill unevenly, so the power is a little less.
            // It is an estimate, like the factors in the cost below. Different grams may also have
            // the same 32-bit hash.
            let passes = (fill.powf(3.4) + shared + grams / possible(16)).min(1.0);
            let probe_cost = GRAM_COST + caches.probe_cost(words * 4);
            let stride = (job.k - gram + 1) as f64;
            probe_cost * (1.0 + 6.0 * passes) / stride + passes * (passes + 0.05) * kmer_cost
        };
        let sizes = (10..=30).map(|bits| 1usize << bits);
        let sizes = sizes
            .filter(|&words| words as u64 * 4 <= spare && words as f64 <= kmers.max(4096.0) * 4.0);
        let screen = sizes
            .flat_map(|words| (1..=job.k.min(job.longest_gram)).map(move |gram| (gram, words)))
            .min_by(|one, other| cost(one).total_cmp(&cost(other)))
            .filter(|best| cost(best) < kmer_cost);
        let spare = spare - screen.map_or(0, |(_, words)| words as u64 * 4);
        let buckets = buckets_at(0.7).min(buckets_at(0.9) + spare / BUCKET_BYTES);
        Ok(Self {
            screen,
            buckets: buckets as usize,
        })
    }
}
