//! The options that say where patterns come from, and how lists and corpora are decoded.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use bloomgrep::{Input, PatternList};

use crate::process::{Failure, Program};

pub const FORMATS: &[&str] = &["lines", "hex", "csv", "tsv", "hosts"];

pub enum Patterns {
    Text(OsString),
    File(OsString),
}

#[derive(Default)]
pub struct ListOptions {
    pub patterns: Vec<Patterns>,
    /// One of [`FORMATS`].
    pub format: Option<&'static str>,
    pub pattern_column: Option<OsString>,
    pub label_column: Option<OsString>,
    pub trim: bool,
    pub pattern_encoding: Option<OsString>,
    pub encoding: Option<OsString>,
    pub raw: bool,
    /// The locale's character set is UTF-8.
    pub utf8: bool,
    /// Patterns must match whole lines, so a blank one has a use.
    pub whole_lines: bool,
}

impl ListOptions {
    /// Opens the lists. Notes about them go out through `program`.
    pub fn list(&self, _program: &Program) -> Result<PatternList, Failure> {
        let columns = self.pattern_column.is_some() || self.label_column.is_some();
        let encoded = self.pattern_encoding.is_some() || self.encoding.is_some();
        if columns || encoded || self.trim || self.format.is_some_and(|name| name != "lines") {
            return Err(Failure::Invalid(
                "only plain lists and files can be read".into(),
            ));
        }
        let mut list = PatternList::new();
        for patterns in &self.patterns {
            match patterns {
                Patterns::File(path) => list.add_lines(operand(path))?,
                Patterns::Text(text) => (text.as_bytes().split(|&byte| byte == b'\n'))
                    .try_for_each(|pattern| list.add_pattern(pattern))?,
            }
        }
        Ok(list)
    }

    /// What prepares each input that is to be searched.
    pub fn corpus_decoder(&self) -> Result<impl Fn(Input) -> Input + Send + Sync, Failure> {
        Ok(|input| input)
    }
}

/// The file that an operand names: `-` is standard input.
pub fn operand(name: &OsStr) -> Input {
    if name == "-" {
        Input::stdin()
    } else {
        Input::path(name)
    }
}
