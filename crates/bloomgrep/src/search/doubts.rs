//! Signs that a text needs other options than it is searched with.

use crate::base::NoteKind;
use crate::engine::pattern::{Boundary, Case, Patterns, Settings};

const SEPARATORS: &[u8] = b",;\t|";

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    QuotedField,
    OtherSeparator(u8),
    NotUtf8,
    PaddedValue,
    MarkedValue,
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

    /// Judges the values of a chunk, each of which a NUL ends.
    pub fn of_values(text: &[u8], settings: &Settings) -> Option<Self> {
        let must_be_whole = settings.boundary == Boundary::Line;
        let values = text.split_inclusive(|&byte| byte == 0);
        // The first value has no NUL before it to show where it starts.
        let suspects = if must_be_whole && has_odd_edge(text) {
            usize::MAX
        } else {
            must_be_whole.into()
        };
        Self::of_encoding(text).or_else(|| {
            values.take(suspects).find_map(|value| match value {
                [b' ' | b'\t', ..]
                | [.., b' ' | b'\t', 0]
                | [0xc2, 0xa0, ..]
                | [.., 0xc2, 0xa0, 0] => Some(Self::PaddedValue),
                [0xef, 0xbb, 0xbf, ..] => Some(Self::MarkedValue),
                [b'=', b'"', ..] => Some(Self::NumberAsSaved),
                [own @ .., 0] => is_whole_float(own).then_some(Self::NumberAsSaved),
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
                "has white space around a value, which a whole value must match too".into(),
            ),
            Self::MarkedValue => (
                NoteKind::Columns,
                "has a byte-order mark before a value, which then matches nothing as a whole"
                    .into(),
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

/// Whether some value may begin or end oddly. Has no early exit, so that it compiles to vector code.
fn has_odd_edge(text: &[u8]) -> bool {
    let [second, third] = [1, 2].map(|skipped| text.get(skipped..).unwrap_or_default());
    let threes = text.iter().zip(second).zip(third);
    threes.fold(false, |any, ((&a, &b), &c)| {
        let is_space = (b == b' ') | (b == b'\t');
        let begins = is_space | (b == b'=') | (b == 0xc2) | (b == 0xef);
        let ends = is_space | (b == 0xa0) | (a == b'.') & (b == b'0');
        any | (a == 0) & begins | (c == 0) & ends
    })
}

fn is_whole_float(text: &[u8]) -> bool {
    matches!(text, [digits @ .., b'.', b'0'] if digits.iter().all(u8::is_ascii_digit))
}

/// Whether a sample of the list is whole numbers that were saved as floats, unlike the text's.
pub(super) fn lists_floats(list: &Patterns, text: &[u8]) -> bool {
    let has_bare = |(own, _): (&[u8], u32)| {
        text.split(|byte| !byte.is_ascii_digit() && *byte != b'.')
            .any(|number| number.len() == own.len() - 2 && !number.contains(&b'.'))
    };
    list.iter().all(|(own, _)| is_whole_float(own)) && list.iter().take(4).any(has_bare)
}

/// Whether a sample of the list has letters whose case is not ignored, though that of ASCII is.
pub(super) fn needs_unicode_case(list: &Patterns, settings: &Settings) -> bool {
    let has_case = |own: char| !own.is_ascii() && (own.is_lowercase() || own.is_uppercase());
    settings.case == Case::IgnoreAscii
        && (list.iter())
            .any(|(own, _)| str::from_utf8(own).is_ok_and(|text| text.contains(has_case)))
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
