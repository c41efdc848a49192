//! A match, and what receives matches as they are verified.

use std::fmt;
use std::ops::Range;

/// An occurrence of a pattern.
///
/// ```
/// use bloomgrep::Matcher;
///
/// let found = Matcher::new(["cat", "dog"])?.find("hot dog").unwrap();
/// assert_eq!((found.pattern(), found.range()), (1, 4..7));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Match {
    pub(crate) start: usize,
    pub(crate) len: u32,
    pub(crate) id: u32,
    /// The pattern's record in the matcher that found it. The empty pattern has none.
    pub(crate) link: Link,
}

crate::base::keep!(Match);

impl PartialEq for Match {
    fn eq(&self, other: &Self) -> bool {
        (self.start, self.len, self.id) == (other.start, other.len, other.id)
    }
}

impl Eq for Match {}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match")
            .field("pattern", &self.pattern())
            .field("range", &self.range())
            .finish()
    }
}

impl Match {
    #[inline]
    pub(crate) fn new(id: u32, link: Link, range: Range<usize>) -> Self {
        Self {
            start: range.start,
            len: (range.end - range.start) as u32,
            id,
            link,
        }
    }

    pub(crate) fn moved_to(self, range: Range<usize>) -> Self {
        Self::new(self.id, self.link, range)
    }

    pub(crate) fn link(&self) -> Link {
        self.link
    }

    /// For a k-mer: whether the text has its reverse complement.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn is_reverse(&self) -> bool {
        self.link == REVERSE
    }

    /// The pattern's place in the list, from 0. Of equal patterns, only the first is reported.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.id as usize - 1
    }

    /// The offset of the first byte.
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset after the last byte.
    #[inline]
    pub fn end(&self) -> usize {
        self.start + self.len as usize
    }

    /// The offsets of the matched bytes.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }
}

/// Sorts matches that several searches gave. Keeps each once, or else the leftmost-longest ones.
pub(crate) fn order_matches(matches: &mut Vec<Match>, overlapping: bool) {
    let length = |found: &Match| if overlapping { found.len } else { !found.len };
    matches.sort_unstable_by_key(|found| (found.start, length(found), found.id, found.link));
    matches.dedup_by(|found, kept| match overlapping {
        true => (found.range(), found.link) == (kept.range(), kept.link),
        false => found.start < kept.end(),
    });
}

/// Receives verified matches.
pub(crate) trait MatchVisitor {
    /// Whether one match settles a stretch of text, so that it moves its horizon on.
    const SKIPS: bool = false;

    /// Windows that start before this are of no more interest.
    fn horizon(&self) -> usize {
        0
    }

    /// Whether to verify the window at `start`. Within a tier, starts only grow.
    fn wants(&mut self, start: usize) -> bool {
        start >= self.horizon()
    }

    fn found(&mut self, found: Match);

    /// A pattern may start at `start`, but that is not known until the text has `len` bytes.
    fn undecided(&mut self, _start: usize, _len: usize) {}

    /// A match from the automaton, which gives the last start first. Returns the position below
    /// which starts are still wanted.
    fn found_backwards(&mut self, found: Match) -> usize;
}

/// One more than the offset of a pattern's record in the verifier. 0 is no record.
pub(crate) type Link = usize;

/// The link of a match on the reverse strand. K-mers have no records to link to.
pub(crate) const REVERSE: Link = 1;
