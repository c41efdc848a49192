//! JSON Lines: one object for each match.

use std::io::{self, Write};

use bloomgrep::Line;

use crate::json::{field, number, pattern_fields};

/// Keeps the fields that several objects share, so that they are escaped once.
#[derive(Default)]
pub struct Json {
    path: Vec<u8>,
    text: Vec<u8>,
}

impl Json {
    pub fn begin(&mut self, path: &[u8]) {
        self.path.clear();
        field(&mut self.path, "path", path).expect("a Vec takes every write");
    }

    /// `text` is the line as it is to be shown.
    pub fn matches(
        &mut self,
        out: &mut impl Write,
        line: &Line<'_>,
        text: &[u8],
    ) -> io::Result<()> {
        self.text.clear();
        field(&mut self.text, "text", text)?;
        for (pattern, range) in line.patterns() {
            out.write_all(b"{")?;
            out.write_all(&self.path)?;
            number(out, ",\"line\":", line.number().unwrap_or_default())?;
            number(out, ",\"offset\":", line.offset() + range.start as u64)?;
            out.write_all(b",")?;
            pattern_fields(out, pattern.id(), pattern.bytes(), pattern.label())?;
            out.write_all(b",")?;
            out.write_all(&self.text)?;
            out.write_all(b"}\n")?;
        }
        Ok(())
    }
}
