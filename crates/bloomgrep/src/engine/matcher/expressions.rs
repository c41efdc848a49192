//! What a matcher needs of patterns that are not fixed strings. `signature` provides it.

use std::cell::RefCell;
use std::ops::Range;

use super::scratch::Scratch;
use crate::base::{Error, Result};
use crate::engine::pattern::{Entry, Link, Match};

/// What one search is about. Anchors match at its ends, and no match reaches past them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    Line,
    Text,
}

pub(crate) trait Expressions: Send + Sync {
    /// The scope for a caller who gives a text and says nothing of lines.
    fn scope(&self) -> Scope;

    /// Adds each line that matches, with its terminator, or else the whole text.
    fn select(
        &self,
        text: &[u8],
        scope: Scope,
        scratch: &mut Scratch,
        selected: &mut Vec<Range<usize>>,
    ) -> Result<()>;

    /// Adds the matches in order: the leftmost-longest ones, or else those of each pattern alone.
    /// An empty match is given only where the search of a line or text finds no other.
    fn find(
        &self,
        text: &[u8],
        scope: Scope,
        overlapping: bool,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) -> Result<()>;

    fn entry(&self, link: Link) -> Option<Entry<'_>>;

    /// In list order.
    fn entries(&self) -> Box<dyn Iterator<Item = Entry<'_>> + '_>;

    /// Whether a search may read a mapped file, whose bytes can change under it.
    fn suits_mapping(&self) -> bool;
}

thread_local! {
    /// Inside [`catch_failure`], the first failure so far.
    static FAILURE: RefCell<Option<Option<Error>>> = const { RefCell::new(None) };
}

/// Searches of fixed strings cannot fail, so their results have no room for an error.
pub(super) fn raise(outcome: Result<()>) {
    if let Err(error) = outcome {
        FAILURE.with_borrow_mut(|failure| match failure {
            Some(first) => drop(first.get_or_insert(error)),
            None => panic!("{error}; Matcher::checked gives this as an error"),
        });
    }
}

pub(crate) fn catch_failure<T>(search: impl FnOnce() -> T) -> Result<T> {
    struct Outer(Option<Option<Error>>);

    impl Drop for Outer {
        fn drop(&mut self) {
            FAILURE.set(self.0.take());
        }
    }

    let _outer = Outer(FAILURE.replace(Some(None)));
    let found = search();
    FAILURE.take().flatten().map_or(Ok(found), Err)
}
