//! Finds patterns in text that is itself encoded, by decoding it and searching again.

mod base64;
mod forms;
mod wide;

use std::ops::Range;

use crate::base::Result;
use crate::engine::matcher::{Expressions, MatchChoice, Matcher, Scope, Scratch};
use crate::engine::pattern::{Entry, Link, Match, Settings, lines_of, merge_lines, order_matches};
use crate::list::PatternList;

pub use forms::Also;
pub(super) use forms::Forms;

pub(super) struct Decoder {
    plain: Matcher,
    forms: Forms,
    terminator: u8,
}

impl Decoder {
    pub(super) fn wrap(
        plain: Matcher,
        asked: &[Also],
        list: &PatternList,
        settings: &Settings,
    ) -> Result<Matcher> {
        let Some(forms) = Forms::new(asked, list, settings.syntax)? else {
            return Ok(plain);
        };
        let decoder = Self {
            plain: plain.clone(),
            forms,
            terminator: settings.terminator,
        };
        Ok(plain.wrapped(decoder, settings))
    }

    /// Adds the matches in the decoded forms of `text`.
    fn find_decoded(
        &self,
        text: &[u8],
        forms: Forms,
        choice: MatchChoice,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) {
        let mut own = Vec::new();
        forms.decode(text, self.terminator, |decoded, inner| {
            (self.plain).matches_in_lines(&decoded.text, choice, scratch, &mut own);
            own.retain(|found| !found.range().is_empty());
            self.find_decoded(&decoded.text, inner, choice, scratch, &mut own);
            decoded.restore(&mut own);
            matches.append(&mut own);
        });
    }

    /// Those of a text of lines, each cut at the end of the line in which it starts.
    fn decoded_matches(
        &self,
        text: &[u8],
        choice: MatchChoice,
        scratch: &mut Scratch,
    ) -> Vec<Match> {
        let mut matches = Vec::new();
        self.find_decoded(text, self.forms, choice, scratch, &mut matches);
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
