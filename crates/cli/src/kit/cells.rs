//! Users' text in tab-separated output.

use std::io::{self, Write};

/// Writes `bytes` so that they stay within one cell of one line.
pub fn cell(out: &mut impl Write, bytes: &[u8], end: &[u8]) -> io::Result<()> {
    for part in bytes.split_inclusive(u8::is_ascii_control) {
        match part {
            [text @ .., last] if last.is_ascii_control() => {
                out.write_all(text)?;
                write!(out, "{}", last.escape_ascii())?;
            }
            text => out.write_all(text)?,
        }
    }
    out.write_all(end)
}
