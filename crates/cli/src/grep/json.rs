//! JSON Lines: one object for each match.

use std::io::{self, Write};

use bloomgrep::Line;

use crate::json::{field, labels, number, pattern_fields};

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
        excerpt: Option<usize>,
    ) -> io::Result<()> {
        for (index, (pattern, range)) in line.patterns().enumerate() {
            if index == 0 || excerpt.is_some() {
                self.text.clear();
                field(
                    &mut self.text,
                    "text",
                    excerpt.map_or(text, |bytes| {
                        &line.text()[line.excerpt(range.clone(), bytes)]
                    }),
                )?;
            }
            out.write_all(b"{")?;
            out.write_all(&self.path)?;
            number(out, ",\"line\":", line.number().unwrap_or_default())?;
            number(out, ",\"offset\":", line.offset() + range.start as u64)?;
            out.write_all(b",")?;
            pattern_fields(out, pattern.id(), pattern.bytes(), pattern.label())?;
            labels(out, &pattern)?;
            out.write_all(b",")?;
            out.write_all(&self.text)?;
            out.write_all(b"}\n")?;
        }
        Ok(())
    }
}
