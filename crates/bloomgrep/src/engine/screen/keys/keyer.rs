//! Gives each pattern of a batch its tier, window and grams.

use bloomgrep_filters::Kernel;

use crate::base::parallel;
use crate::engine::pattern::{Batch, ListStats, WindowHasher};
use crate::engine::screen::counts::Counts;
use crate::engine::screen::sampler::{Sampler, field_gram};
use crate::engine::screen::shape::TierPlan;
use crate::engine::simd;
use crate::engine::simd::{ByteTables, Gram};

/// Windows start within this many bytes of a pattern's start. A verifier's record has two bytes for
/// the offset.
pub(super) const MAX_OFFSET: u32 = u16::MAX as u32;

/// What windows are chosen from.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    pub list: &'a ListStats,
    pub corpus: &'a [u8],
    pub kernel: Kernel,
    pub fold: u8,
    pub threads: usize,
}

/// One tier's share of a batch.
#[derive(Default)]
pub(crate) struct Keys {
    /// Indices into the batch's spans.
    pub members: Vec<u32>,
    /// Where each member's window starts in the batch's bytes.
    pub starts: Vec<u32>,
    pub windows: Vec<u64>,
    /// Stage 1 keys: the same number for each member.
    pub grams: Vec<u32>,
}

impl Keys {
    /// Takes out one member, and returns it.
    pub fn swap_remove(&mut self, index: usize) -> u32 {
        let width = self.grams.len() / self.members.len();
        let last = self.grams.len() - width;
        self.grams.copy_within(last.., index * width);
        self.grams.truncate(last);
        self.starts.swap_remove(index);
        self.windows.swap_remove(index);
        self.members.swap_remove(index)
    }
}

/// Keys the patterns of every tier. The same batch always gets the same windows.
pub(crate) struct Keyer {
    tiers: Vec<TierKeyer>,
    tier_of_len: [u8; WindowHasher::MAX_LEN + 1],
}

impl Keyer {
    pub fn new(samples: &Samples<'_>, tiers: &[TierPlan]) -> Self {
        let tier_of_len = std::array::from_fn(|len| {
            let tier = tiers.iter().position(|tier| tier.lengths().contains(&len));
            tier.unwrap_or(tiers.len()) as u8
        });
        let tiers = parallel::map(samples.threads, tiers.iter(), |tier| {
            TierKeyer::new(samples, tier)
        });
        Self { tiers, tier_of_len }
    }

    /// The keys of each tier, and the members that belong to none.
    pub fn keys(&self, batch: Batch<'_>, with_grams: bool) -> (Vec<Keys>, Vec<u32>) {
        let (members, others) = self.members(batch);
        let tiers = self.tiers.iter().zip(members);
        let keys = tiers.map(|(tier, members)| tier.keys(batch, members, with_grams));
        (keys.collect(), others)
    }

    /// Whether any window may be moved from the middle of its pattern.
    pub fn chooses_windows(&self) -> bool {
        self.tiers.iter().any(|tier| tier.common.is_some())
    }

    /// [`keys`](Self::keys) without grams, for a batch whose windows were chosen before.
    pub fn keys_at(&self, batch: Batch<'_>, offsets: &[u8]) -> Vec<Keys> {
        let tiers = self.tiers.iter().zip(self.members(batch).0);
        let keys = tiers.map(|(tier, members)| match tier.common {
            Some(_) => tier.keys_at(batch, members, offsets),
            None => tier.keys(batch, members, false),
        });
        keys.collect()
    }

    /// The members of each tier, and of none.
    fn members(&self, batch: Batch<'_>) -> (Vec<Vec<u32>>, Vec<u32>) {
        let count = batch.spans.len();
        let tier_of =
            |len: u32| usize::from(self.tier_of_len[(len as usize).min(WindowHasher::MAX_LEN)]);
        let mut members = vec![Vec::new(); self.tiers.len() + 1];
        let (least, most) = batch
            .spans
            .iter()
            .fold((u32::MAX, 0), |(least, most), span| {
                (span.len.min(least), span.len.max(most))
            });
        if (least..=most)
            .take(WindowHasher::MAX_LEN + 1)
            .all(|len| tier_of(len) == tier_of(most))
        {
            members[tier_of(most)].extend(0..count as u32);
        } else {
            members
                .iter_mut()
                .for_each(|members| members.reserve(count));
            for (span, index) in batch.spans.iter().zip(0..) {
                members[tier_of(span.len)].push(index);
            }
        }
        let others = members.pop().unwrap_or_default();
        (members, others)
    }
}

pub(crate) struct TierKeyer {
    kernel: Kernel,
    pub(super) window: u32,
    hasher: WindowHasher,
    pub(super) sampler: Sampler,
    gram: Gram,
    pub(super) tables: Option<ByteTables>,
    /// Grams that the corpus has or that patterns share. Windows are moved away from them.
    common: Option<Counts>,
    pub(super) step: u32,
}

impl TierKeyer {
    pub fn new(samples: &Samples<'_>, tier: &TierPlan) -> Self {
        let fold = samples.fold;
        // Trying every offset is affordable only for a small list. The limit, and the step for a
        // larger list, are unmeasured choices between building time and rarer windows.
        let width = tier.sampler.width();
        let is_small = tier.bytes * width as u64 <= 1 << 20;
        let mut keyer = Self {
            kernel: samples.kernel,
            window: tier.window as u32,
            hasher: WindowHasher::new(tier.window, fold),
            sampler: tier.sampler,
            gram: Gram::new(tier.sampler.gram_len(tier.window), fold),
            tables: match tier.sampler {
                Sampler::Bytes(lanes) => Some(ByteTables::new(lanes, tier.window, fold)),
                _ => None,
            },
            common: None,
            step: if is_small { 1 } else { width.max(3) as u32 },
        };
        if !tier.sampler.is_anchored() && tier.bytes > tier.patterns * tier.window as u64 {
            keyer.common = Some(
                keyer.common_grams(
                    samples.corpus,
                    &samples.list.sample_of(
                        tier.lengths(),
                        (samples.corpus.len() / 16)
                            .max(tier.patterns as usize / 256)
                            .clamp(64, 4096),
                    ),
                ),
            );
        }
        keyer
    }

    pub(super) fn grams_at(&self, bytes: &[u8], positions: &[u32]) -> Vec<u32> {
        if let Some(tables) = &self.tables {
            return positions
                .iter()
                .map(|&at| tables.key(&bytes[at as usize..]))
                .collect();
        }
        let mut grams = vec![0; positions.len()];
        simd::hash_grams(self.kernel, bytes, positions, self.gram, &mut grams);
        grams
    }

    /// The stage 1 keys of the windows at `starts`.
    pub(super) fn grams_of_windows(&self, bytes: &[u8], starts: &[u32]) -> Vec<u32> {
        match self.sampler {
            Sampler::Bytes(_) | Sampler::Stride(1) | Sampler::NameStarts | Sampler::Fields => {
                self.grams_at(bytes, starts)
            }
            Sampler::Stride(stride) => {
                let mut positions = Vec::with_capacity(starts.len() * stride);
                for &start in starts {
                    positions.extend(start..start + stride as u32);
                }
                self.grams_at(bytes, &positions)
            }
            Sampler::Minimizer(shape) => {
                let mut positions = starts.to_vec();
                simd::find_minimizers(self.kernel, bytes, (shape, self.gram), &mut positions);
                self.grams_at(bytes, &positions)
            }
        }
    }

    pub fn keys(&self, batch: Batch<'_>, members: Vec<u32>, with_grams: bool) -> Keys {
        let most_room = if self.sampler.is_anchored() {
            0
        } else {
            MAX_OFFSET
        };
        let middle = |&member: &u32| {
            let span = batch.spans[member as usize];
            span.start + (span.len - self.window).min(most_room).div_ceil(2)
        };
        let starts = members.iter().map(middle).collect();
        let mut keys = Keys {
            members,
            starts,
            ..Keys::default()
        };
        if self.sampler == Sampler::Fields {
            let spans = keys
                .members
                .iter()
                .map(|&member| batch.spans[member as usize]);
            keys.windows
                .extend(spans.map(|span| self.hasher.hash_field(batch.bytes, span.range(), false)));
            keys.grams
                .extend(keys.windows.iter().map(|&hash| field_gram(hash)));
            return keys;
        }
        if with_grams || self.common.is_some() {
            keys.grams = self.grams_of_windows(batch.bytes, &keys.starts);
        }
        if let Some(common) = &self.common {
            self.move_to_rare_windows(batch, common, &mut keys);
        }
        let starts = keys.starts.iter().map(|&start| start as usize);
        self.hasher.hash_all(batch.bytes, starts, &mut keys.windows);
        keys
    }

    fn keys_at(&self, batch: Batch<'_>, members: Vec<u32>, offsets: &[u8]) -> Keys {
        let starts = members.iter().map(|&member| {
            let span = batch.spans[member as usize];
            // The list may have changed, which its reader reports after the pass.
            let offset = u32::from(offsets[member as usize]).min(span.len - self.window);
            (span.start + offset) as usize
        });
        let mut windows = Vec::new();
        self.hasher.hash_all(batch.bytes, starts, &mut windows);
        Keys {
            members,
            windows,
            ..Keys::default()
        }
    }
}
