//! Signs that a text needs other options than it is searched with.

use crate::base::NoteKind;
use crate::engine::pattern::{Boundary, Patterns, Settings};

const SEPARATORS: &[u8] = b",;\t|";

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    QuotedField,
    OtherSeparator(u8),
    NotUtf8,
    PaddedValue,
    NumberAsSaved,
    MatchInHeader,
}

impl Doubt {
    pub fn of_fields(text: &[u8], settings: &Settings) -> Option<Self> {
        let Boundary::Field { delimiter, .. } = settings.boundary else {
            return None;
        };
        let begins_field = |at: usize| {
            text[..at]
                .last()
                .is_none_or(|&before| before == delimiter || before == settings.terminator)
        };
        if SEPARATORS.contains(&delimiter) && memchr::memchr_iter(b'"', text).any(begins_field) {
            return Some(Self::QuotedField);
        }
        let first = text
            .split(|&byte| byte == settings.terminator)
            .next()
            .filter(|_| memchr::memchr(delimiter, text).is_none())?;
        first
            .iter()
            .find(|byte| SEPARATORS.contains(byte))
            .map(|&other| Self::OtherSeparator(other))
    }

    /// Judges the first values of a chunk, if a pattern must be a whole one.
    pub fn of_values(text: &[u8], settings: &Settings) -> Option<Self> {
        let mut values = text[..text.len().min(1 << 10)]
            .split_inclusive(|&byte| byte == settings.terminator)
            .filter(|_| settings.boundary == Boundary::Line);
        Self::of_encoding(text).or_else(|| {
            values.find_map(|value| match value {
                [b' ', ..] | [.., b' ', 0] => Some(Self::PaddedValue),
                [digits @ .., b'.', b'0', 0] if digits.iter().all(u8::is_ascii_digit) => {
                    Some(Self::NumberAsSaved)
                }
                [b'=', b'"', ..] => Some(Self::NumberAsSaved),
                _ => None,
            })
        })
    }

    pub fn of_encoding(text: &[u8]) -> Option<Self> {
        (encoding_rs::Encoding::utf8_valid_up_to(text) < text.len()).then_some(Self::NotUtf8)
    }

    pub fn remark(self) -> (NoteKind, String) {
        match self {
            Self::QuotedField => (
                NoteKind::Fields,
                "has quoted cells, but a field is split at every delimiter and keeps its quotes"
                    .into(),
            ),
            Self::OtherSeparator(other) => (
                NoteKind::Fields,
                format!(
                    "has lines that lack the delimiter, and are divided by '{}'",
                    other.escape_ascii()
                ),
            ),
            Self::NotUtf8 => (
                NoteKind::NotUtf8,
                "has text that is not valid UTF-8, which only the same bytes match".into(),
            ),
            Self::PaddedValue => (
                NoteKind::WhiteSpace,
                "has a space around a value, which a whole value must match too".into(),
            ),
            Self::NumberAsSaved => (
                NoteKind::Columns,
                "has a value written like 17.0 or =\"17\", which 17 does not match as a whole"
                    .into(),
            ),
            Self::MatchInHeader => (
                NoteKind::MatchInHeader,
                "its first row has a match, but is taken for a header and not searched".into(),
            ),
        }
    }
}

/// Whether a sample of the text is JSON with escapes for what a sample of the list has.
pub(super) fn hides_in_json(list: &Patterns, text: &[u8], settings: &Settings) -> bool {
    let has = |escape: &[u8]| memchr::memmem::find(text, escape).is_some();
    let lists = |test: fn(&u8) -> bool| {
        list.iter()
            .filter(|(pattern, _)| {
                pattern.iter().any(test) && !pattern.windows(2).any(|pair| pair == br"\\")
            })
            .count()
            * 4
            >= list.len().max(1)
    };
    text.starts_with(b"{\"")
        && (has(br"\u") && lists(|byte| !byte.is_ascii())
            || has(br"\/") && lists(|&byte| byte == b'/')
            || has(br"\\") && lists(|&byte| byte == b'\\')
            || has(br"\n")
                && matches!(
                    settings.boundary,
                    Boundary::Word | Boundary::UnicodeWord | Boundary::Token
                ))
}
