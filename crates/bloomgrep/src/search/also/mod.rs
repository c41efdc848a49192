//! Finds patterns in text that is itself encoded, by decoding it and searching again.

mod base64;
mod wide;

use std::ops::{ControlFlow, Range};

use crate::base::Result;
use crate::engine::matcher::{Expressions, MatchChoice, Matcher, Scope, Scratch};
use crate::engine::pattern::{
    Entry, Link, Match, Rewritten, Settings, Syntax, lines_of, merge_lines, order_matches,
};
use crate::list::PatternList;

/// A form in which a search finds its patterns, beside the plain one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Also {
    /// UTF-16LE at any offset, as in Windows' programs and memory. No input then counts as binary.
    Wide,
    /// Inside base64, standard or for URLs, at any alignment. With `Wide`, that may hold UTF-16LE.
    Base64,
}

pub(super) struct Decoder {
    plain: Matcher,
    wide: bool,
    base64: bool,
    /// Some pattern is not ASCII.
    is_wide_needed_in_full: bool,
    shortest: usize,
    terminator: u8,
}

impl Decoder {
    pub(super) fn wrap(
        plain: Matcher,
        forms: &[Also],
        list: &PatternList,
        settings: &Settings,
    ) -> Result<Matcher> {
        if forms.is_empty() {
            return Ok(plain);
        }
        let (mut is_ascii, mut shortest) = (true, usize::MAX);
        list.for_each_entry(|_, pattern, _| {
            is_ascii &= pattern.is_ascii();
            shortest = shortest.min(pattern.len());
            ControlFlow::Continue(())
        })?;
        let decoder = Self {
            plain: plain.clone(),
            wide: forms.contains(&Also::Wide),
            base64: forms.contains(&Also::Base64),
            is_wide_needed_in_full: !is_ascii,
            // The text of any other pattern says nothing of the length of its matches.
            shortest: if settings.syntax == Syntax::Fixed {
                shortest.clamp(1, 1 << 30)
            } else {
                shortest.clamp(1, 4)
            },
            terminator: settings.terminator,
        };
        Ok(plain.wrapped(decoder, settings))
    }

    /// Adds the matches in the decoded forms of `text`.
    fn find_decoded(
        &self,
        text: &[u8],
        (wide, base64): (bool, bool),
        choice: MatchChoice,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) {
        let mut own = Vec::new();
        let mut search = |decoded: Rewritten, inner: (bool, bool)| {
            if !decoded.text.is_empty() {
                self.plain
                    .matches_in_lines(&decoded.text, choice, scratch, &mut own);
                own.retain(|found| !found.range().is_empty());
                self.find_decoded(&decoded.text, inner, choice, scratch, &mut own);
                decoded.restore(&mut own);
                matches.append(&mut own);
            }
        };
        for parity in (0..2).filter(|_| wide) {
            search(
                wide::decoded(text, parity, self.is_wide_needed_in_full, self.terminator),
                (false, base64),
            );
        }
        if base64 {
            let runs = base64::runs(text, (self.shortest * 4).div_ceil(3));
            (0..4).for_each(|skipped| {
                search(
                    base64::decoded(text, &runs, skipped, self.terminator),
                    (self.wide, false),
                )
            });
        }
    }

    /// Those of a text of lines, each cut at the end of the line in which it starts.
    fn decoded_matches(
        &self,
        text: &[u8],
        choice: MatchChoice,
        scratch: &mut Scratch,
    ) -> Vec<Match> {
        let mut matches = Vec::new();
        self.find_decoded(
            text,
            (self.wide, self.base64),
            choice,
            scratch,
            &mut matches,
        );
        for found in &mut matches {
            // A letter of UTF-16 may begin with the byte that ends lines.
            let start = found.start() + usize::from(text[found.start()] == self.terminator);
            let end = memchr::memchr(self.terminator, &text[start..found.end()])
                .map_or(found.end(), |at| start + at);
            *found = found.moved_to(start..end);
        }
        matches.retain(|found| found.start() < text.len());
        matches
    }
}

impl Expressions for Decoder {
    fn scope(&self) -> Scope {
        Scope::Line
    }

    fn select(
        &self,
        text: &[u8],
        _: Scope,
        scratch: &mut Scratch,
        selected: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        self.plain.matching_lines(text, scratch, selected);
        let mut matches = self.decoded_matches(text, MatchChoice::LeftmostLongest, scratch);
        order_matches(&mut matches, true);
        merge_lines(
            selected,
            &mut lines_of(&matches, text, self.terminator).collect(),
        );
        Ok(())
    }

    fn find(
        &self,
        text: &[u8],
        _: Scope,
        overlapping: bool,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) -> Result<()> {
        let choice = MatchChoice::of(overlapping);
        self.plain.matches_in_lines(text, choice, scratch, matches);
        matches.extend(self.decoded_matches(text, choice, scratch));
        order_matches(matches, overlapping);
        Ok(())
    }

    fn entry(&self, link: Link) -> Option<Entry<'_>> {
        self.plain.entry_at(link)
    }

    fn entries(&self) -> Box<dyn Iterator<Item = Entry<'_>> + '_> {
        Box::new(self.plain.entries())
    }

    fn suits_mapping(&self) -> bool {
        false
    }
}
