//! An index in words, for `bloomkit index info` and `--explain`.

use std::fmt;

use super::format::VERSION;
use super::snapshot::Snapshot;
use crate::engine::pattern::{Boundary, Case, Syntax};

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let directory = &self.directory;
        let case = match directory.rules().case {
            _ if directory.rules().syntax == Syntax::Indicators => "ignored",
            Case::Sensitive => "sensitive",
            Case::IgnoreAscii => "ignored for ASCII",
            Case::IgnoreUnicode => "ignored for Unicode",
        };
        let boundary = match directory.rules().boundary {
            Boundary::None => "none",
            Boundary::Word => "word",
            Boundary::UnicodeWord => "Unicode word",
            Boundary::Line => "line",
            Boundary::Token => "token",
            Boundary::Indicator => "indicator",
            Boundary::Field { number, delimiter } => {
                &format!("field {number}, delimiter '{}'", delimiter.escape_ascii())
            }
        };
        writeln!(f, "format version: {}", VERSION)?;
        writeln!(f, "patterns: {}", directory.patterns())?;
        writeln!(f, "highest id: {}", directory.highest_id)?;
        if let Some(dialect) = directory.dialect {
            writeln!(f, "syntax: {}", dialect.syntax.plural())?;
            dialect
                .forms
                .iter()
                .try_for_each(|form| writeln!(f, "normalized: {form}"))?;
        }
        writeln!(f, "case: {case}")?;
        writeln!(f, "boundary: {boundary}")?;
        writeln!(f, "updates: {}", self.root.generation)?;
        writeln!(f, "segments: {}", directory.segments.len())?;
        writeln!(f, "bytes: {}", self.root.end())?;
        writeln!(f, "bytes in use: {}", self.bytes_in_use())
    }
}
