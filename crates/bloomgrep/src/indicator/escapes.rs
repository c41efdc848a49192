//! Undoes the escapes of URLs, JSON, HTML, mail and syslog, the labels of DNS logs, and defanging.

use std::ops::Range;

use super::entry::fang;
use super::marks::Marks;
use crate::base::decode_hex;
use crate::engine::pattern::{Rewritten, first_char, is_name_byte, line_around};

fn hex_value(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| {
        Some(value << 4 | char::from(digit).to_digit(16)?)
    })
}

/// The character that an escape at the start of `text` stands for, and the escape's length.
fn escape(text: &[u8]) -> Option<(char, usize)> {
    match *text {
        [b'%', ..] => {
            let (mut bytes, mut escapes) = (Vec::new(), text.chunks_exact(3).take(4));
            match hex_value(text.get(1..3)?)? as u8 {
                byte @ ..0x80 => return Some((byte.into(), 3)),
                _ => escapes.all(|own| own[0] == b'%' && decode_hex(&own[1..], &mut bytes)),
            };
            first_char(&bytes).map(|letter| (letter, 3 * letter.len_utf8()))
        }
        [b'\\', b'n' | b'r' | b't' | b'b' | b'f', ..] => Some((' ', 2)),
        [b'\\', own @ (b'\\' | b'/' | b'"' | b'='), ..] => Some((own.into(), 2)),
        [b'\\', b'u', ..] => Some((char::from_u32(hex_value(text.get(2..6)?)?)?, 6)),
        [b'\\', b'x', ..] => {
            let value = hex_value(text.get(2..4)?)?;
            // In a DNS message, each label follows its length.
            let is_length = (1..32).contains(&value)
                && text
                    .get(4 + value as usize..)
                    .is_some_and(|rest| rest.starts_with(b"\\x"));
            Some((
                if is_length {
                    '.'
                } else {
                    char::from_u32(value)?
                },
                4,
            ))
        }
        [b'#', b'0', b'1', b'1' | b'2' | b'5', ..] => Some((' ', 4)),
        [b'=', b'3', b'D', ..] => Some(('=', 3)),
        [b'=', b'2', b'E', ..] => Some(('.', 3)),
        [b'&', b'a', b'm', b'p', b';', ..] => Some(('&', 5)),
        [b'&', b'#', ..] => {
            let end = text.iter().take(10).position(|&byte| byte == b';')?;
            let value = match &text[2..end] {
                [b'x' | b'X', digits @ ..] => hex_value(digits)?,
                digits => str::from_utf8(digits).ok()?.parse().ok()?,
            };
            Some((char::from_u32(value)?, end + 1))
        }
        // A terminal's colour.
        [b'[', b'0'..=b'9' | b'm', ..] => {
            let len = text[1..]
                .iter()
                .take(20)
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b';'))
                .count();
            (text.get(1 + len) == Some(&b'm')).then_some((' ', len + 2))
        }
        [b'(', b'0', b')', ..] => Some((' ', 3)),
        [b'(', b'1'..=b'9', b')', next, ..] if is_name_byte(next) => Some(('.', 3)),
        [b'(', b'1'..=b'6', b'0'..=b'9', b')', next, ..] if is_name_byte(next) => Some(('.', 4)),
        _ => match fang(text)? {
            (&[byte], len) => Some((byte.into(), len)),
            _ => None,
        },
    }
}

/// What a log puts between a URL's host and its path, with the path's first `/`, if it has its mark
/// at `at`: a usual port, or the end of one field and the start of the next.
fn joint(text: &[u8], at: usize) -> Option<Range<usize>> {
    const JOINTS: [(&[u8], usize); 7] = [
        (b":80/", 0),
        (b":443/", 0),
        (b"\t/", 0),
        (br#"","uri":"/"#, 2),
        (br#"","url":"/"#, 2),
        (br#"", "uri": "/"#, 3),
        (br#"", "url": "/"#, 3),
    ];
    JOINTS.into_iter().find_map(|(own, before)| {
        let start = at.checked_sub(before)?;
        let follows_host = text[..start].last()?.is_ascii_alphanumeric();
        (follows_host && text[start..].starts_with(own)).then(|| start..start + own.len())
    })
}

/// The lines of `text` that have escapes, with those undone.
pub(super) fn undone(text: &[u8], marks: &Marks, terminator: u8) -> Rewritten {
    let (mut plain, mut copied, mut line_end) = (Rewritten::default(), 0, 0);
    marks.walk(
        |index| marks.escapes.0[index],
        |at| {
            let joint = || joint(text, at).filter(|own| marks.joins_urls && own.start >= copied);
            let (letter, at, len) = match escape(&text[at..]) {
                Some((letter, len)) => (letter, at, len),
                None => match joint() {
                    Some(own) => ('/', own.start, own.len()),
                    None => return at + 1,
                },
            };
            if at >= line_end {
                plain.copy(text, copied..line_end);
                let line = line_around(text, at, terminator);
                (copied, line_end) = (line.start, line.end);
            }
            plain.copy(text, copied..at);
            copied = at + len;
            let letter = if letter == char::from(terminator) {
                ' '
            } else {
                letter
            };
            plain.push(letter.encode_utf8(&mut [0; 4]).as_bytes(), at..copied);
            copied
        },
    );
    plain.copy(text, copied..line_end.max(copied));
    plain
}
