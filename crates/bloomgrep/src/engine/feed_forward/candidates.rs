//! Collects the lines that pass the screen, and records their windows.

use std::ops::Range;

use super::second_filter::SecondFilter;
use crate::engine::pattern::{is_settled, line_around, merge_lines, rehash};
use crate::engine::screen::WindowVisitor;

/// Windows that a thread gathers before it locks the second filter. They take 32 KiB, an unmeasured
/// choice between locking often and holding the lock long.
const RECORDED_TOGETHER: usize = 4096;

pub(super) struct Candidates<'a> {
    text: &'a [u8],
    terminator: u8,
    /// Lines that are known to match, from the current position on.
    settled: &'a [Range<usize>],
    horizon: usize,
    lines: Vec<Range<usize>>,
    second: &'a SecondFilter,
    windows: Vec<u64>,
    /// Keeps runs and periodic text from recording one window at every byte.
    recent: [Option<u64>; 64],
}

impl<'a> Candidates<'a> {
    pub fn new(text: &'a [u8], terminator: u8, second: &'a SecondFilter) -> Self {
        Self {
            text,
            terminator,
            settled: &[],
            horizon: 0,
            lines: Vec::new(),
            second,
            windows: Vec::new(),
            recent: [None; _],
        }
    }

    /// Adds to `lines` those that `scan` visits in one pass, unless they are `settled`.
    pub fn pass(
        &mut self,
        settled: &'a [Range<usize>],
        lines: &mut Vec<Range<usize>>,
        scan: impl FnOnce(&mut Self),
    ) {
        (self.settled, self.horizon) = (settled, 0);
        scan(self);
        merge_lines(lines, &mut self.lines);
        self.second.record(&mut self.windows);
    }
}

impl WindowVisitor for Candidates<'_> {
    fn horizon(&self) -> usize {
        self.horizon
    }

    #[inline]
    fn window(&mut self, start: usize, hash: u64) {
        if is_settled(&mut self.settled, &mut self.horizon, start) {
            return;
        }
        if self.recent[hash as usize % 64].replace(hash) != Some(hash) {
            self.windows.push(rehash(hash));
            if self.windows.len() == RECORDED_TOGETHER {
                self.second.record(&mut self.windows);
            }
        }
        if self.lines.last().is_none_or(|line| line.end <= start) {
            self.lines
                .push(line_around(self.text, start, self.terminator));
        }
    }

    fn windows(&mut self, starts: &[usize], hashes: &[u64], _: usize, _: usize) {
        for (&start, &hash) in starts.iter().zip(hashes) {
            self.window(start, hash);
        }
    }
}
