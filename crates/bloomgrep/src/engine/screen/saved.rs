//! A tier in an index file.

use std::sync::Arc;

use bloomgrep_filters::{BlockedFilter, Kernel, WordFilter};
use bytemuck::cast_slice;
use memmap2::Mmap;

use super::sampler::Sampler;
use super::tier::{FirstStage, Tier};
use crate::base::Result;
use crate::engine::pattern::{Boundary, WindowHasher};
use crate::engine::simd::{ByteTables, Gram, Minimizer};
use crate::engine::store::{SavedTier, Section, Table, Writer, bad_directory, unknown};

impl Tier {
    pub fn write(&self, writer: &mut Writer<'_>) -> Result<SavedTier> {
        let (kind, width) = match self.sampler {
            Sampler::Bytes(lanes) => (0, lanes),
            Sampler::Stride(stride) => (1, stride),
            Sampler::Minimizer(shape) => (2, shape.width()),
            Sampler::NameStarts => (3, 1),
            Sampler::Fields => (4, 1),
        };
        let outer = self.outer.as_ref().map(WordFilter::words);
        let second = self.second.as_ref().map(BlockedFilter::blocks);
        Ok(SavedTier {
            window: self.window as u64,
            sampler: [kind, width as u64],
            first: match &self.first {
                FirstStage::Bytes(tables) => writer.section(&tables.to_bytes())?,
                FirstStage::Grams(filter) => writer.section(cast_slice(filter.words()))?,
            },
            outer: writer.section(cast_slice(outer.unwrap_or_default()))?,
            second: writer.section(cast_slice(second.unwrap_or_default()))?,
        })
    }

    /// Refuses every shape that the kernels could not run.
    pub fn mapped(
        map: &Arc<Mmap>,
        saved: &SavedTier,
        segment: usize,
        kernel: Kernel,
        fold: u8,
    ) -> Result<Self> {
        let [kind, width] = saved.sampler;
        if !(1..=WindowHasher::MAX_LEN as u64).contains(&saved.window)
            || !(1..=saved.window).contains(&width)
        {
            return Err(bad_directory());
        }
        let (window, width) = (saved.window as usize, width as usize);
        let sampler = match kind {
            0 => (width <= 4 && saved.outer.len == 0).then_some(Sampler::Bytes(width)),
            1 => (width <= 16).then_some(Sampler::Stride(width)),
            2 => Minimizer::new(width, window).map(Sampler::Minimizer),
            3 => (width == 1).then_some(Sampler::NameStarts),
            4 => (width == 1).then_some(Sampler::Fields),
            _ => return Err(unknown("sampler", kind)),
        };
        let sampler = sampler.ok_or_else(bad_directory)?;
        let words = |section: Section| {
            WordFilter::from_words(Table::mapped(map, section)?).ok_or_else(bad_directory)
        };
        let blocks = |section: Section| {
            BlockedFilter::from_blocks(Table::mapped(map, section)?).ok_or_else(bad_directory)
        };
        let first = match sampler {
            Sampler::Bytes(lanes) => {
                let tables =
                    ByteTables::new(lanes, window, fold).with_bytes(&map[saved.first.range()]);
                FirstStage::Bytes(tables.ok_or_else(bad_directory)?)
            }
            _ => FirstStage::Grams(words(saved.first)?),
        };
        Ok(Self {
            segment,
            kernel,
            window,
            hasher: WindowHasher::new(window, fold),
            sampler,
            gram: Gram::new(sampler.gram_len(window), fold),
            first,
            outer: (saved.outer.len > 0)
                .then(|| words(saved.outer))
                .transpose()?,
            second: (saved.second.len > 0)
                .then(|| blocks(saved.second))
                .transpose()?,
        })
    }

    /// Every offset at which the window of `pattern` may have been put, with its hash there.
    pub fn places(&self, pattern: &[u8]) -> impl Iterator<Item = (usize, u64)> {
        let most = if self.sampler.is_anchored() {
            0
        } else {
            usize::from(u16::MAX)
        };
        let count = (pattern.len() + 1)
            .saturating_sub(self.window)
            .min(most + 1);
        (0..count).map(|offset| match self.sampler {
            Sampler::Fields => (0, self.hasher.hash_field(pattern, 0..pattern.len(), false)),
            _ => (offset, self.hasher.hash(&pattern[offset..])),
        })
    }
}

impl SavedTier {
    /// Whether the tier probes everywhere that `boundary` lets a match start.
    pub fn serves(&self, boundary: Boundary) -> bool {
        match self.sampler[0] {
            3 => boundary == Boundary::Indicator,
            4 => matches!(boundary, Boundary::Line | Boundary::Field { .. }),
            _ => true,
        }
    }
}
