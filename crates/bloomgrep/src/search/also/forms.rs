//! The encoded forms that a search looks into, and decoding a text by each.

use std::ops::ControlFlow;

use super::{base64, wide};
use crate::base::Result;
use crate::engine::pattern::{Rewritten, Syntax};
use crate::list::PatternList;

/// A form in which a search finds its patterns, beside the plain one.
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Also, Input, PatternList, Searcher};
///
/// let mut list = PatternList::new();
/// list.add_pattern("bad.example")?;
/// let searcher = Searcher::builder().also(Also::Base64).build(list);
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes("q=YmFkLmV4YW1wbGU=\n")).len(), 1);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Also {
    /// UTF-16LE at any offset, as in Windows' programs and memory. No input then counts as binary.
    Wide,
    /// Inside base64, standard or for URLs, at any alignment. With `Wide`, that may hold UTF-16LE.
    Base64,
}

#[derive(Clone, Copy)]
pub(in crate::search) struct Forms {
    wide: bool,
    base64: bool,
    /// PowerShell encodes wide text, and then writes that to a log that is wide too.
    wide_in_base64: bool,
    /// Some pattern is not ASCII.
    is_wide_needed_in_full: bool,
    shortest: usize,
}

impl Forms {
    /// The most bytes of text for each byte that is decoded from it, with forms inside each other.
    pub const MOST_GROWTH: usize = 6;

    /// `None` if no form is asked for.
    pub fn new(asked: &[Also], list: &PatternList, syntax: Syntax) -> Result<Option<Self>> {
        if asked.is_empty() {
            return Ok(None);
        }
        let (mut is_ascii, mut shortest) = (true, usize::MAX);
        list.for_each_entry(|_, pattern, _| {
            is_ascii &= pattern.is_ascii();
            shortest = shortest.min(pattern.len());
            ControlFlow::Continue(())
        })?;
        let (wide, base64) = (asked.contains(&Also::Wide), asked.contains(&Also::Base64));
        Ok(Some(Self {
            wide,
            base64,
            wide_in_base64: wide,
            is_wide_needed_in_full: !is_ascii,
            shortest: match syntax {
                Syntax::Fixed => shortest.clamp(1, 1 << 30),
                // The text of any other pattern says nothing of the length of its matches.
                _ => shortest.clamp(1, 4),
            },
        }))
    }

    /// Visits each decoding of `text`, with the forms that it may hold in turn. `terminator` follows
    /// each of its stretches.
    pub fn decode(self, text: &[u8], terminator: u8, mut visit: impl FnMut(Rewritten, Self)) {
        let mut give = |decoded: Rewritten, (wide, base64)| {
            if !decoded.text.is_empty() {
                visit(
                    decoded,
                    Self {
                        wide,
                        base64,
                        ..self
                    },
                );
            }
        };
        for parity in (0..2).filter(|_| self.wide) {
            let decoded = wide::decoded(text, parity, self.is_wide_needed_in_full, terminator);
            give(decoded, (false, self.base64));
        }
        if self.base64 {
            let runs = base64::runs(text, (self.shortest * 4).div_ceil(3));
            for skipped in 0..4 {
                let decoded = base64::decoded(text, &runs, skipped, terminator);
                give(decoded, (self.wide_in_base64, false));
            }
        }
    }
}
