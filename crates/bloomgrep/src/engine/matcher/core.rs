//! What a matcher holds.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::expressions::{Expressions, catch_failure};
use super::favourites::Favourites;
use super::gating::{Built, Gating};
use crate::base::Result;
use crate::engine::kmers::KmerTier;
use crate::engine::pattern::{
    Boundary, Case, Dialect, Edges, Entry, Link, Match, Normalize, Syntax,
};
use crate::engine::screen::Tier;
use crate::engine::store::Snapshot;
use crate::engine::verify::{Fallback, Record, Verifier};

/// Finds any of many patterns, exactly. Clones share the patterns.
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
    pub(super) core: Arc<Core>,
}

pub(super) struct Core {
    /// Present unless the patterns are written as fixed strings.
    pub(super) dialect: Option<Dialect>,
    /// Present if some pattern means more than a fixed string.
    pub(super) expressions: Option<Box<dyn Expressions>>,
    pub(super) case: Case,
    pub(super) edges: Edges,
    /// Shortest patterns first, as they match most often.
    pub(super) tiers: Vec<Tier>,
    pub(super) gating: Gating,
    /// The only tier of a matcher for the k-mers of a reference.
    pub(super) kmers: Option<KmerTier>,
    /// One for each segment. A matcher that was built in memory has one segment.
    pub(super) verifiers: Vec<Verifier>,
    pub(super) origin: Option<Arc<Snapshot>>,
    pub(super) fallback: Fallback,
    pub(super) empty_id: Option<u32>,
    pub(super) len: usize,
    pub(super) longest: usize,
    pub(super) spans_lines: OnceLock<bool>,
    pub(super) first_bytes: OnceLock<[bool; 256]>,
    pub(super) favourites: Favourites,
}

impl Matcher {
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
        (self.core.dialect).map_or(self.core.case, |dialect| dialect.case)
    }

    /// How the patterns are written.
    pub fn syntax(&self) -> Syntax {
        (self.core.dialect).map_or(Syntax::Fixed, |dialect| dialect.syntax)
    }

    /// The differences that it ignores, beside letter case.
    pub fn normalized(&self) -> impl Iterator<Item = Normalize> + use<> {
        self.core
            .dialect
            .map(|dialect| dialect.forms)
            .unwrap_or_default()
            .iter()
    }

    /// Runs searches, and gives an error where they would panic.
    ///
    /// Only a regex that needs backtracking, as for a back-reference or look-around, can fail. It
    /// does so when it reaches PCRE2's limits, since "no match" would be a guess.
    ///
    /// ```
    /// use bloomgrep::{Matcher, Syntax};
    ///
    /// # #[cfg(feature = "pcre2")] {
    /// let matcher = Matcher::builder().syntax(Syntax::Perl).build([r"^(a+)+\1$"])?;
    /// assert!(matcher.checked(|matcher| matcher.is_match("aa"))?);
    /// let long = "a".repeat(99) + "!";
    /// assert!(matcher.checked(|matcher| matcher.is_match(&long)).is_err());
    /// # }
    /// # Ok::<(), bloomgrep::Error>(())
    /// ```
    ///
    /// # Errors
    /// The first failure of a search that `search` ran on this thread.
    pub fn checked<'a, T>(&'a self, search: impl FnOnce(&'a Self) -> T) -> Result<T> {
        catch_failure(|| search(self))
    }

    pub(crate) fn dialect(&self) -> Option<Dialect> {
        self.core.dialect
    }

    pub(crate) fn has_expressions(&self) -> bool {
        self.core.expressions.is_some()
    }

    /// Every pattern that was not removed. The empty one may come out of order.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let core = &*self.core;
        let empty = core.empty_id.map(|id| Entry::new(b"", id));
        let live = core.verifiers.iter().flat_map(|verifier| {
            let view = verifier.view();
            view.records()
                .filter(move |record| !view.is_removed(record))
        });
        live.filter_map(|record| record.entry())
            .chain(core.expressions.iter().flat_map(|own| own.entries()))
            .chain(empty)
    }

    /// What must stand around a match.
    pub fn boundary(&self) -> Boundary {
        self.core.edges.boundary
    }

    /// The pattern and label behind a match of this matcher. `None` for the empty pattern.
    pub(crate) fn entry(&self, found: &Match) -> Option<Entry<'_>> {
        self.entry_at(found.link)
    }

    pub(crate) fn entry_at(&self, link: Link) -> Option<Entry<'_>> {
        match &self.core.expressions {
            Some(expressions) => expressions.entry(link),
            None => self.core.record(link)?.entry(),
        }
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
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher")
            .field("patterns", &self.len())
            .finish_non_exhaustive()
    }
}

impl Core {
    /// The gate, if `text` is short and can go to it as it is, and it sees every pattern.
    #[inline]
    pub(super) fn gate_for_short(&self, text: &[u8]) -> Option<&Built> {
        let is_plain = self.empty_id.is_none() && self.case != Case::IgnoreUnicode;
        (self.gating.for_short(text.len())).filter(|_| is_plain && self.verifiers.len() == 1)
    }

    pub(super) fn record(&self, link: Link) -> Option<Record<'_>> {
        self.verifiers
            .iter()
            .find_map(|verifier| verifier.view().record_of(link))
    }

    /// Every pattern but the empty one, in list order.
    pub(super) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.verifiers
            .iter()
            .flat_map(|verifier| verifier.view().records())
    }

    pub(super) fn empty_matches(
        &self,
        text: &[u8],
        starts: Range<usize>,
    ) -> impl Iterator<Item = Match> {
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

    /// The empty pattern takes the end of such a text for a line, so a regex must too.
    pub(super) fn ends_with_empty_line(&self, text: &[u8]) -> bool {
        self.edges.boundary == Boundary::Line && text.last() == Some(&self.edges.terminator)
    }

    /// Whether some pattern holds a line terminator.
    pub(super) fn spans_lines(&self) -> bool {
        *self.spans_lines.get_or_init(|| {
            let mut patterns = self.records().map(|record| record.pattern);
            patterns.any(|pattern| pattern.contains(&self.edges.terminator))
        })
    }
}
