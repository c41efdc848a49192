//! Deals windows into groups, chooses the grams and sizes, and fills the tables.

use bloomgrep_filters::{InstructionSet, Kernel};

use crate::engine::pattern::WindowHasher;
use crate::engine::screen::sampler::Sampler;
use crate::engine::screen::tier::Tier;
use crate::engine::simd::{ByteTables, GramTable, GramTables, STEP, padded};

const GROUPS: usize = 8;
/// One for each length of window.
pub(super) const MOST_TIERS: usize = WindowHasher::MAX_LEN;
/// Windows of each tier whose grams are compared. It tells 75% distinct from 90% reliably.
const SAMPLED: usize = 256;
/// A table doubles until chance alone passes fewer positions than this. A wrong pass costs about as
/// much as 20 positions, so more room would save under a fifth of the sweep.
const ENOUGH: f64 = 0.01;

/// An estimate: a gram of a word stands at one in this many positions of text in its language, so
/// no table does better than one with this many entries.
const GRAMS_OF_TEXT: usize = 8 << 10;

/// With 32 English words, direct tables for four bytes were no faster than the sweep alone.
const DIRECT_PATTERNS_PER_LANE: usize = 8;

/// What the scan needs to know of a tier.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub hasher: WindowHasher,
    /// From a window's start to the position where it passes.
    pub lag: usize,
}

pub(crate) struct Gate {
    pub(super) kernel: Kernel,
    pub(super) tables: GramTables,
    /// For a handful of patterns: what finds the few places worth a sweep, and the shortest text
    /// that it can take.
    pub(super) direct: Option<(ByteTables, usize)>,
    pub(super) lanes: [Lane; MOST_TIERS],
    /// For each set of groups, a bit for each of their tiers.
    pub(super) tiers_of: [u32; 256],
    /// Rules out the windows that would start before a sweep does.
    pub(super) first_carry: u64,
    /// The fewest bytes that a window has from where it passes.
    pub(super) least_rest: usize,
}

/// The groups that hold one tier's windows.
#[derive(Clone, Copy)]
struct Share {
    patterns: usize,
    table: usize,
    /// How many grams of each window are tested.
    grams: usize,
    first_group: usize,
    groups: usize,
}

impl Share {
    /// The share of positions that pass by chance. Neighbouring grams overlap, so each after the
    /// first counts as half a test.
    fn pass_rate(self, groups: usize, entries: usize) -> f64 {
        if self.grams == 0 {
            return 1.0;
        }
        let fill = 1.0 - (-(self.patterns as f64) / (groups * entries) as f64).exp();
        groups as f64 * fill.powf(0.5 + self.grams as f64 / 2.0)
    }

    /// As a sweep of every other position tests it, at worst.
    fn halved(&self) -> Self {
        Self {
            grams: self.grams / 2,
            ..*self
        }
    }

    /// A bit for each of the groups, in this many bytes.
    fn bits_in(self, bytes: usize) -> u64 {
        let own = ((1 << self.groups) - 1) << self.first_group;
        (0..bytes).fold(0, |all, _| all << 8 | own)
    }
}

fn pass_rate(shares: &[Share], table: usize, entries: usize) -> f64 {
    let own = shares.iter().filter(|share| share.table == table);
    own.map(|share| share.pass_rate(share.groups, entries))
        .sum()
}

/// On lists of English, Russian and Chinese words and of C names, giving the shortest window three
/// grams of 4 to 8 bytes passed the fewest positions, or nearly.
fn gram_for(window: usize) -> usize {
    window.saturating_sub(2).clamp(window.min(4), 8)
}

/// Whether grams of this length tell most of `windows` apart.
fn are_distinct(windows: &[u64], gram: usize) -> bool {
    let mut grams: Vec<_> = (windows.iter().map(|word| word << (64 - 8 * gram))).collect();
    grams.sort_unstable();
    grams.dedup();
    grams.len() * 4 >= windows.len() * 3
}

impl Gate {
    /// Above this, the tables would be too large for any cache.
    pub const MOST_PATTERNS: usize = 1_500_000;

    /// The most entries that a table for this many patterns gets.
    fn most_entries(patterns: usize) -> usize {
        (patterns / 3).max(32 << 10).next_power_of_two()
    }

    /// The most memory that a gate takes.
    pub fn most_bytes(patterns: usize) -> usize {
        (Self::most_entries(patterns) + (GramTables::MOST - 1) * Self::most_entries(0))
            * size_of::<u64>()
    }

    /// Whether `tiers`, which have one verifier, can have a gate.
    pub fn suits(tiers: &[&Tier]) -> bool {
        (1..=MOST_TIERS).contains(&tiers.len())
            && tiers.iter().all(|tier| tier.sampler != Sampler::Fields)
    }

    /// `patterns` gives each one's length, the offset of its window, and its bytes with whatever
    /// follows them, which spares a copy for each gram.
    pub fn new<'a, I>(tiers: &[&Tier], len: usize, patterns: impl Fn() -> I) -> Self
    where
        I: Iterator<Item = (usize, usize, &'a [u8])>,
    {
        let tier_of_len: [_; WindowHasher::MAX_LEN + 1] =
            std::array::from_fn(|len| tiers.iter().rposition(|tier| tier.window <= len));
        // A damaged index may have a window that does not fit its pattern.
        let windows = || {
            patterns().filter_map(|(len, offset, bytes)| {
                let tier = tier_of_len[len.min(WindowHasher::MAX_LEN)]?;
                (offset + tiers[tier].window <= len).then(|| (tier, &bytes[offset..]))
            })
        };
        let mut counts = vec![0; tiers.len()];
        let mut samples = vec![Vec::new(); tiers.len()];
        let every = (len / (4 * SAMPLED)).max(1).next_power_of_two();
        for (tier, window) in windows() {
            if counts[tier] & (every - 1) == 0 && samples[tier].len() < SAMPLED {
                samples[tier].push(u64::from_le_bytes(padded(window)));
            }
            counts[tier] += 1;
        }

        let (grams, shares) = deal(tiers, &counts, &samples, len);
        let fold = tiers[0].gram.fold();
        let halved: Vec<_> = shares.iter().map(Share::halved).collect();
        let is_sparse = grams.len() == 1 && pass_rate(&halved, 0, GRAMS_OF_TEXT) < ENOUGH / 2.0;
        let tested = if is_sparse { &halved } else { &shares };
        let table = |(index, &gram)| {
            let own = || shares.iter().filter(|share| share.table == index);
            let most = Self::most_entries(own().map(|share| share.patterns).sum()).ilog2();
            let bits = (11..most).find(|&bits| pass_rate(tested, index, 1 << bits) < ENOUGH);
            let blank = own().fold(0, |blank, share| blank | share.bits_in(share.grams));
            GramTable::new(gram, fold, bits.unwrap_or(most), blank)
        };
        let mut tables: Vec<_> = grams.iter().enumerate().map(table).collect();
        for (tier, window) in windows() {
            let share = shares[tier];
            let table = &mut tables[share.table];
            // Windows that begin alike share a group, and so its entries.
            let head = u32::from_le_bytes(padded(window)) | u32::from_le_bytes([fold; 4]);
            let head = head << (8 * (4 - tiers[tier].window.min(3)));
            let spread = u64::from((head >> 8).wrapping_mul(0x9e37_79b1)) * share.groups as u64;
            let group = share.first_group + (spread >> 32) as usize;
            for at in 0..share.grams {
                *table.entry_mut(&window[at..]) &= !(1 << (8 * (share.grams - 1 - at) + group));
            }
        }
        let lanes = tiers.iter().zip(&shares).map(|(tier, share)| Lane {
            hasher: tier.hasher,
            lag: share.grams - 1,
        });
        let lanes: Vec<_> = lanes.collect();
        Self {
            kernel: tiers[0].kernel,
            direct: direct_tables(tiers[0], len, windows().map(|(_, window)| window)),
            tables: GramTables::new(tables, is_sparse).expect("there is a tier"),
            tiers_of: std::array::from_fn(|groups| {
                let meets = |share: &Share| u32::from(share.bits_in(1) & groups as u64 != 0);
                (shares.iter().rev()).fold(0, |tiers, share| tiers << 1 | meets(share))
            }),
            first_carry: (shares.iter()).fold(0, |all, s| all | s.bits_in(s.grams - 1)),
            least_rest: (lanes.iter().map(|lane| lane.hasher.len() - lane.lag).min()).unwrap_or(1),
            lanes: std::array::from_fn(|tier| lanes[tier % lanes.len()]),
        }
    }

    /// Each table's size, and its look-ups for each position.
    pub fn reads(&self) -> impl Iterator<Item = (usize, f64)> {
        self.tables.reads()
    }
}

/// `first` has the shortest window.
fn direct_tables<'a>(
    first: &Tier,
    patterns: usize,
    windows: impl Iterator<Item = &'a [u8]>,
) -> Option<(ByteTables, usize)> {
    let (span, lanes) = (first.window.min(8), first.window.min(4));
    if patterns > DIRECT_PATTERNS_PER_LANE * lanes
        || first.instructions() == InstructionSet::Portable
    {
        return None;
    }
    let mut tables = ByteTables::new(lanes, span, first.gram.fold());
    windows.for_each(|window| tables.insert(tables.key(window)));
    Some((tables, span + 15))
}

/// The length of each table's grams, and each tier's share of the groups. All groups are used.
fn deal(
    tiers: &[&Tier],
    counts: &[usize],
    samples: &[Vec<u64>],
    patterns: usize,
) -> (Vec<usize>, Vec<Share>) {
    let (mut grams, mut shares) = (Vec::new(), Vec::new());
    for (index, tier) in tiers.iter().enumerate().take(GROUPS) {
        let own = gram_for(tier.window);
        // Another table is another look-up at each position, so it must see much more.
        let is_too_short =
            |&gram: &usize| own >= (gram + 2).min(2 * gram) && !are_distinct(&samples[index], gram);
        if grams.len() < GramTables::MOST && grams.last().is_none_or(is_too_short) {
            grams.push(own);
        }
        shares.push(Share {
            patterns: counts[index],
            table: grams.len() - 1,
            grams: (tier.window + 1 - grams[grams.len() - 1]).min(STEP),
            first_group: 0,
            groups: 1,
        });
    }
    let entries = patterns.clamp(512, Gate::most_entries(patterns));
    let gain = |s: &Share| s.pass_rate(s.groups, entries) - s.pass_rate(s.groups + 1, entries);
    for _ in shares.len()..GROUPS {
        let neediest = shares.iter_mut().max_by(|a, b| gain(a).total_cmp(&gain(b)));
        neediest.into_iter().for_each(|share| share.groups += 1);
    }
    for index in 1..shares.len() {
        shares[index].first_group = shares[index - 1].first_group + shares[index - 1].groups;
    }
    // Any further tiers have longer windows, and join the last group.
    let last = shares[shares.len() - 1];
    let further = counts.iter().skip(GROUPS);
    shares.extend(further.map(|&patterns| Share { patterns, ..last }));
    (grams, shares)
}
