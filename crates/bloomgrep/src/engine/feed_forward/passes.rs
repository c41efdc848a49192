//! The passes over the list and the corpus, on one machine.

use std::ops::Range;

use bloomgrep_filters::{Block, Kernel};

use super::candidates::Candidates;
use super::frequent::FrequentWindows;
use super::second_filter::{Sealed, SecondFilter};
use super::survivors;
use super::survivors::{Survivors, SurvivorsBuilder};
use crate::base::Result;
use crate::engine::matcher::{Matcher, Scratch};
use crate::engine::pattern::{
    Batch, BatchBuffer, Edges, Folded, FoldedList, PatternSource, Patterns, Settings, WindowHasher,
    rehash,
};
use crate::engine::plan::{Plan, Shares, UNKNOWN_CORPUS_BYTES, memory_with_matcher};
use crate::engine::screen;
use crate::engine::screen::{Keyer, Sampler, Tier, WindowOffsets, WindowVisitor};
use crate::engine::simd::for_each_bit;

pub(crate) struct FeedForward {
    settings: Settings,
    kernel: Kernel,
    corpus_sample: Vec<u8>,
    shares: Shares,
    keyer: Keyer,
    offsets: WindowOffsets,
    tiers: Vec<Tier>,
    /// In place of `tiers` when roles are swapped.
    unscreened: Vec<(Sampler, WindowHasher)>,
    /// Short and frequent patterns, whose windows would pass too many lines. They are resident.
    apart: Patterns,
    apart_matcher: Matcher,
}

/// Its size is worked out first, since threads that grow small vectors contend in the allocator.
fn copy_members(batch: Batch<'_>, members: &[u32]) -> BatchBuffer {
    let members = members.iter().map(|&member| member as usize);
    let bytes = members
        .clone()
        .map(|member| batch.spans[member].len as usize)
        .sum();
    let mut copy = BatchBuffer::with_capacity(members.len(), bytes);
    members.for_each(|member| copy.push(batch.entry(member)));
    copy
}

impl FeedForward {
    pub fn build(list: &dyn PatternSource, plan: &Plan) -> Result<Self> {
        let settings = plan.settings.clone();
        let tiers: Vec<_> = plan
            .tiers
            .iter()
            .filter(|tier| !tier.set_apart)
            .cloned()
            .collect();
        let keyer = Keyer::new(&plan.samples(), &tiers);
        let (swapped, fold) = (plan.shares.swapped, settings.case.fold());
        let mut screen = screen::empty_tiers(if swapped { &[] } else { &tiers }, &plan.samples())?;
        let insert = screen::inserter(&mut screen);
        let keeps_offsets = plan.shares.keeps_offsets && keyer.chooses_windows();
        let mut offsets = WindowOffsets::default();
        let frequent = FrequentWindows::new(plan, &tiers);
        let mut apart = Patterns::default();
        if !swapped || tiers.len() < plan.tiers.len() || plan.list.empty_id.is_some() {
            FoldedList(list, settings.case).as_source().for_each_batch(
                settings.threads,
                |batch| {
                    let (mut keys, mut others) = keyer.keys(batch, !swapped);
                    let chosen = keeps_offsets.then(|| WindowOffsets::of_batch(batch, &keys));
                    if !swapped {
                        frequent.take(batch, &mut keys, &mut others);
                        insert(&keys);
                    }
                    (copy_members(batch, &others), chosen)
                },
                |(patterns, chosen), id_base| {
                    apart.append(patterns.batch(), id_base);
                    chosen.into_iter().for_each(|chosen| offsets.add(chosen));
                },
            )?;
        }
        drop(insert);

        let mut shares = plan.shares;
        let least = memory_with_matcher(apart.len() as u64, apart.bytes());
        let memory = shares
            .survivors
            .map(|rest| least.max((rest / 3).min(least * 3 + (1 << 20))));
        shares.survivors = shares
            .survivors
            .zip(memory)
            .map(|(rest, apart)| rest.saturating_sub(apart));
        let apart_settings = Settings {
            memory,
            ..settings.clone()
        };
        let corpus_bytes = plan.corpus_bytes.unwrap_or(UNKNOWN_CORPUS_BYTES);
        Ok(Self {
            apart_matcher: survivors::matcher(
                &apart,
                &plan.corpus_sample,
                corpus_bytes,
                &apart_settings,
            )?,
            apart,
            settings,
            kernel: plan.kernel,
            corpus_sample: plan.corpus_sample.clone(),
            shares,
            unscreened: tiers
                .iter()
                .filter(|_| swapped)
                .map(|tier| (tier.sampler, WindowHasher::new(tier.window, fold)))
                .collect(),
            keyer,
            offsets,
            tiers: screen,
        })
    }

    /// Replaces `lines` with the lines that may match, and records their windows in `second`.
    pub fn candidate_lines(
        &self,
        text: &[u8],
        scratch: &mut Scratch,
        lines: &mut Vec<Range<usize>>,
        second: &SecondFilter,
    ) {
        let folded = Folded::new(text, self.settings.case);
        let text = &*folded.text;
        self.apart_matcher.matching_lines(text, scratch, lines);
        let (terminator, edges) = (self.settings.terminator, Edges::new(&self.settings));
        let settled = if self.settings.every_match {
            Vec::new()
        } else {
            lines.clone()
        };
        let mut candidates = Candidates::new(text, terminator, second);
        for tier in &self.tiers {
            candidates.pass(&settled, lines, |candidates| {
                tier.scan(text, 0..text.len(), edges, &mut scratch.screen, candidates);
            });
        }
        for (sampler, hasher) in &self.unscreened {
            candidates.pass(&settled, lines, |candidates| {
                if *sampler == Sampler::Fields {
                    for field in edges.fields(text, 0..text.len()) {
                        candidates.window(
                            field.start,
                            hasher.hash_field(text, field, terminator == b'\n'),
                        );
                    }
                } else {
                    for start in 0..(text.len() + 1).saturating_sub(hasher.len()) {
                        if !sampler.is_anchored() || edges.may_start(text, start) {
                            candidates.window(start, hasher.hash(&text[start..]));
                        }
                    }
                }
            });
        }
        folded.restore(lines);
    }

    /// Whether so much of the corpus sample passes that `plan` had better be resident. The plan's
    /// own sample of the list is too small to show lines that each match a different pattern.
    pub fn holds_too_much(&self, plan: &Plan) -> Result<bool> {
        let Some(most) = plan.most_held else {
            return Ok(false);
        };
        let (text, mut lines) = (&plan.corpus_sample, Vec::new());
        let second = SecondFilter::new(size_of::<Block>() as u64, self.kernel)?;
        self.candidate_lines(text, &mut Scratch::default(), &mut lines, &second);
        let held: usize = lines.iter().map(Range::len).sum();
        Ok(held as f64 > most * text.len() as f64)
    }

    pub fn second_filter(&self) -> Result<SecondFilter> {
        SecondFilter::new(self.shares.second_filter, self.kernel)
    }

    /// The patterns that may match the lines recorded in `second`, which have `text_bytes` bytes.
    pub fn survivors(
        &self,
        list: &dyn PatternSource,
        second: SecondFilter,
        text_bytes: u64,
    ) -> Result<Survivors> {
        let Some(filter) = self.seal(second)? else {
            return Ok(Survivors::Few(self.apart_matcher.clone()));
        };
        let mut survivors = SurvivorsBuilder::new(Settings {
            memory: self.memory_for_survivors(),
            ..self.settings.clone()
        });
        self.sift(list, Some(filter), |batch, id_base| {
            survivors.append(batch, id_base)
        })?;
        survivors.finish(&self.corpus_sample, text_bytes)
    }

    /// The second filter is gone by the time that a matcher is built.
    pub fn memory_for_survivors(&self) -> Option<u64> {
        (self.shares.survivors).map(|room| room + self.shares.second_filter)
    }

    /// The ids of the [`survivors`](Self::survivors), in no order.
    pub fn surviving_ids(
        &self,
        list: &dyn PatternSource,
        second: SecondFilter,
    ) -> Result<Vec<u32>> {
        let mut ids = Vec::new();
        self.sift(list, self.seal(second)?, |batch, id_base| {
            ids.extend(batch.spans.iter().map(|span| span.id + id_base));
            Ok(())
        })?;
        Ok(ids)
    }

    /// `None` if nothing was recorded.
    fn seal(&self, second: SecondFilter) -> Result<Option<Sealed>> {
        second.finish((self.shares.survivors).is_none_or(|room| room > self.shares.second_filter))
    }

    /// Gives `keep` the patterns set apart, and then those that pass `filter`.
    fn sift(
        &self,
        list: &dyn PatternSource,
        filter: Option<Sealed>,
        mut keep: impl FnMut(Batch<'_>, u32) -> Result<()> + Send,
    ) -> Result<()> {
        let mut outcome = self.apart.batches().try_for_each(|batch| keep(batch, 0));
        let Some(filter) = filter else {
            return outcome;
        };
        FoldedList(list, self.settings.case)
            .as_source()
            .for_each_batch(
                self.settings.threads,
                |batch| {
                    let mut members = Vec::with_capacity(batch.spans.len());
                    let tiers = match self.offsets.get(batch) {
                        Some(offsets) => self.keyer.keys_at(batch, offsets),
                        None => self.keyer.keys(batch, false).0,
                    };
                    for mut keys in tiers {
                        keys.windows
                            .iter_mut()
                            .for_each(|window| *window = rehash(*window));
                        let mut hits = vec![0; keys.windows.len().div_ceil(64)];
                        filter.contains_all(self.kernel, &keys.windows, &mut hits);
                        for_each_bit(&hits, |index| members.push(keys.members[index]));
                    }
                    copy_members(batch, &members)
                },
                |patterns, id_base| {
                    if outcome.is_ok() {
                        outcome = keep(patterns.batch(), id_base);
                    }
                },
            )?;
        outcome
    }
}
