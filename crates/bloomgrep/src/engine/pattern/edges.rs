//! Tests what stands on either side of a match.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::{memchr, memchr2, memrchr, memrchr2_iter};

use super::lines::line_ends;
use super::rules::{Boundary, Case};
use super::settings::Settings;
use super::tokens::{may_end_token, may_start_token};
use super::unicode::{CHAR_LEN, char_around, first_char, is_word_char, starts_with_ideograph};
use crate::engine::simd::ByteTables;

/// A [`Boundary`] with all that is needed to test it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edges {
    pub boundary: Boundary,
    pub terminator: u8,
    crlf: bool,
    /// A match may not start inside a character, which folding may have rewritten.
    whole_chars: bool,
    /// Every occurrence passes.
    pub is_open: bool,
}

#[inline]
fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// A byte that no indicator may touch.
#[inline]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    is_word_byte(byte) || byte == b'-'
}

/// Four numbers up to 255 with dots between them. Logs may pad them with zeros.
fn is_ipv4(text: &[u8]) -> bool {
    let is_octet = |part: &[u8]| {
        part.iter().all(u8::is_ascii_digit)
            && matches!((part.len(), part <= b"255"), (1 | 2, _) | (3, true))
    };
    let parts = || text.split(|&byte| byte == b'.');
    text.len() <= 15 && parts().count() == 4 && parts().all(is_octet)
}

impl Edges {
    /// The greatest [`reach`](Self::reach).
    pub const MOST_REACH: usize = CHAR_LEN;

    pub fn new(settings: &Settings) -> Self {
        let whole_chars = settings.case == Case::IgnoreUnicode;
        Self {
            boundary: settings.boundary,
            terminator: settings.terminator,
            crlf: settings.crlf && settings.terminator == b'\n',
            whole_chars,
            is_open: settings.boundary == Boundary::None && !whole_chars,
        }
    }

    /// The most bytes that a test reads on one side of a match, but for counting fields.
    pub fn reach(self) -> usize {
        match self.boundary {
            _ if self.whole_chars => CHAR_LEN,
            Boundary::None => 0,
            Boundary::Word => 1,
            Boundary::UnicodeWord | Boundary::Token => CHAR_LEN,
            Boundary::Indicator => 2,
            Boundary::Line | Boundary::Field { .. } => 1 + usize::from(self.crlf),
        }
    }

    #[inline]
    pub fn may_start(self, text: &[u8], start: usize) -> bool {
        let Some(&before) = text[..start].last().filter(|_| !self.is_open) else {
            return self.delimiters_before() == 0;
        };
        !self.splits_char(text, start)
            && match self.boundary {
                Boundary::None => true,
                Boundary::UnicodeWord if !before.is_ascii() => {
                    !char_around(text, start - 1).is_some_and(|(_, letter)| is_word_char(letter))
                }
                Boundary::Word | Boundary::UnicodeWord => !is_word_byte(before),
                Boundary::Line => before == self.terminator,
                Boundary::Token => may_start_token(text, start),
                Boundary::Indicator => !is_name_byte(before),
                Boundary::Field { delimiter, .. } => match self.delimiters_before() {
                    0 => before == self.terminator,
                    wanted => {
                        before == delimiter
                            && self.follows_delimiters(&text[..start], delimiter, wanted)
                    }
                },
            }
    }

    #[inline]
    pub fn may_end(self, text: &[u8], end: usize) -> bool {
        let Some(&after) = text.get(end).filter(|_| !self.is_open) else {
            return true;
        };
        match self.boundary {
            Boundary::None => true,
            Boundary::UnicodeWord if !after.is_ascii() => {
                !first_char(&text[end..]).is_some_and(is_word_char)
            }
            Boundary::Word | Boundary::UnicodeWord => !is_word_byte(after),
            Boundary::Token => may_end_token(text, end),
            Boundary::Indicator if after == b'.' => {
                !text.get(end + 1).is_some_and(u8::is_ascii_alphanumeric)
            }
            Boundary::Indicator => !is_name_byte(after),
            Boundary::Field { delimiter, .. } if after == delimiter => true,
            Boundary::Line | Boundary::Field { .. } => {
                after == self.terminator || self.crlf && text[end..].starts_with(b"\r\n")
            }
        }
    }

    /// The tests that depend on the matched bytes themselves.
    #[inline]
    pub fn may_span(self, text: &[u8], start: usize, end: usize) -> bool {
        match self.boundary {
            Boundary::Indicator => {
                !(matches!(text[..start], [.., b'0'..=b'9', b'.']) && is_ipv4(&text[start..end]))
            }
            Boundary::Field { delimiter, .. } => {
                memchr2(delimiter, self.terminator, &text[start..end]).is_none()
            }
            _ => true,
        }
    }

    #[inline(always)]
    pub fn allow(&self, text: &[u8], start: usize, end: usize) -> bool {
        self.is_open || !self.runs_on(text, end) && self.test(text, start, end)
    }

    /// True only if a word goes on at `end`. With a dictionary, most occurrences fail so.
    #[inline(always)]
    fn runs_on(&self, text: &[u8], end: usize) -> bool {
        self.boundary == Boundary::UnicodeWord && starts_with_ideograph(&text[end..])
    }

    fn test(self, text: &[u8], start: usize, end: usize) -> bool {
        self.may_end(text, end) && self.may_start(text, start) && self.may_span(text, start, end)
    }

    /// Whether a match is one whole field of a line. With no delimiter, the line is its only field.
    pub fn has_fields(self) -> bool {
        matches!(self.boundary, Boundary::Line | Boundary::Field { .. })
    }

    /// The field of each line that has a byte in `starts`, with any CR that ends it.
    #[inline]
    pub fn fields(self, text: &[u8], starts: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let before = &text[..starts.start.min(text.len())];
        let first = memrchr(self.terminator, before).map_or(0, |at| at + 1);
        let (mut ends, mut next) = (line_ends(&text[first..], self.terminator), first);
        std::iter::from_fn(move || {
            while next < starts.end && next <= text.len() {
                let end = ends.next().map_or(text.len(), |end| first + end);
                let line = std::mem::replace(&mut next, end + 1)..end;
                if let Some(field) = self.field_of(text, line) {
                    return Some(field);
                }
            }
            None
        })
    }

    #[inline]
    fn field_of(self, text: &[u8], line: Range<usize>) -> Option<Range<usize>> {
        let Boundary::Field { delimiter, .. } = self.boundary else {
            return Some(line);
        };
        let next = |from: usize| memchr(delimiter, &text[from..line.end]).map(|at| from + at);
        let start =
            (0..self.delimiters_before()).try_fold(line.start, |at, _| Some(next(at)? + 1))?;
        Some(start..next(start).unwrap_or(line.end))
    }

    /// How many delimiters a line has before its field.
    #[inline]
    pub fn delimiters_before(self) -> usize {
        match self.boundary {
            Boundary::Field { number, .. } => number.get() as usize - 1,
            _ => 0,
        }
    }

    /// Whether the last line of `text` has exactly `wanted` delimiters.
    #[inline(never)]
    fn follows_delimiters(self, text: &[u8], delimiter: u8, wanted: usize) -> bool {
        let marks = memrchr2_iter(delimiter, self.terminator, text);
        let delimiters = marks.take_while(|&at| text[at] == delimiter);
        delimiters.take(wanted + 1).count() == wanted
    }

    #[inline]
    fn splits_char(self, text: &[u8], at: usize) -> bool {
        self.whole_chars
            && text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80)
            && char_around(text, at).is_some()
    }
}

/// [`is_name_byte`] for the kernels.
pub(crate) static NAME_BYTES: LazyLock<ByteTables> =
    LazyLock::new(|| ByteTables::of_bytes((0..128).filter(|&byte| is_name_byte(byte))));
