//! Signs that a text needs other options than it is searched with.

use crate::base::NoteKind;
use crate::engine::pattern::{Boundary, Patterns, Settings};

const SEPARATORS: &[u8] = b",;\t|";

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    QuotedField,
    OtherSeparator(u8),
    NotUtf8,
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
                "has cells that are not valid UTF-8, which only the same bytes match".into(),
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
