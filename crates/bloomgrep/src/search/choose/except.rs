//! Drops the matches that lie inside an allowed string.

use std::ops::Range;

use crate::base::Result;
use crate::engine::matcher::{Expressions, MatchChoice, Matcher, Scope, Scratch};
use crate::engine::pattern::{
    Boundary, Entry, Link, Match, Settings, Syntax, line_around, lines_of, order_matches,
};
use crate::engine::plan::Corpus;
use crate::list::PatternList;

pub(in crate::search) struct Except {
    inner: Matcher,
    allowed: Matcher,
    terminator: u8,
}

impl Except {
    pub fn wrap(inner: Matcher, allowed: &PatternList, settings: &Settings) -> Result<Matcher> {
        let syntax = if settings.syntax == Syntax::Indicators {
            Syntax::Indicators
        } else {
            Syntax::Fixed
        };
        // `Ann Lee` allows no word of `Ann Leeds`.
        let boundary = match settings.boundary {
            Boundary::Line | Boundary::Field { .. } => Boundary::None,
            own => own,
        };
        let own = Settings {
            syntax: allowed.syntax(syntax)?,
            boundary,
            every_match: true,
            ..settings.clone()
        };
        let allowed = Matcher::of_any_syntax(allowed, &Corpus::default(), &own)?;
        Ok(inner.wrapped(
            Self {
                inner: inner.clone(),
                allowed,
                terminator: settings.terminator,
            },
            settings,
        ))
    }
}

/// Both are ordered by start.
fn drop_covered(matches: &mut Vec<Match>, allowed: &[Match]) {
    let (mut allowed, mut reach) = (allowed.iter().peekable(), None);
    matches.retain(|found| {
        while let Some(own) = allowed.next_if(|own| own.start() <= found.start()) {
            reach = reach.max(Some(own.end()));
        }
        reach < Some(found.end())
    });
}

impl Expressions for Except {
    fn scope(&self) -> Scope {
        Scope::Line
    }

    fn select(
        &self,
        text: &[u8],
        scope: Scope,
        scratch: &mut Scratch,
        selected: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        let mut matches = Vec::new();
        self.find(text, scope, false, scratch, &mut matches)?;
        selected.extend(lines_of(&matches, text, self.terminator));
        if self.inner.has_empty_pattern() {
            self.inner.matching_lines(text, scratch, selected);
        }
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
        let (mut all, mut own, mut allowed) = (Vec::new(), Vec::new(), Vec::new());
        self.inner
            .matches_in_lines(text, MatchChoice::of(overlapping), scratch, &mut all);
        let mut rest = &all[..];
        while let Some(first) = rest.first() {
            let (line, within) = (line_around(text, first.start(), self.terminator), rest);
            let count = 1 + rest[1..]
                .iter()
                .take_while(|found| found.start() < line.end)
                .count();
            rest = &rest[count..];
            own.clear();
            own.extend(
                within[..count].iter().map(|found| {
                    found.moved_to(found.start() - line.start..found.end() - line.start)
                }),
            );
            self.allowed.matches_in_lines(
                &text[line.clone()],
                MatchChoice::Overlapping,
                scratch,
                &mut allowed,
            );
            drop_covered(&mut own, &allowed);
            // A match that is dropped may have hidden one that stays.
            if own.len() < count && !overlapping {
                self.inner.matches_in_lines(
                    &text[line.clone()],
                    MatchChoice::Overlapping,
                    scratch,
                    &mut own,
                );
                drop_covered(&mut own, &allowed);
                order_matches(&mut own, false);
            }
            matches.extend(
                own.iter().map(|found| {
                    found.moved_to(found.start() + line.start..found.end() + line.start)
                }),
            );
        }
        Ok(())
    }

    fn entry(&self, link: Link) -> Option<Entry<'_>> {
        self.inner.entry_at(link)
    }

    fn entries(&self) -> Box<dyn Iterator<Item = Entry<'_>> + '_> {
        Box::new(self.inner.entries())
    }

    fn suits_mapping(&self) -> bool {
        false
    }
}
