//! Lines as ranges of a text.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::found::Match;

/// The line that holds `text[at]`, with its terminator.
#[inline]
pub(crate) fn line_around(text: &[u8], at: usize, terminator: u8) -> Range<usize> {
    let start = memrchr(terminator, &text[..at]).map_or(0, |before| before + 1);
    start..memchr(terminator, &text[at..]).map_or(text.len(), |end| at + end + 1)
}

/// Moves `more` into `lines`, which stay in order and distinct.
pub(crate) fn merge_lines(lines: &mut Vec<Range<usize>>, more: &mut Vec<Range<usize>>) {
    let needs_sorting = !lines.is_empty() && !more.is_empty();
    lines.append(more);
    if needs_sorting {
        lines.sort_by_key(|line| line.start);
        lines.dedup();
    }
}

/// Whether `at` lies before `horizon`, after moving that past each `settled` line begun by then.
#[inline]
pub(crate) fn is_settled(settled: &mut &[Range<usize>], horizon: &mut usize, at: usize) -> bool {
    while let [line, later @ ..] = settled
        && line.start <= at
    {
        *horizon = line.end.max(*horizon);
        *settled = later;
    }
    at < *horizon
}

/// The lines that hold `matches`, which are in order.
pub(crate) fn lines_of(
    matches: &[Match],
    text: &[u8],
    terminator: u8,
) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    matches.iter().filter_map(move |found| {
        let line = (found.start >= end).then(|| line_around(text, found.start, terminator))?;
        end = line.end;
        Some(line)
    })
}
