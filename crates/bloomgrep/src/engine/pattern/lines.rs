//! Lines as ranges of a text.

use std::hint::select_unpredictable;
use std::ops::Range;

use memchr::{memchr, memrchr};

use super::found::Match;
use crate::engine::simd::marks_of;

/// The line that holds `text[at]`, with its terminator.
#[inline]
pub(crate) fn line_around(text: &[u8], at: usize, terminator: u8) -> Range<usize> {
    let (before, after) = text.split_at(at);
    let start = match before.last_chunk().map(|near| marks_of(terminator, near)) {
        Some(marks @ 1..) => at - marks.leading_zeros() as usize,
        _ => memrchr(terminator, before).map_or(0, |before| before + 1),
    };
    let end = match after.first_chunk().map(|near| marks_of(terminator, near)) {
        Some(marks @ 1..) => at + marks.trailing_zeros() as usize + 1,
        _ => memchr(terminator, after).map_or(text.len(), |end| at + end + 1),
    };
    start..end
}

/// The place of each terminator. Short lines share one look at the text.
#[inline]
pub(crate) fn line_ends(text: &[u8], terminator: u8) -> impl Iterator<Item = usize> {
    let (mut marks, mut base, mut unread) = (0_u64, 0, 0);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            if marks == 0 {
                let rest = &text[unread..];
                let near = rest.first_chunk().map(|near| marks_of(terminator, near));
                (marks, base, unread) = match near {
                    Some(marks @ 1..) => (marks, unread, unread + 64),
                    _ => {
                        let at = unread + memchr(terminator, rest)?;
                        (1, at, at + 1)
                    }
                };
            }
            let at = base + marks.trailing_zeros() as usize;
            marks &= marks - 1;
            Some(at)
        },
    )
}

/// Moves `more` into `lines`. Both are in order and distinct, and `lines` stay so.
pub(crate) fn merge_lines(lines: &mut Vec<Range<usize>>, more: &mut Vec<Range<usize>>) {
    let mut left = lines.len();
    if left == 0 {
        return lines.append(more);
    }
    // From the back, so that no line is overwritten before it has moved.
    let (mut right, mut filled) = (more.len(), left + more.len());
    lines.resize(filled, 0..0);
    while left > 0 && right > 0 {
        let (own, other) = (lines[left - 1].clone(), more[right - 1].clone());
        left -= usize::from(own.start >= other.start);
        right -= usize::from(other.start >= own.start);
        filled -= 1;
        lines[filled] = select_unpredictable(own.start >= other.start, own, other);
    }
    lines[..right].clone_from_slice(&more[..right]);
    lines.drain(left + right..filled);
    more.clear();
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_of_every_length_are_found_and_merged() {
        let (mut text, mut all) = (Vec::new(), Vec::new());
        for len in 0..200 {
            all.push(text.len()..text.len() + len + 1);
            text.extend(std::iter::repeat_n(b'a', len).chain(*b"\n"));
        }
        for line in &all {
            assert!(
                line.clone()
                    .all(|at| line_around(&text, at, b'\n') == *line)
            );
        }
        assert!(line_ends(&text, b'\n').eq(all.iter().map(|line| line.end - 1)));
        let mut rng = fastrand::Rng::with_seed(0);
        for count in 0..200 {
            let mut some = || {
                all[..count]
                    .iter()
                    .filter(|_| rng.bool())
                    .cloned()
                    .collect()
            };
            let (mut lines, mut more): (Vec<_>, Vec<_>) = (some(), some());
            let mut expected = all.clone();
            expected.retain(|line| lines.contains(line) || more.contains(line));
            merge_lines(&mut lines, &mut more);
            assert_eq!((lines, more), (expected, Vec::new()));
        }
    }
}
