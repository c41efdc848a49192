//! The lines around selected ones.
//!
//! A worker cannot know what the chunks beside its own select. So it keeps every line that could
//! be context ([`Context::surround`]), and those that turn out to be are picked in order.

use std::collections::VecDeque;
use std::ops::Range;

use memchr::{memchr_iter, memrchr_iter};

use super::sink::Line;
use crate::engine::pattern::Match;

/// How many lines are reported on each side of a selected one.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub before: usize,
    pub after: usize,
}

impl Context {
    pub(super) fn is_wanted(self) -> bool {
        self.before > 0 || self.after > 0
    }

    /// The two ends of `gap`, a stretch of whole lines, that are context if the lines beside it
    /// are selected. They do not overlap.
    pub(super) fn surround(
        self,
        text: &[u8],
        gap: Range<usize>,
        terminator: u8,
    ) -> [Range<usize>; 2] {
        let head_end = match self.after.checked_sub(1) {
            None => gap.start,
            Some(last) => (memchr_iter(terminator, &text[gap.clone()]).nth(last))
                .map_or(gap.end, |at| gap.start + at + 1),
        };
        let tail_start = match self.before.checked_sub(1) {
            Some(last) if head_end < gap.end => {
                (memrchr_iter(terminator, &text[head_end..gap.end - 1]).nth(last))
                    .map_or(head_end, |at| head_end + at + 1)
            }
            _ => gap.end,
        };
        [gap.start..head_end, tail_start..gap.end]
    }
}

/// Copies of the latest lines that were not reported, in case the next one is selected.
#[derive(Default)]
pub(super) struct Backlog {
    lines: VecDeque<Saved>,
}

#[derive(Default)]
struct Saved {
    text: Vec<u8>,
    matches: Vec<Match>,
    number: Option<u64>,
    offset: u64,
    start: usize,
    binary: bool,
    terminator: u8,
}

impl Backlog {
    pub(super) fn push(&mut self, line: &Line<'_>, limit: usize) {
        if limit == 0 {
            return;
        }
        let oldest = (self.lines.len() == limit).then(|| self.lines.pop_front());
        let mut saved = oldest.flatten().unwrap_or_default();
        line.text.clone_into(&mut saved.text);
        line.matches.clone_into(&mut saved.matches);
        self.lines.push_back(Saved {
            number: line.number,
            offset: line.offset,
            start: line.start,
            binary: line.binary,
            terminator: line.terminator,
            ..saved
        });
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.lines.iter().map(|saved| Line {
            text: &saved.text,
            matches: &saved.matches,
            number: saved.number,
            offset: saved.offset,
            start: saved.start,
            binary: saved.binary,
            ascii: false,
            matcher: None,
            empty: None,
            labels: None,
            terminator: saved.terminator,
        })
    }

    pub(super) fn clear(&mut self) {
        self.lines.clear();
    }
}
