//! Picks the strategy, and shares out the memory that it may use.

use super::corpus::Corpus;
use super::cost::CostModel;
use super::memory::memory_with_matcher;
use super::tier::screen_bytes;
use crate::base::{Error, Result};
use crate::engine::pattern::{ListStats, Settings, Strategy};
use crate::engine::screen::TierPlan;
use crate::engine::verify::Verifier;

/// A matcher this small is not worth another pass over the list. The size is an unmeasured choice
/// between memory and results that come at once.
const ALWAYS_RESIDENT: u64 = 32 << 20;
/// With more windows than this for each byte, feed-forward would hold back much of the corpus. The
/// rate is an unmeasured choice: one window in 200 bytes, or in every few lines.
const FEED_FORWARD_WINDOW_RATE: f64 = 0.005;
/// Holding back lines costs more than a verifier saves once they pass both this share of the corpus
/// and `MOST_HELD_BYTES`. Without such a limit, feed-forward was measured at up to 12 times the
/// time of the resident strategy. The share itself is an estimate.
const MOST_HELD_SHARE: f64 = 0.08;
/// The held bytes that cost about as much as putting one pattern into a verifier. This too is an
/// estimate.
const MOST_HELD_BYTES: f64 = 10.0;
/// The least that a screen needs for each pattern, when a verifier stands behind it. It is an
/// unmeasured choice, with room for a full stage 2 and a byte of stage 1.
const LEAST_SCREEN_BYTES: u64 = 4;
/// Every second filter is a multiple of this, which is 512 blocks, so that folding can halve it
/// nine times. The size is an unmeasured choice.
const SMALLEST_SECOND_FILTER: u64 = 16 << 10;

// These decide whether roles are swapped. They are nanoseconds, estimated as in the cost model.

/// Reading a pattern and putting it into the screen.
const INSERT_PATTERN_COST: f64 = 22.0;
/// Reading a pattern and testing it in the second filter.
const SIFT_PATTERN_COST: f64 = 10.0;
/// Hashing a window of the corpus and putting it into the second filter.
const RECORD_WINDOW_COST: f64 = 7.0;

pub(super) struct Choice {
    pub strategy: Strategy,
    pub reason: &'static str,
    /// The share of the corpus past which feed-forward should give way to the resident strategy.
    pub most_held: Option<f64>,
    /// The cap, or else the default limit that was kept to.
    pub memory: Option<u64>,
    pub tiers: Vec<TierPlan>,
    pub shares: Shares,
}

/// Bytes of memory beside the screen and the verifier. `None` is no limit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shares {
    pub automaton: Option<u64>,
    pub second_filter: u64,
    /// For short patterns, and again for that of frequent ones.
    pub set_apart: u64,
    /// For the matchers of the survivors and of the patterns set apart.
    pub survivors: Option<u64>,
    /// There is no screen: every window of the corpus is recorded, and the list filtered by those.
    pub swapped: bool,
    /// There is a byte for each pattern to note where its window is.
    pub keeps_offsets: bool,
}

pub(super) fn verifier_bytes(list: &ListStats) -> u64 {
    Verifier::memory_for(list.patterns(), list.bytes())
}

/// The memory under which the resident strategy gives its filters `room`.
pub(super) fn memory_for_filters(list: &ListStats, room: u64) -> Result<u64> {
    // A batch with the longest pattern is held as it is read, as records, and on its way out.
    let batch = 3 * list.longest as u64;
    match room.checked_sub(batch) {
        Some(room) if room >= list.patterns() * LEAST_SCREEN_BYTES => {
            Ok(verifier_bytes(list) + 2 * room)
        }
        _ => Err(Error::too_little_memory(
            "an index",
            list.patterns() * LEAST_SCREEN_BYTES + batch,
        )),
    }
}

/// `tiers` are the fastest, whatever their size.
pub(super) fn choose(
    model: &mut CostModel<'_>,
    tiers: Vec<TierPlan>,
    corpus: &Corpus<'_>,
    settings: &Settings,
    available_memory: impl FnOnce() -> Option<u64>,
) -> Result<Choice> {
    let (list, verifier) = (model.list, verifier_bytes(model.list));
    let is_small = verifier + screen_bytes(&tiers) <= ALWAYS_RESIDENT;
    let default = || {
        (!is_small)
            .then(available_memory)
            .flatten()
            .map(|free| (free / 2).max(ALWAYS_RESIDENT))
    };
    let memory = settings
        .memory
        .or_else(|| default().filter(|_| settings.strategy != Strategy::Resident));
    let least_resident = verifier + list.patterns() * LEAST_SCREEN_BYTES;
    let fits = memory.is_none_or(|memory| least_resident <= memory);
    let window_rate: f64 = tiers.iter().map(|tier| tier.window_rate).sum();
    let mut most_held = None;
    let (strategy, reason) = match settings.strategy {
        Strategy::Resident if !fits => {
            return Err(Error::too_little_memory(
                "the resident strategy",
                least_resident,
            ));
        }
        Strategy::Auto if !fits => (
            Strategy::FeedForward,
            "the list does not fit in the memory allowed",
        ),
        Strategy::Auto if is_small => (Strategy::Resident, "the list is small"),
        Strategy::Auto if corpus.live => (Strategy::Resident, "results are wanted as lines arrive"),
        Strategy::Auto if corpus.bytes.is_some_and(|bytes| bytes < list.bytes() / 8) => {
            (Strategy::FeedForward, "the list dwarfs the corpus")
        }
        Strategy::Auto if corpus.keeps_every_line => (
            Strategy::Resident,
            "feed-forward would have to hold back every line",
        ),
        Strategy::Auto if window_rate > FEED_FORWARD_WINDOW_RATE => {
            (Strategy::Resident, "many lines would pass the screen")
        }
        Strategy::Auto => {
            let held_bytes = list.patterns() as f64 * MOST_HELD_BYTES;
            most_held = Some(MOST_HELD_SHARE.max(held_bytes / model.corpus_bytes));
            (
                Strategy::FeedForward,
                "the list is large and few lines should pass the screen",
            )
        }
        forced => (forced, "it was asked for"),
    };
    let (tiers, shares) = if strategy == Strategy::Resident {
        let room = memory.map(|memory| memory - verifier);
        let tiers = match settings.memory {
            None => model.split_for_gate(tiers),
            Some(_) => tiers,
        };
        let tiers = model.shrink(
            tiers,
            room.map(|room| (room / 2).max(least_resident - verifier)),
        );
        let automaton = room.map(|room| room.saturating_sub(screen_bytes(&tiers)));
        (
            tiers,
            Shares {
                automaton,
                ..Shares::default()
            },
        )
    } else {
        let least = memory_with_matcher(1, list.longest as u64) * 8;
        if settings.memory.is_some_and(|memory| memory < least) {
            return Err(Error::too_little_memory("the longest pattern", least));
        }
        feed_forward(model, tiers, corpus, memory)
    };
    Ok(Choice {
        strategy,
        reason,
        most_held: most_held.filter(|_| !shares.swapped),
        memory,
        tiers,
        shares,
    })
}

/// Patterns set apart are resident, so they must stay a small part of the list and of the memory.
/// The three limits are unmeasured choices.
fn set_apart(list: &ListStats, memory: Option<u64>) -> u64 {
    (verifier_bytes(list) / 3)
        .min(16 << 20)
        .min(memory.map_or(u64::MAX, |memory| memory / 20))
}

fn feed_forward(
    model: &mut CostModel<'_>,
    mut fastest: Vec<TierPlan>,
    corpus: &Corpus<'_>,
    memory: Option<u64>,
) -> (Vec<TierPlan>, Shares) {
    let list = model.list;
    // The percentages below are unmeasured choices. The screen, or the second filter when roles are
    // swapped, gets most, and about a fifth or more is left for the survivors.
    let part = |percent: u64| memory.map(|memory| memory / 100 * percent);
    // A round size can be folded.
    let at_most = |wanted: u64, percent| {
        let most = part(percent).map_or(u64::MAX, |part| part / SMALLEST_SECOND_FILTER);
        wanted.div_ceil(SMALLEST_SECOND_FILTER).min(most).max(1) * SMALLEST_SECOND_FILTER
    };
    // Where many patterns match, a second filter that fills up means another pass over the list.
    let second_filter = (list.patterns() / 2).clamp((list.patterns() * 2).min(4 << 20), 16 << 20);
    let mut shares = Shares {
        second_filter: at_most(second_filter, 8),
        set_apart: set_apart(list, memory),
        ..Shares::default()
    };
    let mark_apart = |tiers: &mut [TierPlan]| {
        let mut room = shares.set_apart;
        for tier in tiers {
            tier.set_apart = tier.apart_cost(list) <= room;
            room -= if tier.set_apart {
                tier.apart_cost(list)
            } else {
                0
            };
        }
    };
    model.needs_second_stage = true;
    fastest.iter_mut().for_each(TierPlan::add_second_stage);
    let mut tiers = model.shrink(fastest.clone(), part(72));
    mark_apart(&mut tiers);
    mark_apart(&mut fastest);

    let patterns = list.patterns() as f64;
    let screened = tiers.iter().map(|tier| tier.cost).sum::<f64>() * model.corpus_bytes
        + patterns * INSERT_PATTERN_COST;
    let windows = model.corpus_bytes * fastest.iter().filter(|tier| !tier.set_apart).count() as f64;
    let large_filter = at_most(((windows * 3.0) as u64).min(list.bytes()), 70);
    let more_passes = (windows * 2.0 / large_filter as f64).floor();
    let swapped = windows * RECORD_WINDOW_COST + more_passes * patterns * SIFT_PATTERN_COST;
    let screen_fits = part(72).is_none_or(|room| screen_bytes(&tiers) <= room);
    if !screen_fits
        || corpus.bytes.is_some() && verifier_bytes(list) > ALWAYS_RESIDENT && swapped < screened
    {
        tiers = fastest;
        tiers.iter_mut().for_each(TierPlan::drop_filters);
        (shares.swapped, shares.second_filter) = (true, large_filter);
    }
    let rest =
        memory.map(|memory| memory.saturating_sub(screen_bytes(&tiers) + shares.second_filter));
    shares.keeps_offsets = !shares.swapped && rest.is_none_or(|rest| rest / 16 >= list.patterns());
    shares.survivors = rest.map(|rest| rest - u64::from(shares.keeps_offsets) * list.patterns());
    (tiers, shares)
}
