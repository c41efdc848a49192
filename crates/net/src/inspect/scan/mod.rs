//! The second step, on any thread: the engine searches a batch.

mod indicators;
mod list;
mod rules;

use std::ops::Range;

use bloomgrep::{Match, Matcher};

use super::batch::Batch;
use super::signatures::Kind;

pub(super) fn scan(batch: &mut Batch, longest: bool) {
    let Some(signatures) = batch.signatures.clone() else {
        return;
    };
    match &signatures.0 {
        Kind::List { matcher, dns } => {
            list::find_patterns(batch, matcher, longest);
            if let Some(matcher) = dns {
                list::find_names(batch, matcher);
            }
        }
        Kind::Rules(rules) => rules::find(batch, rules),
        Kind::Indicators(matcher) => indicators::find(batch, matcher),
    }
}

/// The matches that lie within one part of `text`, in order, each with that part's index.
fn matches<'a, T>(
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
