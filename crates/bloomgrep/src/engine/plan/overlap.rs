//! How often the corpus holds pieces of the patterns. No filter can remove those hits, so they
//! decide how short a gram or window may be.

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::base::parallel;
use crate::engine::pattern::{LONG, ListStats, Patterns, WindowHasher, is_name_byte};
use crate::engine::screen::Counts;

/// Patterns of very different lengths are often different kinds of thing. The bounds are an
/// unmeasured choice: more classes would take longer to study.
const CLASSES: [RangeInclusive<usize>; 5] = [1..=3, 4..=7, 8..=15, 16..=31, 32..=LONG];
/// Each takes a pass over the samples, so the lengths between are interpolated. They are an
/// unmeasured choice, and lie closest where overlap falls fastest.
const MEASURED_LENGTHS: [usize; 12] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24, 32];
/// The most grams taken from a sampled pattern's end. The number is an unmeasured choice that keeps
/// long patterns from taking all the time.
const GRAMS_PER_PATTERN: usize = 24;
/// The chance that two bytes of unknown text are equal: a little more than for English. It is a
/// cautious guess, not a measurement.
const TYPICAL_COLLISION: f64 = 0.1;

/// A sample of `grams` pattern grams covered `share` of the corpus sample's positions.
#[derive(Clone, Copy, Default)]
struct Coverage {
    grams: f64,
    share: f64,
    /// Coverage grows with this power of the number of grams: 1 if every gram is new, and
    /// near 0 if more patterns only repeat the same ones.
    growth: f64,
}

impl Coverage {
    fn at(self, grams: f64) -> f64 {
        if self.share == 0.0 {
            return 0.0;
        }
        let scale = grams / self.grams;
        self.share
            * if scale < 1.0 {
                scale
            } else {
                scale.powf(self.growth)
            }
    }
}

pub(super) struct Overlap {
    /// The chance that a byte of a pattern equals a byte of the corpus.
    pub collision: f64,
    measured: [[Coverage; MEASURED_LENGTHS.len()]; CLASSES.len()],
}

impl Overlap {
    /// Looks at about `effort` bytes. With no sample of the corpus, part of the list stands in.
    pub fn measure(list: &ListStats, text: &[u8], fold: u8, effort: usize, threads: usize) -> Self {
        let mut samples = CLASSES.map(|class| list.sample_of(class, (effort / 64).max(16)));
        let mut stand_in = Vec::new();
        if text.is_empty() {
            for sample in samples.iter_mut().filter(|sample| sample.len() >= 16) {
                for (index, (pattern, id)) in std::mem::take(sample).iter().enumerate() {
                    if index % 2 == 0 {
                        stand_in.extend_from_slice(pattern)
                    } else {
                        sample.push(pattern, id)
                    }
                }
            }
        }
        let text = if text.is_empty() { &stand_in } else { text };
        let mut overlap = Self {
            collision: collision(&samples, text, fold),
            measured: Default::default(),
        };
        // Once no gram of one length is shared, none of the longer ones is.
        let unshared = AtomicUsize::new(if effort > 0 { usize::MAX } else { 0 });
        let steps = parallel::map(threads, MEASURED_LENGTHS.into_iter(), |len| {
            if len > unshared.load(Relaxed) {
                return Default::default();
            }
            let coverages = coverages(&samples, text, WindowHasher::new(len, fold));
            if coverages.iter().all(|coverage| coverage.share == 0.0) {
                unshared.fetch_min(len, Relaxed);
            }
            coverages
        });
        let counted = MEASURED_LENGTHS.partition_point(|&len| len <= unshared.load(Relaxed));
        for (step, coverages) in steps.into_iter().enumerate().take(counted) {
            for (measured, coverage) in overlap.measured.iter_mut().zip(coverages) {
                measured[step] = coverage;
            }
        }
        overlap
    }

    /// The share of corpus positions that hold one of `each` grams of `len` bytes taken from every
    /// pattern with these lengths.
    pub fn rate(
        &self,
        list: &ListStats,
        lengths: RangeInclusive<usize>,
        each: usize,
        len: usize,
    ) -> f64 {
        let above = MEASURED_LENGTHS.partition_point(|&measured| measured < len);
        let mut rate = 0.0;
        for (class, measured) in CLASSES.iter().zip(&self.measured) {
            let (first, last) = (
                *lengths.start().max(class.start()),
                *lengths.end().min(class.end()),
            );
            if first > last {
                continue;
            }
            let grams = (list.patterns_of(first..=last) * each as u64) as f64;
            let mut seen = measured[above].at(grams);
            if MEASURED_LENGTHS[above] > len {
                let lower = measured[above - 1].at(grams);
                let (from, to) = (MEASURED_LENGTHS[above - 1], MEASURED_LENGTHS[above]);
                let fall = if seen > 0.0 && lower > 0.0 {
                    (seen / lower).powf(1.0 / (to - from) as f64)
                } else {
                    0.4
                };
                seen = lower * fall.powi((len - from) as i32);
            }
            rate += seen.max(grams * self.collision.powi(len as i32));
        }
        rate / (1.0 + rate)
    }
}

/// The overlap between the starts of the patterns and those of the corpus's names.
pub(super) struct NameStarts {
    overlap: Overlap,
    /// For each class, the shortest start that tells nearly all of its patterns apart.
    distinct_from: [usize; CLASSES.len()],
}

impl NameStarts {
    /// `None` without a sample, or where names start so often that probing them saves nothing.
    pub fn measure(list: &ListStats, text: &[u8], fold: u8, effort: usize) -> Option<Self> {
        let starts: Vec<_> = (1..text.len())
            .filter(|&at| !is_name_byte(text[at - 1]))
            .collect();
        if starts.len() * 3 >= text.len() {
            return None;
        }
        let samples = CLASSES.map(|class| list.sample_of(class, (effort / 16).max(16)));
        let mut overlap = Overlap {
            collision: collision(&samples, text, fold),
            measured: Default::default(),
        };
        let mut distinct_from = [1; _];
        for (step, len) in MEASURED_LENGTHS.into_iter().enumerate() {
            let (hasher, mut hashes) = (WindowHasher::new(len, fold), Vec::new());
            let fitting = starts
                .iter()
                .copied()
                .filter(|start| start + len <= text.len());
            hasher.hash_all(text, fitting, &mut hashes);
            let in_text = Counts::of(hashes.iter().map(|&hash| hash as u32));
            for (class, sample) in samples.iter().enumerate() {
                let patterns = sample.iter().filter(|(pattern, _)| pattern.len() >= len);
                hashes = patterns.map(|(pattern, _)| hasher.hash(pattern)).collect();
                let in_list = Counts::of(hashes.iter().map(|&hash| hash as u32));
                let shared = hashes.iter().filter(|&&hash| in_list.get(hash as u32) > 2);
                if shared.count() * 50 > hashes.len() {
                    distinct_from[class] = MEASURED_LENGTHS
                        .get(step + 1)
                        .map_or(usize::MAX, |&len| len);
                }
                overlap.measured[class][step] = coverage(&mut hashes, &in_text, text.len());
            }
        }
        Some(Self {
            overlap,
            distinct_from,
        })
    }

    /// The share of corpus positions where a name starts with the first `len` bytes of a pattern
    /// with these lengths. `None` if the patterns would crowd on a shared head, as URLs do.
    pub fn rate(
        &self,
        list: &ListStats,
        lengths: RangeInclusive<usize>,
        len: usize,
    ) -> Option<f64> {
        let is_crowded = CLASSES.iter().zip(self.distinct_from).any(|(class, from)| {
            len < from && class.start() <= lengths.end() && lengths.start() <= class.end()
        });
        (!is_crowded).then(|| self.overlap.rate(list, lengths, 1, len))
    }
}

fn collision(samples: &[Patterns], text: &[u8], fold: u8) -> f64 {
    let mut in_text = [0u32; 256];
    text.iter()
        .for_each(|&byte| in_text[usize::from(byte | fold)] += 1);
    let bytes = samples
        .iter()
        .flat_map(Patterns::iter)
        .flat_map(|(pattern, _)| pattern);
    let (equal, count) = bytes.fold((0, 0), |(equal, count), &byte| {
        (
            equal + u64::from(in_text[usize::from(byte | fold)]),
            count + 1,
        )
    });
    if text.is_empty() || count == 0 {
        TYPICAL_COLLISION
    } else {
        (equal as f64 / (count * text.len()) as f64).max(1.0 / 256.0)
    }
}

/// How much of `text` the grams of each sample cover.
fn coverages<const N: usize>(
    samples: &[Patterns; N],
    text: &[u8],
    hasher: WindowHasher,
) -> [Coverage; N] {
    let starts = |bytes: &[u8]| (bytes.len() + 1).saturating_sub(hasher.len());
    let mut hashes = Vec::new();
    hasher.hash_all(text, 0..starts(text), &mut hashes);
    let in_text = Counts::of(hashes.iter().map(|&hash| hash as u32));
    samples.each_ref().map(|sample| {
        hashes.clear();
        for (pattern, _) in sample.iter() {
            let last = starts(pattern).saturating_sub(GRAMS_PER_PATTERN)..starts(pattern);
            hasher.hash_all(pattern, last, &mut hashes);
        }
        coverage(&mut hashes, &in_text, text.len())
    })
}

fn coverage(hashes: &mut Vec<u64>, in_text: &Counts, positions: usize) -> Coverage {
    let grams = hashes.len() as f64;
    hashes.retain(|&hash| in_text.get(hash as u32) > 0);
    let in_list = Counts::of(hashes.iter().map(|&hash| hash as u32));
    let (mut covered, mut by_singles) = (0.0, 0.0);
    for &hash in hashes.iter() {
        let (seen, repeats) = (
            f64::from(in_text.get(hash as u32)),
            in_list.get(hash as u32).max(1),
        );
        covered += seen / f64::from(repeats);
        by_singles += if repeats == 1 { seen } else { 0.0 };
    }
    // One or two can be the count table's own collisions.
    let share = if hashes.len() > 2 || covered > 2.0 {
        covered / positions as f64
    } else {
        0.0
    };
    Coverage {
        grams,
        share,
        growth: (by_singles + 1.0) / (covered + 1.0),
    }
}
