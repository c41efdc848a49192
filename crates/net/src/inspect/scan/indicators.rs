//! Finds a feed's addresses among the ends of flows, and its names and URLs in messages.

use std::io::Write;

use bloomgrep::Matcher;

use super::parts::matches;
use crate::app::Lane;
use crate::inspect::batch::{Batch, Found, What};

pub(super) fn find(batch: &mut Batch, matcher: &Matcher) {
    let mut ends = Lane::default();
    for (frame, record) in (0..).zip(&batch.records) {
        if let Some(packet) = record.packet.filter(|_| record.role.is_first) {
            let start = ends.text.len();
            let _ = writeln!(
                ends.text,
                "{} {}",
                packet.ends.source, packet.ends.destination
            );
            ends.owners.push((start..ends.text.len(), frame));
        }
    }
    for (index, found) in matches(matcher, &ends.text, &ends.owners, |owner| &owner.0) {
        batch.found.push(Found {
            frame: ends.owners[index].1,
            offset: 0,
            stream: 0,
            what: What::Pattern(found),
            message: None,
        });
    }
    for lane in batch
        .messages
        .lanes
        .iter()
        .flatten()
        .filter(|lane| !lane.owners.is_empty())
    {
        for (index, found) in matches(matcher, &lane.text, &lane.owners, |owner| &owner.0) {
            let (range, message) = &lane.owners[index];
            // A name in a URL's path was not asked for.
            let Some(before) = lane
                .text
                .get(range.start + 1..found.start())
                .filter(|before| !before.contains(&b'/'))
            else {
                continue;
            };
            batch.found.push(Found {
                frame: batch.messages.all[*message as usize].frame,
                offset: before.len() as i64,
                stream: 0,
                what: What::Pattern(found),
                message: Some(*message),
            });
        }
    }
    batch
        .found
        .sort_by_key(|found| (found.frame, found.message));
}
