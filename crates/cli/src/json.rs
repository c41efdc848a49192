//! The fields of JSON objects.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bloomgrep::Pattern;

pub fn number(out: &mut impl Write, before: &str, value: u64) -> io::Result<()> {
    out.write_all(before.as_bytes())?;
    out.write_all(itoa::Buffer::new().format(value).as_bytes())
}

/// Bytes that are not UTF-8 show as U+FFFD, and a twin of the field then has the exact ones.
pub fn field(out: &mut impl Write, name: &str, bytes: &[u8]) -> io::Result<()> {
    out.write_all(b"\"")?;
    out.write_all(name.as_bytes())?;
    out.write_all(b"\":")?;
    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(serde_json::to_writer(out, text)?);
    }
    serde_json::to_writer(&mut *out, &*String::from_utf8_lossy(bytes))?;
    write!(out, ",\"{name}_base64\":\"{}\"", STANDARD.encode(bytes))
}

/// The fields that say which pattern matched, with no comma before or after them.
pub fn pattern_fields(
    out: &mut impl Write,
    id: u64,
    pattern: &[u8],
    label: Option<&[u8]>,
) -> io::Result<()> {
    number(out, "\"pattern_id\":", id)?;
    out.write_all(b",")?;
    field(out, "pattern", pattern)?;
    out.write_all(b",")?;
    match label {
        Some(label) => field(out, "label", label),
        None => out.write_all(b"\"label\":null"),
    }
}

/// A field with the comma before it, if the pattern is listed with labels beside its first.
pub fn labels(out: &mut impl Write, pattern: &Pattern<'_>) -> io::Result<()> {
    let labels = pattern.labels();
    if labels.len() > usize::from(pattern.label().is_some()) {
        out.write_all(b",\"labels\":")?;
        serde_json::to_writer(
            out,
            &Vec::from_iter(labels.into_iter().map(String::from_utf8_lossy)),
        )?;
    }
    Ok(())
}

/// A row of a report, without its line end.
pub fn count(out: &mut impl Write, pattern: &Pattern<'_>, count: u64) -> io::Result<()> {
    out.write_all(b"{")?;
    pattern_fields(out, pattern.id(), pattern.bytes(), pattern.label())?;
    labels(out, pattern)?;
    number(out, ",\"count\":", count)?;
    out.write_all(b"}")
}
