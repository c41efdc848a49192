//! What must stand on either side of a match.

use super::unicode::{CHAR_LEN, char_around, first_char, is_word_char};
use super::{Case, Settings};

/// A condition on the text around a match. An occurrence that fails it never hides another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Any occurrence counts.
    #[default]
    None,
    /// No ASCII letter, digit or `_` on either side, as with `grep -w` in the C locale.
    Word,
    /// No letter or digit of any script, or `_`, on either side, in UTF-8 text.
    UnicodeWord,
    /// The match is a whole line, as with `grep -x`.
    Line,
}

/// A [`Boundary`] with all that is needed to test it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edges {
    pub boundary: Boundary,
    pub terminator: u8,
    crlf: bool,
    /// A match may not start inside a character, which folding may have rewritten.
    whole_chars: bool,
    /// Every occurrence passes.
    is_open: bool,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Edges {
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

    /// The most bytes that a test reads on one side of a match.
    pub fn reach(self) -> usize {
        match self.boundary {
            _ if self.whole_chars => CHAR_LEN,
            Boundary::None => 0,
            Boundary::Word => 1,
            Boundary::UnicodeWord => CHAR_LEN,
            Boundary::Line => 1 + usize::from(self.crlf),
        }
    }

    #[inline]
    pub fn may_start(self, text: &[u8], start: usize) -> bool {
        let Some(&before) = text[..start].last().filter(|_| !self.is_open) else {
            return true;
        };
        !self.splits_char(text, start)
            && match self.boundary {
                Boundary::None => true,
                Boundary::UnicodeWord if !before.is_ascii() => {
                    !char_around(text, start - 1).is_some_and(|(_, letter)| is_word_char(letter))
                }
                Boundary::Word | Boundary::UnicodeWord => !is_word_byte(before),
                Boundary::Line => before == self.terminator,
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
            Boundary::Line => {
                after == self.terminator || self.crlf && text[end..].starts_with(b"\r\n")
            }
        }
    }

    #[inline]
    pub fn allow(self, text: &[u8], start: usize, end: usize) -> bool {
        self.may_start(text, start) && self.may_end(text, end)
    }

    #[inline]
    fn splits_char(self, text: &[u8], at: usize) -> bool {
        self.whole_chars
            && text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80)
            && char_around(text, at).is_some()
    }
}
