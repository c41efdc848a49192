//! FASTQ: a header, a sequence, a `+` line, and a quality for each base.

use bloomgrep::internal::{Span, split_lines};

use super::batch::{Parsed, Record};

const CUT: &str = "the file ends in the middle of this record";

/// Appends the whole records of `text`, which starts at one. Returns where they end.
pub(super) fn parse(
    text: &[u8],
    at_end: bool,
    lines: &mut Vec<Span>,
    records: &mut Vec<Record>,
) -> Parsed {
    lines.clear();
    split_lines(text, lines);
    if text.last() != Some(&b'\n') {
        lines.pop();
    }
    let (mut rest, mut used) = (&lines[..], 0);
    while let Some(&first) = rest.first() {
        let count = if let Some(record) = rest.first_chunk().and_then(|four| plain(text, four)) {
            records.push(record);
            4
        } else if trimmed(text, first).is_empty() {
            1
        } else {
            match general(text, rest, at_end)? {
                Some((record, count)) => {
                    records.push(record);
                    count
                }
                None if at_end => return Err(CUT.into()),
                None => break,
            }
        };
        used = after(rest[count - 1]) as usize;
        rest = &rest[count..];
    }
    Ok(used)
}

fn after(line: Span) -> u32 {
    line.start + line.len + 1
}

fn trimmed(text: &[u8], line: Span) -> &[u8] {
    text[line.range()].trim_ascii()
}

/// The usual record, of four lines.
#[inline]
fn plain(text: &[u8], &[header, sequence, plus, quality]: &[Span; 4]) -> Option<Record> {
    let first = |line: Span| text[line.start as usize];
    if first(header) != b'@' || first(plus) != b'+' || first(sequence) <= b'@' {
        return None;
    }
    // The byte before an empty line is the end of the line before.
    let last = |line: Span| text[(line.start + line.len) as usize - 1];
    let len = |line: Span| line.len - u32::from(last(line) == b'\r');
    let is_padded = |line: Span| text[(line.start + len(line)) as usize - 1] <= b' ';
    let is_plain = len(sequence) == len(quality) && !is_padded(sequence) && !is_padded(quality);
    is_plain.then(|| Record {
        start: header.start,
        sequence: sequence.start,
        sequence_end: sequence.start + len(sequence),
        end: after(quality),
        wrapped: false,
    })
}

/// Any record, and how many of `lines` it takes. `None` if they end before it does.
fn general(text: &[u8], lines: &[Span], at_end: bool) -> Result<Option<(Record, usize)>, String> {
    let first = |line: &Span| text[line.start as usize];
    if first(&lines[0]) != b'@' {
        let found = first(&lines[0]).escape_ascii();
        return Err(format!("a FASTQ record starts with '@', not '{found}'"));
    }
    let is_mark = |line: &Span| matches!(first(line), b'+' | b'@');
    let Some(plus) = lines[1..].iter().position(is_mark).map(|at| at + 1) else {
        return Ok(None);
    };
    if first(&lines[plus]) == b'@' {
        return Err("the record is cut short: it has no '+' line".into());
    }
    if plus == 1 {
        return Err("the record has no sequence line".into());
    }
    let len = |line: &Span| trimmed(text, *line).len();
    let bases: usize = lines[1..plus].iter().map(len).sum();

    let (mut qualities, mut count) = (0, plus + 1);
    while count == plus + 1 || qualities < bases {
        let Some(line) = lines.get(count) else {
            if at_end && count >= 2 * plus {
                break;
            }
            return Ok(None);
        };
        // Short qualities must not swallow the next record. So if they have more lines than the
        // sequence, those must be wrapped at one width, and come to the right length.
        let (width, left) = (len(&lines[plus + 1]), bases.saturating_sub(qualities));
        let is_wrapped = width > 0 && len(line) == width.min(left);
        if count >= 2 * plus {
            // A header is told from qualities by the record that follows it.
            let record = lines[count..].first_chunk().filter(|_| first(line) == b'@');
            if is_wrapped && first(line) == b'@' && record.is_none() && !at_end {
                return Ok(None);
            } else if !is_wrapped || record.is_some_and(|four| plain(text, four).is_some()) {
                break;
            }
        }
        qualities += len(line);
        count += 1;
    }
    if qualities != bases {
        let is_cut = at_end && qualities < bases && lines[count..].iter().all(|l| len(l) == 0);
        let cut = if is_cut {
            "; the file may be cut short"
        } else {
            ""
        };
        return Err(format!(
            "the quality has length {qualities}, but the sequence has length {bases}{cut}"
        ));
    }
    let record = Record {
        start: lines[0].start,
        sequence: lines[1].start,
        sequence_end: lines[plus].start,
        end: after(lines[count - 1]),
        wrapped: true,
    };
    Ok(Some((record, count)))
}
