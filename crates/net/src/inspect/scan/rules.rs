//! Evaluates the rules whose contents occur in a batch's payloads and messages.

use super::parts::matches;
use crate::inspect::batch::{Batch, Found, What};
use crate::rules::{Outcome, RuleSet, Scope, Search, Subject};
use crate::tcp::Place;

const QUIET_STREAMS: usize = 8192;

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
    let (mut seen, mut hits) = (Vec::new(), Vec::new());
    batch.quiet.resize(QUIET_STREAMS, (0, 0));
    for piece in &batch.pieces {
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
        let screen = &rules.group(&context).screen;
        let quiet = &mut batch.quiet[piece.stream as usize % QUIET_STREAMS];
        let from = if *quiet == (piece.stream, piece.offset + subject.new.start as i64) {
            subject.new.start.saturating_sub(screen.longest)
        } else {
            0
        };
        screen.find_anywhere(&subject.text[from..], &mut seen);
        if piece.stream != 0 {
            let is_quiet = seen.is_empty() && subject.new.end == subject.text.len();
            *quiet = if is_quiet {
                (piece.stream, piece.offset + subject.new.end as i64)
            } else {
                (0, 0)
            };
        }
        rules.in_payload(&subject, &mut seen, search, &mut hits);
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
    let screens = rules.ways.iter().flat_map(|way| &way.for_messages);
    let mut seen = Vec::new();
    for (screen, lane) in screens
        .zip(messages.lanes.iter().flatten())
        .filter(|(_, lane)| !lane.owners.is_empty())
    {
        let mut contents = screen
            .anywhere
            .iter()
            .flat_map(|matcher| matches(matcher, &lane.text, &lane.owners, |owner| &owner.0))
            .peekable();
        for (index, (range, message)) in lane.owners.iter().enumerate() {
            while let Some((_, found)) = contents.next_if(|&(of, _)| of == index) {
                seen.push(found.pattern());
            }
            screen.find_near(&lane.text[range.clone()], &mut seen);
            // A message's buffers of one kind follow each other.
            if lane
                .owners
                .get(index + 1)
                .is_none_or(|next| next.1 != *message)
            {
                awaiting.extend(screen.rules(&mut seen).map(|rule| (*message, rule)));
            }
        }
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
