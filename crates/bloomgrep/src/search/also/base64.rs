//! The stretches of a text that can be read as base64.

use std::ops::Range;

use crate::engine::pattern::Rewritten;
use crate::input::{base64_value, is_full_base64_line};

/// The runs of at least `least` digits. A run goes on past the end of a wrapped line, which
/// JSON writes as an escape.
pub(super) fn runs(text: &[u8], least: usize) -> Vec<Range<usize>> {
    let is_digit = |byte: &&u8| base64_value(**byte).is_some();
    let (mut runs, mut start, mut end) = (Vec::new(), 0, 0);
    while end < text.len() {
        end += text[end..].iter().take_while(is_digit).count();
        let line_end = [&b"\n"[..], b"\r\n", br"\n", br"\r\n"]
            .into_iter()
            .find(|own| text[end..].starts_with(own));
        match line_end.filter(|_| is_full_base64_line(&text[..end])) {
            Some(own) if end + own.len() < text.len() => end += own.len(),
            _ => {
                runs.extend((end - start >= least).then_some(start..end));
                (start, end) = (end + 1, end + 1);
            }
        }
    }
    runs
}

/// The bytes of each run without its first `skipped` digits, as a line.
pub(super) fn decoded(
    text: &[u8],
    runs: &[Range<usize>],
    skipped: usize,
    terminator: u8,
) -> Rewritten {
    let mut lines = Rewritten::default();
    for run in runs {
        let digits = run
            .clone()
            .filter(|&at| at == run.start || text[at - 1] != b'\\')
            .filter_map(|at| Some((at, base64_value(text[at])?)));
        let (mut group, mut count, mut source) = (0u32, 0, 0..0);
        for (at, value) in digits.skip(skipped) {
            source = if count == 0 { at } else { source.start }..at + 1;
            (group, count) = (group << 6 | u32::from(value), count + 1);
            // The bytes of a group that a line's end divides are placed before that end.
            if count == 4 {
                let is_divided = source.len() > 4;
                let before_end = || {
                    text[source.clone()]
                        .iter()
                        .take_while(|&&byte| byte > b' ')
                        .count()
                };
                let len = if is_divided { before_end() } else { 4 };
                lines.push(&group.to_be_bytes()[1..], source.start..source.start + len);
                count = 0;
            }
        }
        if count > 1 {
            lines.push(
                &(group << (6 * (4 - count))).to_be_bytes()[1..count],
                source,
            );
        }
        lines.push(&[terminator], run.end..run.end);
    }
    lines
}
