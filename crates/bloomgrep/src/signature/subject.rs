//! The lines of a text, or the whole of it, as what a regex is matched against.

use std::ops::Range;

use memchr::{memchr, memrchr};

use crate::engine::pattern::Settings;

pub(super) struct Subject<'a> {
    /// Without a line's terminator.
    pub text: &'a [u8],
    /// The length without the CR of a CRLF.
    pub bare_len: usize,
    /// Its place in the whole text, with the terminator.
    pub place: Range<usize>,
}

impl<'a> Subject<'a> {
    pub fn whole(text: &'a [u8]) -> Self {
        Self {
            text,
            bare_len: text.len(),
            place: 0..text.len(),
        }
    }

    /// The line that holds `text[at]`. One is known to start at `from`.
    #[inline]
    pub fn line(text: &'a [u8], from: usize, at: usize, settings: &Settings) -> Self {
        let before = (from < at)
            .then(|| memrchr(settings.terminator, &text[from..at]))
            .flatten();
        let start = from + before.map_or(0, |last| last + 1);
        let Some(end) = memchr(settings.terminator, &text[at..]).map(|end| at + end) else {
            return Self {
                place: start..text.len(),
                ..Self::whole(&text[start..])
            };
        };
        let text = &text[start..end];
        let has_cr = settings.crlf && settings.terminator == b'\n' && text.ends_with(b"\r");
        Self {
            text,
            bare_len: text.len() - usize::from(has_cr),
            place: start..end + 1,
        }
    }
}
