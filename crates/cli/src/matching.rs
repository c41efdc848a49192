//! The options that say what counts as a match: letter case and boundaries.

use std::ffi::OsStr;
use std::num::NonZero;

use bloomgrep::{Boundary, Case, Normalize, Syntax};

use crate::lists::ListOptions;
use crate::process::Failure;

/// `-x` and the locale are in [`ListOptions`], since they also change how a list is read.
#[derive(Default)]
pub struct Matching {
    pub ignore_case: bool,
    pub whole_words: bool,
    /// What `--boundary` said.
    pub boundary: Option<Boundary>,
    pub forms: Vec<Normalize>,
    pub field: Option<NonZero<u32>>,
    pub delimiter: Option<u8>,
}

impl Matching {
    /// `-x` overrides `-w`, as in GNU grep. No other two boundaries go together.
    pub fn check(&self, lists: &ListOptions) -> Result<(), Failure> {
        let given = [
            (self.field.is_some(), "--field"),
            (self.boundary.is_some(), "--boundary"),
            (
                lists.syntax == Some(Syntax::Indicators)
                    && self.boundary != Some(Boundary::Indicator),
                "--indicators",
            ),
            (lists.whole_lines, "-x"),
            (self.whole_words && !lists.whole_lines, "-w"),
        ];
        let mut given = given.iter().filter(|(is_given, _)| *is_given);
        if let (Some((_, first)), Some((_, second))) = (given.next(), given.next()) {
            return Err(Failure::Invalid(format!(
                "{first} cannot be combined with {second}: \
                each says where a match must start and end"
            )));
        }
        if self.delimiter.is_some() && self.field.is_none() {
            return Err(Failure::Invalid(
                "--delimiter needs --field, --column or --format".into(),
            ));
        }
        Ok(())
    }

    pub fn boundary(&self, lists: &ListOptions) -> Boundary {
        match self.field {
            Some(number) => Boundary::Field {
                number,
                delimiter: self.delimiter.unwrap_or(b'\t'),
            },

            None if lists.whole_lines => Boundary::Line,
            None if self.whole_words && lists.utf8 => Boundary::UnicodeWord,
            None if self.whole_words => Boundary::Word,
            None => self.boundary.unwrap_or_default(),
        }
    }

    pub fn case(&self, lists: &ListOptions) -> Case {
        match self.ignore_case {
            true if lists.utf8 => Case::IgnoreUnicode,
            true => Case::IgnoreAscii,
            false => Case::Sensitive,
        }
    }
}

/// The value of `--delimiter`. An error says what was expected.
pub fn delimiter(text: &OsStr) -> Result<u8, &'static str> {
    match text.as_encoded_bytes() {
        &[byte] => Ok(byte),
        br"\t" => Ok(b'\t'),
        br"\n" => Ok(b'\n'),
        br"\0" => Ok(0),
        _ => Err(r"one byte, \t, \n or \0"),
    }
}

pub const BOUNDARIES: &[&str] = &["indicator", "token"];

/// One of [`BOUNDARIES`].
pub fn boundary(name: &str) -> Boundary {
    if name == "token" {
        Boundary::Token
    } else {
        Boundary::Indicator
    }
}
