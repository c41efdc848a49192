//! The feed-forward strategy, in which the list is never resident.
//!
//! The list is streamed into a screen. The corpus is scanned, and each window that passes is
//! recorded in a second filter. The list is then streamed past that filter, and only the
//! patterns that survive are matched exactly, against only the lines that passed.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bloomgrep_filters::{Block, BlockedFilter, Kernel};

use super::kernels::for_each_bit;
use super::matcher::{line_around, merge_lines};
use super::plan::TierPlan;
use super::screen::{Counts, Keyer, Keys, ScreenBuilder, Tier, Visitor};
use super::source::Patterns;
use super::table::Table;
use super::unicode::{Folded, FoldedList};
use super::window::{WindowHasher, rehash};
use super::{Batch, Corpus, Matcher, PatternSource, Plan, Scratch, Settings};
use crate::Result;

/// Sightings in the corpus sample that make a window frequent.
const FREQUENT: u32 = 2;
/// Below this, more than about one pattern in a thousand would survive by chance.
const SECOND_FILTER_BITS_PER_WINDOW: usize = 16;

pub(crate) struct FeedForward {
    settings: Settings,
    kernel: Kernel,
    corpus_sample: Vec<u8>,
    second_filter_bytes: usize,
    keyer: Keyer,
    tiers: Vec<Tier>,
    /// Short and frequent patterns, whose windows would pass too many lines. They are resident.
    apart: Patterns,
    apart_matcher: Matcher,
}

/// The windows that a batch of the corpus passed, under other hashes than the screen's.
pub(crate) struct SecondFilter {
    kernel: Kernel,
    filter: BlockedFilter<Table<Block>>,
    distinct: usize,
    recorded: u64,
}

impl SecondFilter {
    pub fn record(&mut self, windows: &[u64]) {
        self.distinct += self.filter.insert_all(self.kernel, windows);
        self.recorded += windows.len() as u64;
    }

    pub fn is_full(&self) -> bool {
        self.distinct * SECOND_FILTER_BITS_PER_WINDOW >= size_of_val(self.filter.blocks()) * 8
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
            room: AtomicU64::new(plan.set_apart_limit()),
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
                let size = u64::from(batch.spans[keys.members[index] as usize].len);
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
        let span = batch.spans[member as usize];
        patterns.push(&batch.bytes[span.range()], span.id);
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
        let screen = ScreenBuilder::new(&tiers, plan.kernel, settings.case.fold())?;
        let frequent = FrequentWindows::new(plan, &tiers);
        let mut apart = Patterns::default();
        FoldedList(list, settings.case).for_each_batch(
            settings.threads,
            |batch| {
                let (mut keys, mut others) = keyer.keys(batch, true);
                frequent.take(batch, &mut keys, &mut others);
                screen.insert(&keys);
                copy_members(batch, others)
            },
            |patterns, id_base| apart.append(&patterns, id_base),
        )?;
        let corpus = Corpus {
            sample: &plan.corpus_sample,
            bytes: plan.corpus_bytes,
            ..Corpus::default()
        };
        Ok(Self {
            apart_matcher: Matcher::resident(&apart, &corpus, &settings)?,
            apart,
            settings,
            kernel: plan.kernel,
            corpus_sample: plan.corpus_sample.clone(),
            second_filter_bytes: plan.second_filter_bytes(),
            keyer,
            tiers: screen.finish(),
        })
    }

    /// Replaces `lines` with the lines that may match, and `windows` with what to record for them.
    pub fn candidate_lines(
        &self,
        text: &[u8],
        scratch: &mut Scratch,
        lines: &mut Vec<Range<usize>>,
        windows: &mut Vec<u64>,
    ) {
        let folded = Folded::new(text, self.settings.case);
        let text = &*folded.text;
        self.apart_matcher.matching_lines(text, scratch, lines);
        windows.clear();
        let terminator = self.settings.terminator;
        let mut candidates = Candidates {
            text,
            terminator,
            lines: Vec::new(),
            windows,
            recent: [None; _],
        };
        for tier in &self.tiers {
            tier.scan(text, 0..text.len(), scratch, &mut candidates);
            merge_lines(lines, &mut candidates.lines);
        }
        folded.restore(lines);
    }

    pub fn second_filter(&self) -> SecondFilter {
        let blocks = Table::Heap(vec![
            Block::default();
            self.second_filter_bytes / size_of::<Block>()
        ]);
        let filter = BlockedFilter::from_blocks(blocks).expect("the plan gives a size in range");
        SecondFilter {
            kernel: self.kernel,
            filter,
            distinct: 0,
            recorded: 0,
        }
    }

    /// A matcher that is exact on the lines recorded in `second`.
    pub fn survivors(&self, list: &impl PatternSource, second: &SecondFilter) -> Result<Matcher> {
        /// A guess, which only steers how much is spent on building.
        const BYTES_PER_CANDIDATE: u64 = 200;
        if second.recorded == 0 {
            return Ok(self.apart_matcher.clone());
        }
        let mut survivors = self.apart.clone();
        FoldedList(list, self.settings.case).for_each_batch(
            self.settings.threads,
            |batch| {
                let mut members = Vec::new();
                for mut keys in self.keyer.keys(batch, false).0 {
                    keys.windows
                        .iter_mut()
                        .for_each(|window| *window = rehash(*window));
                    let mut hits = vec![0; keys.windows.len().div_ceil(64)];
                    second
                        .filter
                        .contains_all(self.kernel, &keys.windows, &mut hits);
                    for_each_bit(&hits, |index| members.push(keys.members[index]));
                }
                copy_members(batch, members)
            },
            |patterns, id_base| survivors.append(&patterns, id_base),
        )?;
        let bytes = Some(second.recorded * BYTES_PER_CANDIDATE);
        let corpus = Corpus {
            sample: &self.corpus_sample,
            bytes,
            ..Corpus::default()
        };
        Matcher::resident(&survivors, &corpus, &self.settings)
    }
}

struct Candidates<'a> {
    text: &'a [u8],
    terminator: u8,
    lines: Vec<Range<usize>>,
    windows: &'a mut Vec<u64>,
    /// Keeps runs and periodic text from recording one window at every byte.
    recent: [Option<u64>; 64],
}

impl Visitor for Candidates<'_> {
    fn horizon(&self) -> usize {
        0
    }

    #[inline]
    fn window(&mut self, start: usize, hash: u64) {
        if self.recent[hash as usize % 64].replace(hash) != Some(hash) {
            self.windows.push(rehash(hash));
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
