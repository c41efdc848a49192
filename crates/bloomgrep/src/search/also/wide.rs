//! The stretches of a text that can be read as UTF-16LE.

use crate::engine::pattern::Rewritten;

/// Each stretch that starts at an offset of this `parity`, as a line of UTF-8. Unless `in_full`,
/// only Latin-1 counts, which spares taking all plain text for Chinese.
pub(super) fn decoded(text: &[u8], parity: usize, in_full: bool, terminator: u8) -> Rewritten {
    let (mut lines, mut at) = (Rewritten::default(), parity);
    let unit = |at: usize| {
        text.get(at..at + 2)
            .map(|pair| u16::from_le_bytes([pair[0], pair[1]]))
    };
    while at + 1 < text.len() {
        if !in_full {
            let Some(zero) = memchr::memchr(0, &text[at + 1..]) else {
                break;
            };
            at += zero.next_multiple_of(2);
        }
        let start = at;
        while let Some(Ok(letter)) =
            char::decode_utf16([at, at + 2].into_iter().map_while(unit)).next()
            && letter >= '\t'
            && (in_full || letter <= '\u{ff}')
        {
            let len = 2 * letter.len_utf16();
            lines.push(letter.encode_utf8(&mut [0; 4]).as_bytes(), at..at + len);
            at += len;
        }
        if at > start {
            lines.push(&[terminator], at..at);
        }
        at += 2;
        while unit(at) == Some(0) {
            at += 2;
        }
    }
    lines
}
