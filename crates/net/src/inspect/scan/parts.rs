//! Gives the matches in a joined text back to its parts.

use std::ops::Range;

use bloomgrep::{Match, Matcher};

/// The matches that lie within one part of `text`, in order, each with that part's index.
pub(super) fn matches<'a, T>(
    matcher: &'a Matcher,
    text: &'a [u8],
    parts: &'a [T],
    range: impl Fn(&T) -> &Range<usize> + 'a,
) -> impl Iterator<Item = (usize, Match)> {
    let mut index = 0;
    matcher
        .find_overlapping_iter(text)
        .filter_map(move |found| {
            while range(parts.get(index)?).end <= found.start() {
                index += 1;
            }
            let own = range(&parts[index]);
            (own.start <= found.start() && found.end() <= own.end && found.start() < found.end())
                .then_some((index, found))
        })
}
