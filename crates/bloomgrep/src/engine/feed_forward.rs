//! The feed-forward strategy, in which the list is never resident.
//!
//! The list is streamed into a screen. The corpus is scanned, and each window that passes is
//! recorded in a second filter. The list is then streamed past that filter, and only the
//! patterns that survive are matched exactly, against only the lines that passed.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use bloomgrep_filters::{Block, BlockedFilter, Kernel};

use super::boundary::Edges;
use super::kernels::for_each_bit;
use super::matcher::{is_settled, line_around, merge_lines};
use super::plan::{Shares, TierPlan, UNKNOWN_CORPUS_BYTES};
use super::screen::{Counts, Keyer, Keys, Sampler, ScreenBuilder, Tier, Visitor};
use super::source::Patterns;
use super::survivors::{self, Survivors, SurvivorsBuilder};
use super::table::Table;
use super::unicode::{Folded, FoldedList};
use super::window::{WindowHasher, rehash};
use super::{Batch, Matcher, PatternSource, Plan, Scratch, Settings};
use crate::parallel::lock;
use crate::{Error, Result};

/// Sightings in the corpus sample that make a window frequent.
const FREQUENT: u32 = 2;
/// Below this, more than about one pattern in a thousand would survive by chance.
const SECOND_FILTER_BITS_PER_WINDOW: u64 = 16;
/// Windows that a thread gathers before it locks the second filter.
const RECORDED_TOGETHER: usize = 4096;

pub(crate) struct FeedForward {
    settings: Settings,
    kernel: Kernel,
    corpus_sample: Vec<u8>,
    shares: Shares,
    keyer: Keyer,
    tiers: Vec<Tier>,
    /// In place of `tiers` when roles are swapped.
    unscreened: Vec<(Sampler, WindowHasher)>,
    /// Short and frequent patterns, whose windows would pass too many lines. They are resident.
    apart: Patterns,
    apart_matcher: Matcher,
}

/// The windows that a batch of the corpus passed, under other hashes than the screen's.
pub(crate) struct SecondFilter {
    kernel: Kernel,
    filter: Mutex<BlockedFilter<Table<Block>>>,
    capacity: u64,
    distinct: AtomicU64,
}

impl SecondFilter {
    /// Takes the windows out of `windows`.
    fn record(&self, windows: &mut Vec<u64>) {
        if !windows.is_empty() {
            let new = lock(&self.filter).insert_all(self.kernel, windows);
            self.distinct.fetch_add(new as u64, Relaxed);
            windows.clear();
        }
    }

    pub fn is_full(&self) -> bool {
        self.distinct.load(Relaxed) >= self.capacity
    }
}

/// Sets apart the patterns whose windows are frequent in the corpus sample, while there is room.
struct FrequentWindows {
    tiers: Vec<Option<Counts>>,
    room: AtomicU64,
}

impl FrequentWindows {
    fn new(plan: &Plan, tiers: &[TierPlan]) -> Self {
        let text = &plan.corpus_sample;
        let count = |tier: &TierPlan| {
            // A line whose key is frequent and listed matches, and would be held anyway.
            if tier.sampler == Sampler::Keys {
                return None;
            }
            let mut windows = Vec::new();
            let starts = 0..(text.len() + 1).saturating_sub(tier.window);
            WindowHasher::new(tier.window, plan.settings.case.fold()).hash_all(
                text,
                starts,
                &mut windows,
            );
            let mut windows: Vec<_> = windows.into_iter().map(|window| window as u32).collect();
            let counts = Counts::of(windows.iter().copied());
            windows.retain(|&window| counts.get(window) >= FREQUENT);
            (!windows.is_empty()).then(|| Counts::of(windows.into_iter()))
        };
        Self {
            tiers: tiers.iter().map(count).collect(),
            room: AtomicU64::new(plan.shares.set_apart),
        }
    }

    /// Moves members from `keys` to `apart`.
    fn take(&self, batch: Batch<'_>, keys: &mut [Keys], apart: &mut Vec<u32>) {
        for (keys, frequent) in keys.iter_mut().zip(&self.tiers) {
            let Some(frequent) = frequent else { continue };
            for index in (0..keys.members.len()).rev() {
                if frequent.get(keys.windows[index] as u32) == 0 {
                    continue;
                }
                let size = Patterns::memory_with_matcher(
                    1,
                    batch.entry(keys.members[index] as usize).size(),
                );
                if self
                    .room
                    .fetch_update(Relaxed, Relaxed, |room| room.checked_sub(size))
                    .is_ok()
                {
                    apart.push(keys.swap_remove(index));
                }
            }
        }
    }
}

fn copy_members(batch: Batch<'_>, members: impl IntoIterator<Item = u32>) -> Patterns {
    let mut patterns = Patterns::default();
    for member in members {
        patterns.push_entry(batch.entry(member as usize));
    }
    patterns
}

impl FeedForward {
    pub fn build(list: &impl PatternSource, plan: &Plan) -> Result<Self> {
        let settings = plan.settings.clone();
        let tiers: Vec<_> = plan
            .tiers
            .iter()
            .filter(|tier| !tier.set_apart)
            .cloned()
            .collect();
        let keyer = Keyer::new(&plan.samples(), &tiers);
        let (swapped, fold) = (plan.shares.swapped, settings.case.fold());
        let screen = ScreenBuilder::new(if swapped { &[] } else { &tiers }, plan.kernel, fold)?;
        let frequent = FrequentWindows::new(plan, &tiers);
        let mut apart = Patterns::default();
        if !swapped || tiers.len() < plan.tiers.len() || plan.list.empty_id.is_some() {
            FoldedList(list, settings.case).for_each_batch(
                settings.threads,
                |batch| {
                    let (mut keys, mut others) = keyer.keys(batch, !swapped);
                    if !swapped {
                        frequent.take(batch, &mut keys, &mut others);
                        screen.insert(&keys);
                    }
                    copy_members(batch, others)
                },
                |patterns, id_base| apart.append(&patterns, id_base),
            )?;
        }

        let mut shares = plan.shares;
        let least = Patterns::memory_with_matcher(apart.len() as u64, apart.bytes());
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
            tiers: screen.finish(),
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
        let mut candidates = Candidates {
            text,
            terminator,
            settled: &[],
            horizon: 0,
            lines: Vec::new(),
            second,
            windows: Vec::new(),
            recent: [None; _],
        };
        for tier in &self.tiers {
            (candidates.settled, candidates.horizon) = (&settled, 0);
            tier.scan(text, 0..text.len(), edges, scratch, &mut candidates);
            merge_lines(lines, &mut candidates.lines);
        }
        for (sampler, hasher) in &self.unscreened {
            (candidates.settled, candidates.horizon) = (&settled, 0);
            if *sampler == Sampler::Keys {
                for key in edges.keys(text, 0..text.len()) {
                    candidates.window(key.start, hasher.hash_key(text, key, terminator == b'\n'));
                }
            } else {
                for start in 0..(text.len() + 1).saturating_sub(hasher.len()) {
                    if !sampler.is_anchored() || edges.may_start(text, start) {
                        candidates.window(start, hasher.hash(&text[start..]));
                    }
                }
            }
            merge_lines(lines, &mut candidates.lines);
        }
        second.record(&mut candidates.windows);
        folded.restore(lines);
    }

    pub fn second_filter(&self) -> Result<SecondFilter> {
        let blocks = Table::zeroed(self.shares.second_filter as usize / size_of::<Block>())?;
        let filter = BlockedFilter::from_blocks(blocks)
            .ok_or_else(|| Error::limit("the second filter is too large"))?;
        Ok(SecondFilter {
            kernel: self.kernel,
            filter: Mutex::new(filter),
            capacity: self.shares.second_filter * 8 / SECOND_FILTER_BITS_PER_WINDOW,
            distinct: AtomicU64::new(0),
        })
    }

    /// The patterns that may match the lines recorded in `second`, which have `text_bytes` bytes.
    pub fn survivors(
        &self,
        list: &impl PatternSource,
        second: SecondFilter,
        text_bytes: u64,
    ) -> Result<Survivors> {
        let filter = second
            .filter
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        if second.distinct.into_inner() == 0 {
            return Ok(Survivors::Few(self.apart_matcher.clone()));
        }
        let mut survivors = SurvivorsBuilder::new(Settings {
            memory: self.shares.survivors,
            ..self.settings.clone()
        });
        let mut outcome = survivors.append(&self.apart, 0);
        FoldedList(list, self.settings.case).for_each_batch(
            self.settings.threads,
            |batch| {
                let mut members = Vec::new();
                for mut keys in self.keyer.keys(batch, false).0 {
                    keys.windows
                        .iter_mut()
                        .for_each(|window| *window = rehash(*window));
                    let mut hits = vec![0; keys.windows.len().div_ceil(64)];
                    filter.contains_all(self.kernel, &keys.windows, &mut hits);
                    for_each_bit(&hits, |index| members.push(keys.members[index]));
                }
                copy_members(batch, members)
            },
            |patterns, id_base| {
                if outcome.is_ok() {
                    outcome = survivors.append(&patterns, id_base);
                }
            },
        )?;
        outcome?;
        drop(filter);
        survivors.finish(&self.corpus_sample, text_bytes)
    }
}

struct Candidates<'a> {
    text: &'a [u8],
    terminator: u8,
    /// Lines that are known to match, from the current position on.
    settled: &'a [Range<usize>],
    horizon: usize,
    lines: Vec<Range<usize>>,
    second: &'a SecondFilter,
    windows: Vec<u64>,
    /// Keeps runs and periodic text from recording one window at every byte.
    recent: [Option<u64>; 64],
}

impl Visitor for Candidates<'_> {
    fn horizon(&self) -> usize {
        self.horizon
    }

    #[inline]
    fn window(&mut self, start: usize, hash: u64) {
        if is_settled(&mut self.settled, &mut self.horizon, start) {
            return;
        }
        if self.recent[hash as usize % 64].replace(hash) != Some(hash) {
            self.windows.push(rehash(hash));
            if self.windows.len() == RECORDED_TOGETHER {
                self.second.record(&mut self.windows);
            }
        }
        if self.lines.last().is_none_or(|line| line.end <= start) {
            self.lines
                .push(line_around(self.text, start, self.terminator));
        }
    }

    fn windows(&mut self, starts: &[usize], hashes: &[u64], _: usize, _: usize) {
        for (&start, &hash) in starts.iter().zip(hashes) {
            self.window(start, hash);
        }
    }
}
