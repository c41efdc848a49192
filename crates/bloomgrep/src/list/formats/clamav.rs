//! ClamAV's `.ndb`: `NAME:TARGET:OFFSET:SIGNATURE`, and perhaps the levels of engine that it needs.

use std::ops::ControlFlow;

use crate::base::{NoteKind, Notifier, Result, quoted};
use crate::input::Region;
use crate::list::records::{RecordWriter, Records};
use crate::list::text::{self, bad_line};
use crate::signature::hex_bytes;

const REASONS: [&str; 3] = [
    "for one type of file",
    "with an offset into a program's parts",
    "with a boundary or a negation of several bytes",
];

fn is_plain_offset(offset: &[u8]) -> bool {
    let numbers = offset.strip_prefix(b"EOF-").unwrap_or(offset);
    let is_number = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    numbers.splitn(2, |&byte| byte == b',').all(is_number)
}

fn has_other_wildcard(signature: &[u8]) -> bool {
    let is_wide = |inside: &[u8]| {
        inside
            .split(|&byte| byte == b'|')
            .any(|branch| branch.len() != 2)
    };
    memchr::memchr_iter(b'(', signature).any(|at| {
        let inside = signature[at + 1..]
            .split(|&byte| byte == b')')
            .next()
            .unwrap_or_default();
        matches!(inside, b"B" | b"L" | b"W") || signature[..at].ends_with(b"!") && is_wide(inside)
    })
}

pub(super) fn convert(list: &Region, notes: &Notifier) -> Result<Records> {
    let (mut records, mut pattern, mut skipped) = (RecordWriter::default(), Vec::new(), [0u64; 3]);
    let lines = text::for_each_line(list, |number, whole| {
        let line = text::trim(whole);
        if line.is_empty() || line.starts_with(b"#") {
            return Ok(ControlFlow::Continue(()));
        }
        let (mut ends, mut start) = (memchr::memchr_iter(b':', line).chain([line.len()]), 0);
        let fields = [(); 4].map(|()| {
            ends.next()
                .map(|end| &line[std::mem::replace(&mut start, end + 1)..end])
        });
        let [
            Some(name),
            Some(target @ [b'0'..=b'9' | b'*', ..]),
            Some(offset),
            Some(signature @ [_, ..]),
        ] = fields
        else {
            return Err(bad_line(
                number,
                format_args!("{} is not NAME:TARGET:OFFSET:SIGNATURE", quoted(line)),
            ));
        };
        let is_in_program = [&b"EP"[..], b"S", b"VI", b"$"]
            .iter()
            .any(|part| offset.starts_with(part));
        if offset != b"*" && !is_plain_offset(offset) && !is_in_program {
            return Err(bad_line(
                number,
                format_args!("{} is not an offset", quoted(offset)),
            ));
        }
        let faults = [
            !matches!(target, b"0" | b"*"),
            is_in_program,
            has_other_wildcard(signature),
        ];
        if let Some(reason) = faults.iter().position(|&fault| fault) {
            skipped[reason] += 1;
            return Ok(ControlFlow::Continue(()));
        }
        // Only here is it known in which column the signature starts.
        let is_digits = signature
            .iter()
            .fold(signature.len() % 2 == 0, |all, byte| {
                all & byte.is_ascii_hexdigit()
            });
        if !is_digits {
            hex_bytes(signature)
                .map_err(|fault| text::bad_pattern(number, whole, signature, fault))?;
        }
        pattern.clear();
        if offset != b"*" {
            pattern.extend([b"@", offset, b" "].concat());
        }
        pattern.extend_from_slice(signature);
        records
            .push(number, &pattern, name)
            .map(ControlFlow::Continue)
    })?;
    let counts = (skipped.iter().zip(REASONS)).filter(|(count, _)| **count > 0);
    let counts: Vec<_> = counts
        .map(|(count, reason)| format!("{count} {reason}"))
        .collect();
    if !counts.is_empty() {
        notes.send(
            NoteKind::Skipped,
            format_args!("signatures were skipped: {}", counts.join(", ")),
        );
    }
    records.finish(lines)
}
