//! Where a table's last whole row ends.

use std::ops::Range;

use memchr::{memchr, memrchr, memrchr2};

use super::row::closing_quote;

/// `bytes` begin with a row.
pub(in crate::record) fn last_end(bytes: &[u8], delimiter: u8) -> Option<usize> {
    let is_separator = |byte: &u8| [delimiter, b'\n', b'\r'].contains(byte);
    let (mut unread, mut before) = (bytes.len(), bytes.len());
    // An odd run of quotes after an ordinary byte either closes a cell or is text in one without
    // quotes. So what follows it is outside quotes, whatever came before.
    while let Some(last) = memrchr(b'"', &bytes[..before]) {
        let run = bytes[..=last]
            .iter()
            .rev()
            .take_while(|&&byte| byte == b'"')
            .count();
        before = last + 1 - run;
        let is_after_text = bytes[..before]
            .last()
            .is_some_and(|byte| *byte != b' ' && !is_separator(byte));
        if run % 2 == 1 && is_after_text {
            if let Some(end) = last_end_from_outside(bytes, last + 1..unread, is_separator) {
                return Some(end);
            }
            unread = last + 1;
        }
    }
    last_end_from_outside(bytes, 0..unread, is_separator)
}

fn last_end_from_outside(
    bytes: &[u8],
    Range { mut start, end }: Range<usize>,
    is_separator: impl Fn(&u8) -> bool,
) -> Option<usize> {
    let mut found = None;
    while start < end {
        let quote = memchr(b'"', &bytes[start..end]).map_or(end, |at| start + at);
        found = memrchr2(b'\n', b'\r', &bytes[start..quote])
            .map(|at| start + at + 1)
            .or(found);
        let opens = || {
            bytes[..quote]
                .iter()
                .rfind(|&&byte| byte != b' ')
                .is_none_or(&is_separator)
        };
        start = 1 + if quote < end && opens() {
            closing_quote(&bytes[..end], quote).unwrap_or(end)
        } else {
            quote
        };
    }
    found
}
