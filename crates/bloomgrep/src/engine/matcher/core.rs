//! The matcher: a screen and a verifier, immutable and shared.

mod builder;
mod check;
mod grep_words;
mod iter;
mod lines;
mod occurrences;
mod saved;
pub(super) mod short;
mod stream;

use crate::Match;
use std::cell::Cell;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use builder::MatcherBuilder;
use check::Check;
pub(super) use check::MatchVisitor;
pub(super) use grep_words::grep_joins_words;
pub use iter::Matches;
pub(super) use lines::{is_settled, line_around, merge_lines};
pub(crate) use occurrences::Occurrences;
pub use stream::Stream;

use super::automaton::{Automaton, Fallback};
use super::boundary::Edges;
use super::kmers::{self, KmerTier};
use super::screen::Tier;
use super::unicode::Folded;
use super::verifier::{Link, Record, Verifier};
use super::{Boundary, Case, Entry, Scratch};
use crate::Result;
use crate::index::Snapshot;






/// Finds any of many fixed strings, exactly. Clones share the patterns.
///
/// ```
/// let matcher = bloomgrep::Matcher::new(["he", "hers", "she"])?;
/// assert!(matcher.is_match("ushers"));
///
/// let longest: Vec<_> = matcher.find_iter("ushers").map(|found| found.range()).collect();
/// assert_eq!(longest, [1..4]);
///
/// let all: Vec<_> = matcher.find_overlapping_iter("ushers").map(|found| found.pattern()).collect();
/// assert_eq!(all, [2, 0, 1]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone)]
pub struct Matcher {
    core: Arc<Core>,
}

struct Core {
    case: Case,
    edges: Edges,
    /// Shortest patterns first, as they match most often.
    tiers: Vec<Tier>,
    /// The only tier of a matcher for the k-mers of a reference.
    kmers: Option<KmerTier>,
    /// One for each segment. A matcher that was built in memory has one segment.
    verifiers: Vec<Verifier>,
    origin: Option<Arc<Snapshot>>,
    fallback: Fallback,
    empty_id: Option<u32>,
    len: usize,
    longest: usize,
    spans_lines: OnceLock<bool>,
    joins_words: bool,
    first_bytes: OnceLock<[bool; 256]>,
    /// Stands in for the short tiers when lines are searched.
    short: Option<OnceLock<short::ShortTable>>,
}

impl Matcher {
    /// A matcher with the default options.
    pub fn new(patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        Self::builder().build(patterns)
    }

    /// Starts choosing options.
    pub fn builder() -> MatcherBuilder {
        MatcherBuilder::default()
    }

    /// The number of patterns, duplicates included.
    pub fn len(&self) -> usize {
        self.core.len
    }

    /// Whether there are no patterns.
    pub fn is_empty(&self) -> bool {
        self.core.len == 0
    }

    /// Whether letter case matters.
    pub fn case(&self) -> Case {
        self.core.case
    }

    /// What must stand around a match.
    pub fn boundary(&self) -> Boundary {
        self.core.edges.boundary
    }

    /// Whether any pattern occurs in `text`.
    pub fn is_match(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> bool {
        let core = &*self.core;
        let text = &*Folded::new(text.as_ref(), core.case).text;
        let mut any = Any(core.empty_matches(text, 0..text.len() + 1).next().is_some());
        with_scratch(|scratch| core.scan(text, 0..text.len(), scratch, &mut any));
        any.0
    }

    /// The leftmost match; of those that start there, the longest.
    pub fn find(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> Option<Match> {
        self.find_iter(text).next()
    }

    /// Leftmost-longest matches that do not overlap, in order. The empty pattern matches
    /// wherever no other does, except directly after a match.
    pub fn find_iter<'a>(&'a self, text: &'a (impl AsRef<[u8]> + ?Sized)) -> Matches<'a> {
        Matches::new(&self.core, text.as_ref(), false)
    }

    /// Every occurrence of every pattern, ordered by start and then by end.
    pub fn find_overlapping_iter<'a>(
        &'a self,
        text: &'a (impl AsRef<[u8]> + ?Sized),
    ) -> Matches<'a> {
        Matches::new(&self.core, text.as_ref(), true)
    }

    /// The pattern and label behind a match of this matcher. `None` for the empty pattern.
    pub(crate) fn entry(&self, found: &Match) -> Option<Entry<'_>> {
        self.core.record(found.link)?.entry()
    }

    /// The most bytes in a match. A letter may be twice as long as the one it folds to.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn longest_match(&self) -> usize {
        self.core.longest << u32::from(self.core.case == Case::IgnoreUnicode)
    }

    pub(crate) fn has_empty_pattern(&self) -> bool {
        self.core.empty_id.is_some()
    }

    /// Whether some pattern holds a line terminator. It reads them all.
    pub(crate) fn has_multiline_pattern(&self) -> bool {
        let terminator = self.core.edges.terminator;
        (self.core.records()).any(|record| record.pattern.contains(&terminator))
    }

    /// Starts a search of a text that arrives in pieces.
    pub fn stream(&self) -> Stream {
        Stream::new(self.clone())
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher")
            .field("patterns", &self.len())
            .finish_non_exhaustive()
    }
}

impl Core {
    fn record(&self, link: Link) -> Option<Record<'_>> {
        self.verifiers
            .iter()
            .find_map(|verifier| verifier.view().record_of(link))
    }

    /// Every pattern but the empty one, in list order.
    fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.verifiers
            .iter()
            .flat_map(|verifier| verifier.view().records())
    }

    /// Gives `visitor` the matches of non-empty patterns that start in `starts`. It may get some
    /// twice, and some that start elsewhere.
    fn scan(&self, text: &[u8], starts: Range<usize>, scratch: &mut Scratch, visitor: &mut impl MatchVisitor) {
        let automaton = self.scan_tiers(text, starts.clone(), scratch, visitor);
        if let Some(automaton) = automaton.filter(|_| visitor.horizon() < text.len()) {
            automaton.scan_backwards(text, starts, self.edges, |found| {
                visitor.found_backwards(found)
            });
        }
    }

    /// [`scan`](Self::scan), less the patterns left to the automaton if one is returned.
    fn scan_tiers(
        &self,
        text: &[u8],
        starts: Range<usize>,
        scratch: &mut Scratch,
        visitor: &mut impl MatchVisitor,
    ) -> Option<&Automaton> {
        if let Some(tier) = &self.kmers {
            tier.scan(text, starts.clone(), &mut scratch.kmers, visitor);
        }
        let windows = starts.start..starts.end + self.longest;
        self.tiers.iter().fold(None, |automaton, tier| {
            Check::run(self, tier, text, windows.clone(), automaton, scratch, visitor)
        })
    }

    fn empty_matches(&self, text: &[u8], starts: Range<usize>) -> impl Iterator<Item = Match> {
        let (id, starts) = self.empty_id.map_or((0, 0..0), |id| (id, starts));
        let (in_fields, anywhere) = match self.edges.has_fields() && !starts.is_empty() {
            true => (Some(self.edges.fields(text, starts.clone())), 0..0),
            false => (None, starts.clone()),
        };
        let places = in_fields
            .into_iter()
            .flatten()
            .map(|field| field.start)
            .chain(anywhere);
        let allowed =
            places.filter(move |at| starts.contains(at) && self.edges.allow(text, *at, *at));
        allowed.map(move |at| Match::new(id, 0, at..at))
    }
}

/// Stops at the first match.
struct Any(bool);

impl MatchVisitor for Any {
    fn horizon(&self) -> usize {
        if self.0 { usize::MAX } else { 0 }
    }

    fn found(&mut self, _: Match) {
        self.0 = true;
    }

    fn found_backwards(&mut self, _: Match) -> usize {
        self.0 = true;
        0
    }
}

/// Lends this thread's scratch, so that callers need not carry one.
fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    thread_local!(static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) });
    let mut scratch = SPARE
        .try_with(Cell::take)
        .ok()
        .flatten()
        .unwrap_or_default();
    let result = work(&mut scratch);
    let _ = SPARE.try_with(|spare| spare.set(Some(scratch)));
    result
}
