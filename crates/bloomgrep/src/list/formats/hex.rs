//! A pattern on each line, as `deadbeef`, `DE AD BE EF`, `de:ad`, `0xdead` or `\xde\xad`.

use std::ops::ControlFlow;

use crate::base::{NoteKind, Notifier, Result, decode_hex};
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
    let not_a_digit = |byte: u8| Err(format!("'{}' is not a hex digit", byte.escape_ascii()));
    // Nearly every line is digits alone.
    if decode_hex(line, pattern) {
        return Ok(());
    }
    let mut rest = line;
    loop {
        rest = match *rest {
            [] if pattern.is_empty() && !line.is_empty() => return Err("no digits".into()),
            [] => return Ok(()),
            [byte, ..] if is_separator(byte) => &rest[1..],
            [b'0' | b'\\', b'x' | b'X', ..] => &rest[2..],
            [high, low, ..] if decode_hex(&[high, low], pattern) => &rest[2..],
            [high, ..] if !high.is_ascii_hexdigit() => return not_a_digit(high),
            [_, low, ..] if !is_separator(low) => return not_a_digit(low),
            _ => return Err("an odd number of digits".into()),
        }
    }
}
