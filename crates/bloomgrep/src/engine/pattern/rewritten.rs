//! A text made from another, with a map back to the offsets there.

use std::ops::Range;

use super::found::Match;

/// A run of equal steps, each of which made `made` bytes out of `taken`.
#[derive(Clone, Copy)]
struct Run {
    start: usize,
    source: usize,
    made: u32,
    taken: u32,
}

#[derive(Default)]
pub(crate) struct Rewritten {
    pub text: Vec<u8>,
    runs: Vec<Run>,
    /// Where the last run ends in the source.
    source_end: usize,
}

impl Rewritten {
    /// Adds `bytes`, made `made` at a time from each `taken` of those in `source`.
    #[inline]
    pub fn push_steps(&mut self, bytes: &[u8], source: Range<usize>, (made, taken): (u32, u32)) {
        if bytes.is_empty() {
            return;
        }
        let goes_on =
            |last: &Run| (last.made, last.taken, self.source_end) == (made, taken, source.start);
        if !self.runs.last().is_some_and(goes_on) {
            self.runs.push(Run {
                start: self.text.len(),
                source: source.start,
                made,
                taken,
            });
        }
        self.text.extend_from_slice(bytes);
        self.source_end = source.end;
    }

    /// Adds `bytes`, which together stand for `source`.
    #[inline]
    pub fn push(&mut self, bytes: &[u8], source: Range<usize>) {
        let step = (bytes.len() as u32, source.len() as u32);
        self.push_steps(bytes, source, step);
    }

    #[inline]
    pub fn copy(&mut self, source: &[u8], range: Range<usize>) {
        self.push_steps(&source[range.clone()], range, (1, 1));
    }

    /// The bytes that `range` was made from. A part of a step has its share of them.
    pub fn source_of(&self, range: Range<usize>) -> Range<usize> {
        // The run that holds the byte `at`, and `offset` in it as a fraction.
        let scaled = |at: usize, offset: usize| {
            let run = self.runs[self.runs.partition_point(|run| run.start <= at) - 1];
            (
                run.source,
                (offset - run.start) * run.taken as usize,
                run.made as usize,
            )
        };
        let (source, share, of) = scaled(range.start, range.start);
        let start = source + share / of;
        if range.is_empty() {
            return start..start;
        }
        let (source, share, of) = scaled(range.end - 1, range.end);
        start..source + share.div_ceil(of)
    }

    /// Where the bytes stand that were made from nothing, in order.
    pub fn insertions(&self) -> impl Iterator<Item = usize> {
        let ends = (self.runs.iter().skip(1).map(|run| run.start)).chain([self.text.len()]);
        let runs = self.runs.iter().zip(ends);
        (runs.filter(|(run, _)| run.taken == 0)).flat_map(|(run, end)| run.start..end)
    }

    /// Moves matches in this text to their places in the source.
    pub fn restore(&self, matches: &mut [Match]) {
        matches
            .iter_mut()
            .for_each(|found| *found = found.moved_to(self.source_of(found.range())));
    }

    /// Like [`source_of`](Self::source_of), but a part of a step stands for all of it.
    pub fn covering(&self, range: Range<usize>) -> Range<usize> {
        let step = |at: usize| {
            let run = self.runs[self.runs.partition_point(|run| run.start <= at) - 1];
            let start = run.source + (at - run.start) / run.made as usize * run.taken as usize;
            start..start + run.taken as usize
        };
        let start = step(range.start).start;
        start..if range.is_empty() {
            start
        } else {
            step(range.end - 1).end
        }
    }

    /// Moves matches to the whole steps that they touch. Unless they are `overlapping`, two that
    /// share a step leave it to the first.
    pub fn restore_whole(&self, matches: &mut Vec<Match>, overlapping: bool) {
        let mut taken = 0;
        matches.retain_mut(|found| {
            let (range, was_empty) = (self.covering(found.range()), found.range().is_empty());
            let start = range.start.max(taken);
            taken = if overlapping { 0 } else { range.end.max(start) };
            *found = found.moved_to(start..range.end.max(start));
            was_empty || start < range.end
        });
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.runs.clear();
    }
}
