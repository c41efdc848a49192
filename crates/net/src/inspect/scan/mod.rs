//! The second step, on any thread: the engine searches a batch.

mod indicators;
mod list;
mod parts;
mod rules;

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
