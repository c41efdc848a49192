//! Finds the targets of a list, or of one part of a reference, in a text of sequences.

use std::ops::Range;

use bloomgrep::Matcher;
use bloomgrep::internal::{Scratch, find_all_overlapping};

use crate::names::{Found, Origin};
use crate::near::Near;

#[derive(Default)]
pub(crate) struct Finder {
    pub exact: Option<Exact>,
    pub near: Option<Near>,
    /// The place in the whole reference at which this part starts.
    pub first_place: u64,
}

pub(crate) enum Exact {
    /// With an origin for each of its patterns, if targets are named.
    Listed(Matcher, Vec<Origin>),
    Kmers(Matcher),
}

/// One thread's buffers.
#[derive(Default)]
pub(crate) struct Buffers {
    scratch: Scratch,
    lines: Vec<Range<usize>>,
}

impl Finder {
    /// The engine's tier for k-mers reads any case, and U.
    pub fn needs_normal_text(&self) -> bool {
        !matches!((&self.exact, &self.near), (Some(Exact::Kmers(_)), None))
    }

    /// Visits a place in each line that has a target. Some come twice, and in no order. `visit`
    /// returns the end of that line.
    pub fn find_lines(
        &self,
        text: &[u8],
        buffers: &mut Buffers,
        mut visit: impl FnMut(usize) -> usize,
    ) {
        if let Some(Exact::Listed(matcher, _) | Exact::Kmers(matcher)) = &self.exact {
            matcher.matching_lines(text, &mut buffers.scratch, &mut buffers.lines);
            buffers.lines.iter().for_each(|line| _ = visit(line.start));
        }
        if let Some(near) = &self.near {
            near.scan(text, |found| visit(found.start as usize));
        }
    }

    /// Appends every match that starts in `starts`, in no order. None is longer than `longest`.
    pub fn find_all(
        &self,
        text: &[u8],
        starts: Range<usize>,
        longest: usize,
        all: &mut Vec<Found>,
    ) {
        let text = &text[starts.start..text.len().min(starts.end + longest)];
        let mut add = |found: Found| {
            if (found.start as usize) < starts.len() {
                all.push(Found {
                    start: found.start + starts.start as u64,
                    target: found.target + self.first_place,
                    ..found
                });
            }
        };
        match &self.exact {
            Some(Exact::Kmers(matcher)) => find_all_overlapping(matcher, text)
                .for_each(|own| add(Found::new(own.range(), own.pattern(), own.is_reverse()))),
            Some(Exact::Listed(matcher, origins)) => {
                for own in find_all_overlapping(matcher, text) {
                    let first = origins.get(own.pattern()).copied().unwrap_or_default();
                    let next =
                        |origin: &Origin| (origin.next != 0).then(|| origins[origin.next as usize]);
                    for origin in std::iter::successors(Some(first), next) {
                        add(Found::new(
                            own.range(),
                            origin.label as usize,
                            origin.is_reverse,
                        ));
                    }
                }
            }
            None => {}
        }
        if let Some(near) = &self.near {
            near.scan(text, |found| {
                add(found);
                0
            });
        }
    }
}
