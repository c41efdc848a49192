//! Evaluates the rules whose contents occur in a batch's payloads and messages.

use super::matches;
use crate::inspect::batch::{Batch, Found, What};
use crate::rules::{Outcome, RuleSet, Scope, Search, Subject};
use crate::tcp::Place;

pub(super) fn find(batch: &mut Batch, rules: &RuleSet) {
    let mut search = Search::default();
    in_payloads(batch, rules, &mut search);
    in_messages(batch, rules, &mut search);
    batch.abandoned = search.abandoned;
    let rule = |found: &Found| {
        if let What::Rule(rule, _) = found.what {
            rule
        } else {
            0
        }
    };
    batch
        .found
        .sort_by_key(|found| (found.frame, found.message, rule(found)));
    batch
        .found
        .dedup_by_key(|found| (found.frame, found.message, rule(found)));
    batch.found.sort_by_key(|found| {
        (
            found.frame,
            found.message,
            rules.rank(rule(found)),
            found.offset,
        )
    });
}

fn in_payloads(batch: &mut Batch, rules: &RuleSet, search: &mut Search) {
    let matcher = rules.for_payloads.matcher.iter();
    let mut contents = matcher
        .flat_map(|matcher| matches(matcher, &batch.text, &batch.pieces, |piece| &piece.text))
        .peekable();
    let (mut seen, mut hits) = (Vec::new(), Vec::new());
    for (index, piece) in batch.pieces.iter().enumerate() {
        seen.clear();
        while let Some((_, found)) = contents.next_if(|&(of, _)| of == index) {
            seen.push(found.pattern());
        }
        seen.sort_unstable();
        seen.dedup();
        let record = &batch.records[piece.frame as usize];
        let (Some(context), role) = (record.context(), &record.role) else {
            continue;
        };
        let new = piece.new.start - piece.text.start..piece.new.end - piece.text.start;
        let subject = Subject {
            context,
            text: &batch.text[piece.text.clone()],
            is_first: role.is_first,
            turn_start: usize::try_from(role.turn_start - piece.offset)
                .ok()
                .filter(|&start| start <= new.start),
            new,
            scope: match (piece.stream, role.place) {
                (0, Place::Alone) => Scope::Alone,
                (0, _) => Scope::Repeat,
                _ if piece.is_payload => Scope::Segment,
                _ => Scope::Part,
            },
        };
        rules.in_payload(&subject, &seen, search, &mut hits);
        // Suricata looks at a stream from its start, and then from each message that it knows.
        let starts_chunk =
            role.is_from_start && (role.turn_start == 0 || role.standing.app.is_some());
        batch.found.extend(hits.drain(..).map(|hit| Found {
            frame: piece.frame,
            offset: piece.offset + hit.start as i64,
            stream: 0,
            message: None,
            what: What::Rule(
                hit.rule,
                if hit.outcome == Outcome::HoldsTwice && !starts_chunk {
                    Outcome::Holds
                } else {
                    hit.outcome
                },
            ),
        }));
    }
}

fn in_messages(batch: &mut Batch, rules: &RuleSet, search: &mut Search) {
    let (messages, mut awaiting, mut hits) = (&batch.messages, Vec::new(), Vec::new());
    for (screen, lane) in rules.for_messages.iter().zip(&messages.lanes) {
        let Some(matcher) = screen.matcher.as_ref().filter(|_| !lane.owners.is_empty()) else {
            continue;
        };
        let mut seen: Vec<_> = matches(matcher, &lane.text, &lane.owners, |owner| &owner.0)
            .map(|(index, found)| (lane.owners[index].1, found.pattern()))
            .collect();
        seen.sort_unstable();
        seen.dedup();
        awaiting.extend(seen.into_iter().flat_map(|(message, pattern)| {
            screen.by_pattern[pattern]
                .iter()
                .map(move |&rule| (message, rule))
        }));
    }
    awaiting.sort_unstable();
    let mut awaiting = awaiting.into_iter().peekable();
    for (index, message) in (0..).zip(&messages.all) {
        let own =
            std::iter::from_fn(|| awaiting.next_if(|&(of, _)| of == index)).map(|(_, rule)| rule);
        rules.in_message((message, messages), own, search, &mut hits);
        batch.found.extend(hits.drain(..).map(|hit| Found {
            frame: message.frame,
            offset: hit.start as i64,
            stream: 0,
            what: What::Rule(hit.rule, hit.outcome),
            message: Some(index),
        }));
    }
}
