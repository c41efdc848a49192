//! Finds the patterns of a list in payloads, and in the names of DNS.

use bloomgrep::Matcher;

use super::parts::matches;
use crate::inspect::batch::{Batch, Found, What};

pub(super) fn find_patterns(batch: &mut Batch, matcher: &Matcher, longest: bool) {
    let mut last_start = None;
    for (index, found) in matches(matcher, &batch.text, &batch.pieces, |piece| &piece.text) {
        let piece = &batch.pieces[index];
        if found.end() <= piece.new.start || piece.new.end <= found.start() {
            continue;
        }
        if longest && last_start.replace(found.start()) == Some(found.start()) {
            batch.found.pop();
        }
        batch.found.push(Found {
            frame: piece.frame,
            offset: piece.offset + (found.start() - piece.text.start) as i64,
            stream: piece.stream,
            message: None,
            what: What::Pattern(found),
        });
    }
}

pub(super) fn find_names(batch: &mut Batch, matcher: &Matcher) {
    let (names, plain) = (&batch.names, batch.found.len());
    for found in matcher.find_overlapping_iter(&names.text) {
        let Ok(index) = (names.labels).binary_search_by_key(&found.start(), |label| label.start)
        else {
            continue;
        };
        let label = &names.labels[index];
        // A name of one label is the same on the wire, where it may have been found already.
        let earlier = &batch.found[..plain];
        let first = earlier.partition_point(|other| other.frame < label.frame);
        let mut in_frame = earlier[first..]
            .iter()
            .take_while(|other| other.frame == label.frame);
        let is_same = |other: &Found| {
            other.offset == label.offset + 1
                && matches!(other.what, What::Pattern(other)
                    if other.range().len() == found.range().len())
        };
        let is_one_label = !names.text[found.range()].contains(&b'.');
        let ends_name = found.end() == label.name_end || found.end() == label.name_end + 1;
        if ends_name && !(is_one_label && in_frame.any(is_same)) {
            batch.found.push(Found {
                frame: label.frame,
                offset: label.offset,
                stream: 0,
                message: None,
                what: What::Name(found),
            });
        }
    }
    batch.found.sort_by_key(|found| (found.frame, found.offset));
}
