//! A pattern that only PCRE2 can run.

use std::borrow::Cow;
use std::ops::Range;

use pcre2::bytes::{CaptureLocations, Regex, RegexBuilder};

use super::automaton::with_stand_ins;
use super::spell;
use crate::engine::pattern::{Dialect, Syntax};
use crate::signature::class::Fold;
use crate::signature::parse::{Fault, Parsed};
use crate::signature::tree::{Node, Tree};

/// Only as much as is used takes memory. A group that repeats takes some for each time.
const STACK_BYTES: usize = 64 << 20;
/// `PCRE2_ERROR_UNMATCHED_CLOSING_PARENTHESIS`.
const UNMATCHED_CLOSING: i32 = 122;

type Found = Result<Option<Range<usize>>, String>;

fn compile(text: &str, dialect: Dialect, is_hot: bool) -> Result<Regex, pcre2::Error> {
    RegexBuilder::new()
        .utf(dialect.utf8)
        .caseless(dialect.syntax == Syntax::Perl && dialect.fold() != Fold::None)
        .jit_if_available(is_hot)
        .max_jit_stack_size(is_hot.then_some(STACK_BYTES))
        .build(text)
}

/// PCRE2's own words, without the crate's preamble.
fn cause(error: &pcre2::Error) -> String {
    let message = error.to_string();
    message
        .splitn(3, ": ")
        .last()
        .unwrap_or_default()
        .to_owned()
}

fn spelling(pattern: &[u8], root: &Node, dialect: Dialect) -> Result<String, &'static str> {
    match dialect.syntax {
        Syntax::Perl => Ok(spell::bounded(&spell::as_text(pattern)?, dialect)),
        _ => spell::tree(root, dialect.utf8),
    }
}

/// Lets PCRE2 judge a pattern that it would have to run.
pub(in crate::signature) fn check(pattern: &[u8], tree: &Tree, dialect: Dialect) -> Parsed<()> {
    if !tree.needs_pcre2 {
        return Ok(());
    }
    // Alone first: its places are then the user's, and `a)(b` cannot pair with what we put around it.
    if let (Syntax::Perl, Ok(text)) = (dialect.syntax, spell::as_text(pattern)) {
        // PCRE2 points past the character at fault, except for this one.
        let at = |error: &pcre2::Error| {
            let is_past = error.code() != UNMATCHED_CLOSING;
            error.offset().unwrap_or(0).saturating_sub(is_past.into())
        };
        compile(&text, dialect, false).map_err(|error| Fault::new(at(&error), cause(&error)))?;
    }
    let text = spelling(pattern, &tree.root, dialect).map_err(|cause| Fault::new(0, cause))?;
    compile(&text, dialect, false)
        .map(drop)
        .map_err(|error| Fault::new(0, cause(&error)))
}

pub(super) struct Backtracker {
    regex: Regex,
    places: CaptureLocations,
    dialect: Dialect,
}

impl Backtracker {
    pub fn new(pattern: &[u8], root: &Node, dialect: Dialect) -> Result<Self, String> {
        Self::of_text(&spelling(pattern, root, dialect)?, dialect, true)
    }

    fn of_text(text: &str, dialect: Dialect, is_hot: bool) -> Result<Self, String> {
        let regex = compile(text, dialect, is_hot).map_err(|error| cause(&error))?;
        Ok(Self {
            places: regex.capture_locations(),
            regex,
            dialect,
        })
    }

    /// An estimate of its machine code and of the stack that it has touched.
    pub fn bytes(&self) -> usize {
        (16 << 10) + 64 * self.regex.as_str().len()
    }

    /// PCRE2 refuses text that is not UTF-8, so each such byte is replaced.
    fn readable<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        match self.dialect.utf8 {
            true => with_stand_ins(text),
            false => text.into(),
        }
    }

    fn search(&mut self, text: &[u8], mut from: usize) -> Found {
        while self.dialect.utf8 && text.get(from).is_some_and(|byte| byte & 0xc0 == 0x80) {
            from += 1;
        }
        match self.regex.captures_read_at(&mut self.places, text, from) {
            Ok(found) => Ok(found.map(|found| found.start()..found.end())),
            Err(error) => Err(format!(
                "PCRE2 gave up, so the result is unknown: {}",
                cause(&error)
            )),
        }
    }

    /// The match that the order of the branches prefers.
    pub fn first(&mut self, text: &[u8], from: usize) -> Found {
        self.search(&self.readable(text), from)
    }

    /// The match that the dialect prefers.
    pub fn find(&mut self, text: &[u8], from: usize) -> Found {
        let text = &*self.readable(text);
        let Some(mut found) = self.search(text, from)? else {
            return Ok(None);
        };
        // A longer match is one after which fewer characters are left.
        while self.dialect.prefers_longest() && found.end < text.len() {
            let is_start = |byte: &&u8| !self.dialect.utf8 || *byte & 0xc0 != 0x80;
            let left = text[found.end..].iter().filter(is_start).count();
            let (own, many, few) = (self.regex.as_str(), left / 65_000, left % 65_000);
            let longer = format!(r"\G(?:{own})(?!(?s:(?:.{{65000}}){{{many}}}.{{{few}}}))");
            match Self::of_text(&longer, self.dialect, false)?.search(text, found.start)? {
                Some(longer) => found = longer,
                None => break,
            }
        }
        Ok(Some(found))
    }
}
