//! A pattern on each line, as `deadbeef`, `DE AD BE EF`, `de:ad`, `0xdead` or `\xde\xad`.

use std::ops::ControlFlow;

use crate::base::{NoteKind, Notifier, Result, decode_hex};
use crate::input::Region;
use crate::list::records::{RecordWriter, Records};
use crate::list::{remarks, text};
use crate::signature::hex_bytes;

/// With `decodes`, the patterns become fixed strings, unless one has a wildcard.
pub(super) fn convert(
    list: &Region,
    keep_blank: bool,
    decodes: bool,
    notes: &Notifier,
) -> Result<Records> {
    let (mut records, mut pattern, mut has_wildcard) = (RecordWriter::default(), Vec::new(), false);
    let lines = text::for_each_line(list, |number, whole| {
        let line = text::trim(whole);
        if line.is_empty() && !keep_blank {
            remarks::note_line(NoteKind::Blank, number, notes);
        } else if !line.starts_with(b"#") {
            pattern.clear();
            // Nearly every line is digits alone.
            if decodes && !decode_hex(line, &mut pattern) {
                match hex_bytes(line)
                    .map_err(|fault| text::bad_pattern(number, whole, line, fault))?
                {
                    Some(bytes) => pattern = bytes,
                    None => {
                        has_wildcard = true;
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
            records.push(number, if decodes { &pattern } else { line }, b"")?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    if has_wildcard {
        return convert(list, keep_blank, false, notes);
    }
    let mut records = records.finish(lines)?;
    records.is_decoded = decodes;
    Ok(records)
}
