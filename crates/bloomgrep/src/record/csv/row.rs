//! Reads one row, however it is quoted.

use std::ops::Range;

use memchr::{memchr, memchr3};

use crate::record::values::Fault;

/// The quote that closes the cell which the one at `open` begins.
pub(super) fn closing_quote(text: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Where the next row starts, after one whose text ends at `end`.
#[inline(always)]
pub(in crate::record) fn after_line_end(text: &[u8], end: usize) -> usize {
    text.len()
        .min(end + 1 + usize::from(text[end..].starts_with(b"\r\n")))
}

/// Replaces `cells` with those of the row at `at`, each with any quotes. Returns the end of its text.
pub(super) fn read_row(
    text: &[u8],
    mut at: usize,
    (delimiter, quoting): (u8, bool),
    cells: &mut Vec<Range<usize>>,
) -> (usize, Option<Fault>) {
    let separator = |from: usize| {
        memchr3(delimiter, b'\n', b'\r', &text[from..]).map_or(text.len(), |len| from + len)
    };
    let mut fault = None;
    cells.clear();
    loop {
        let open = at + text[at..].iter().take_while(|&&byte| byte == b' ').count();
        let end;
        if quoting && text.get(open) == Some(&b'"') {
            let Some(close) = closing_quote(text, open) else {
                return (text.len(), Some(Fault::OpenQuote));
            };
            end = separator(close);
            if text[close + 1..end].iter().any(|&byte| byte != b' ') {
                fault = Some(Fault::AfterQuote);
            }
            cells.push(open..close + 1);
        } else {
            end = separator(at);
            cells.push(at..end);
        }
        if text.get(end) != Some(&delimiter) {
            return (end, fault);
        }
        at = end + 1;
    }
}
