//! The second step, on any thread: the engine searches a batch.

use bloomgrep::{Match, Matcher};

use super::batch::{Batch, Found, Piece, What};
use super::signatures::Kind;
use crate::rules::{RuleSet, Scope, Subject};

pub(super) fn scan(batch: &mut Batch, longest: bool) {
    let Some(signatures) = batch.signatures.clone() else {
        return;
    };
    match &signatures.0 {
        Kind::List { matcher, dns } => {
            find_patterns(batch, matcher, longest);
            if let Some(matcher) = dns {
                find_names(batch, matcher);
            }
        }
        Kind::Rules(rules) => find_rules(batch, rules),
    }
}

/// The matches that lie within one piece, in order, each with that piece's index.
fn matches<'a>(
    matcher: &'a Matcher,
    text: &'a [u8],
    pieces: &'a [Piece],
) -> impl Iterator<Item = (usize, Match)> {
    let mut index = 0;
    matcher
        .find_overlapping_iter(text)
        .filter_map(move |found| {
            while pieces.get(index)?.text.end <= found.start() {
                index += 1;
            }
            let text = &pieces[index].text;
            let is_inside = text.start <= found.start() && found.end() <= text.end;
            (is_inside && found.start() < found.end()).then_some((index, found))
        })
}

fn find_patterns(batch: &mut Batch, matcher: &Matcher, longest: bool) {
    let mut last_start = None;
    for (index, found) in matches(matcher, &batch.text, &batch.pieces) {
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
            what: What::Pattern(found),
        });
    }
}

fn find_names(batch: &mut Batch, matcher: &Matcher) {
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
                what: What::Name(found),
            });
        }
    }
    batch.found.sort_by_key(|found| (found.frame, found.offset));
}

fn find_rules(batch: &mut Batch, rules: &RuleSet) {
    let mut contents = matches(rules.matcher(), &batch.text, &batch.pieces).peekable();
    let (mut seen, mut hits) = (Vec::new(), Vec::new());
    for (index, piece) in batch.pieces.iter().enumerate() {
        seen.clear();
        while let Some((_, found)) = contents.next_if(|&(of, _)| of == index) {
            seen.push(found.pattern());
        }
        let record = &batch.records[piece.frame as usize];
        let Some(packet) = record
            .packet
            .filter(|_| piece.stream == 0 || !piece.new.is_empty())
        else {
            continue;
        };
        seen.sort_unstable();
        seen.dedup();
        let new = piece.new.start - piece.text.start..piece.new.end - piece.text.start;
        let subject = Subject {
            ends: packet.ends,
            transport: packet.transport,
            to_server: record.role.to_server,
            established: record.role.established,
            text: &batch.text[piece.text.clone()],
            scope: if piece.stream == 0 {
                Scope::Packet
            } else {
                Scope::Stream { new }
            },
        };
        rules.evaluate(&subject, &seen, &mut hits);
        batch.found.extend(hits.drain(..).map(|hit| Found {
            frame: piece.frame,
            offset: piece.offset + hit.start as i64,
            stream: 0,
            what: What::Rule(hit.rule),
        }));
    }
    let key = |found: &Found| match found.what {
        What::Rule(rule) => (found.frame, found.offset, rule),
        _ => (found.frame, found.offset, 0),
    };
    batch.found.sort_by_key(key);
    batch.found.dedup_by_key(|found| key(found));
}
