//! Undoes the escapes of URLs and JSON, the labels of Windows' DNS logs, and defanging.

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
        [b'\\', own @ (b'\\' | b'/' | b'"'), ..] => Some((own.into(), 2)),
        [b'\\', b'u', ..] => Some((char::from_u32(hex_value(text.get(2..6)?)?)?, 6)),
        [b'\\', b'x', ..] => Some((char::from_u32(hex_value(text.get(2..4)?)?)?, 4)),
        [b'(', b'0', b')', ..] => Some((' ', 3)),
        [b'(', b'1'..=b'9', b')', next, ..] if is_name_byte(next) => Some(('.', 3)),
        [b'(', b'1'..=b'6', b'0'..=b'9', b')', next, ..] if is_name_byte(next) => Some(('.', 4)),
        _ => match fang(text)? {
            (&[byte], len) => Some((byte.into(), len)),
            _ => None,
        },
    }
}

/// The lines of `text` that have escapes, with those undone.
pub(super) fn undone(text: &[u8], marks: &Marks, terminator: u8) -> Rewritten {
    let (mut plain, mut copied, mut line_end) = (Rewritten::default(), 0, 0);
    marks.walk(
        |index| marks.escapes.0[index],
        |at| {
            let Some((letter, len)) = escape(&text[at..]) else {
                return at + 1;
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
