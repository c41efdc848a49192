//! A pattern on each line, as `deadbeef`, `DE AD BE EF`, `de:ad`, `0xdead` or `\xde\xad`.

use std::ops::ControlFlow;

use crate::base::{NoteKind, Notifier, Result};
use crate::input::Region;
use crate::list::records::{RecordWriter, Records};
use crate::list::text::bad_line;
use crate::list::{remarks, text};

pub(super) fn convert(list: &Region, keep_blank: bool, notes: &Notifier) -> Result<Records> {
    let mut records = RecordWriter::default();
    let mut pattern = Vec::new();
    let lines = text::for_each_line(list, |number, line| {
        let line = text::trim(line);
        if line.is_empty() && !keep_blank {
            remarks::note_line(NoteKind::Blank, number, notes);
        } else if !line.starts_with(b"#") {
            pattern.clear();
            parse(line, &mut pattern).map_err(|cause| {
                bad_line(
                    number,
                    format_args!("bad hex {}: {cause}", text::quoted(line)),
                )
            })?;
            records.push(number, &pattern, b"")?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    records.finish(lines)
}

fn parse(line: &[u8], pattern: &mut Vec<u8>) -> std::result::Result<(), String> {
    let is_separator = |byte: u8| b" \t:,-".contains(&byte);
    let digit = |byte: u8| match char::from(byte).to_digit(16) {
        Some(value) => Ok(value as u8),
        None => Err(format!("'{}' is not a hex digit", byte.escape_ascii())),
    };
    // Nearly every line is digits alone, which need no branch each.
    let (pairs, odd) = line.as_chunks();
    if odd.is_empty()
        && line
            .iter()
            .fold(true, |all, byte| all & byte.is_ascii_hexdigit())
    {
        let value = |digit: u8| (digit & 15) + 9 * (digit >> 6);
        pattern.extend(
            pairs
                .iter()
                .map(|&[high, low]| value(high) << 4 | value(low)),
        );
        return Ok(());
    }
    let mut rest = line;
    loop {
        rest = match *rest {
            [] if pattern.is_empty() && !line.is_empty() => return Err("no digits".into()),
            [] => return Ok(()),
            [byte, ..] if is_separator(byte) => &rest[1..],
            [b'0' | b'\\', b'x' | b'X', ..] => &rest[2..],
            [high, low, ..] if !is_separator(low) => {
                pattern.push(digit(high)? << 4 | digit(low)?);
                &rest[2..]
            }
            [high, ..] => return digit(high).and(Err("an odd number of digits".into())),
        }
    }
}
