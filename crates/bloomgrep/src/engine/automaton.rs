//! The way out when a text defeats the filters: an automaton, whose time is always linear.
//!
//! It holds patterns reversed and reads the text backwards. That yields the longest match at each
//! start first, so leftmost-longest searches stay linear too.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use aho_corasick::Anchored;
use aho_corasick::automaton::Automaton as _;
use aho_corasick::nfa::contiguous::NFA;

use super::boundary::Edges;
use super::verifier::View;
use super::{Case, Match};

/// Records this deep in a bucket, and patterns this long, can make verification super-linear.
pub(super) const SAFE_DEPTH: usize = 8;
pub(super) const SAFE_LEN: usize = 256;
/// Up to this size the automaton takes the whole list, and the screen can stop altogether.
const WHOLE_LIST_BYTES: usize = 4 << 20;
/// Work to put up with, for each byte of the list, before paying for the automaton.
const PATIENCE: u64 = 4;

/// An automaton that is built only once verification has wasted about as much as building costs.
pub(super) struct Fallback {
    pub takes_all: bool,
    patience: AtomicU64,
    automaton: OnceLock<Option<Automaton>>,
}

impl Fallback {
    pub fn new(verifier: View<'_>) -> Self {
        Self {
            takes_all: verifier.bytes() <= WHOLE_LIST_BYTES,
            patience: AtomicU64::new(verifier.bytes() as u64 * PATIENCE),
            automaton: OnceLock::new(),
        }
    }

    /// Reports `work` done over budget. `None` means: go on verifying.
    pub fn overspent(&self, work: u64, verifier: View<'_>, case: Case) -> Option<&Automaton> {
        if self
            .patience
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(work))
            .is_ok()
        {
            return None;
        }
        self.patience.store(0, Relaxed);
        let build = || Automaton::new(verifier, self.takes_all, case);
        self.automaton.get_or_init(build).as_ref()
    }
}

pub(super) struct Automaton {
    nfa: NFA,
    ids: Vec<u32>,
}

impl Automaton {
    /// `None` past the library's limit on states.
    fn new(verifier: View<'_>, takes_all: bool, case: Case) -> Option<Self> {
        let ignore_case = case != Case::Sensitive;
        let records = verifier
            .buckets()
            .flat_map(|link| verifier.bucket(link).enumerate());
        let mut patterns: Vec<(Vec<u8>, u32)> = records
            .filter(|(depth, record)| {
                takes_all || *depth >= SAFE_DEPTH || record.pattern.len() > SAFE_LEN
            })
            .map(|(_, record)| (record.pattern.iter().rev().copied().collect(), record.id))
            .collect();
        if ignore_case {
            patterns
                .iter_mut()
                .for_each(|(pattern, _)| pattern.make_ascii_lowercase());
        }
        patterns.sort_unstable();
        patterns.dedup_by(|later, first| later.0 == first.0);
        let mut builder = NFA::builder();
        builder.prefilter(false).ascii_case_insensitive(ignore_case);
        Some(Self {
            nfa: builder
                .build(patterns.iter().map(|(pattern, _)| pattern))
                .ok()?,
            ids: patterns.iter().map(|&(_, id)| id).collect(),
        })
    }

    /// Offers the matches that start in `starts`, last start first and longest first. `found`
    /// returns the position below which starts are still wanted; if that skips text, no match
    /// may cross it.
    pub fn scan_backwards(
        &self,
        text: &[u8],
        starts: Range<usize>,
        edges: Edges,
        mut found: impl FnMut(Match) -> usize,
    ) {
        let nfa = &self.nfa;
        let Ok(initial) = nfa.start_state(Anchored::No) else {
            return;
        };
        let mut state = initial;
        let mut at = text.len().min(starts.end + nfa.max_pattern_len());
        while at > starts.start {
            at -= 1;
            state = nfa.next_state(Anchored::No, state, text[at]);
            if !nfa.is_match(state) || at >= starts.end || !edges.may_start(text, at) {
                continue;
            }
            for index in 0..nfa.match_len(state) {
                let pattern = nfa.match_pattern(state, index);
                let end = at + nfa.pattern_len(pattern);
                if edges.may_end(text, end) {
                    let wanted_below = found(Match::new(self.ids[pattern], at..end));
                    if wanted_below < at {
                        (at, state) = (wanted_below, initial);
                    }
                    if wanted_below == at {
                        break;
                    }
                }
            }
        }
    }
}
