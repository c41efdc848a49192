//! A matcher that puts each text in the normal form of its patterns.

use std::ops::Range;

use super::rewrite::Normalizer;
use crate::base::Result;
use crate::engine::matcher::{Expressions, MatchChoice, Matcher, Scope, Scratch};
use crate::engine::pattern::{Entry, Link, Match, Settings};

pub(crate) struct Normalizing {
    inner: Matcher,
    normalizer: Normalizer,
    terminator: u8,
}

impl Normalizing {
    /// `inner` was built from a [`NormalList`](super::NormalList).
    pub fn wrap(inner: Matcher, settings: &Settings) -> Matcher {
        if settings.forms.is_empty() {
            return inner;
        }
        let outer = Self {
            inner: inner.clone(),
            normalizer: Normalizer::new(settings),
            terminator: settings.terminator,
        };
        inner.wrapped(outer, settings)
    }

    fn terminator(&self, scope: Scope) -> Option<u8> {
        (scope == Scope::Line).then_some(self.terminator)
    }
}

impl Expressions for Normalizing {
    fn scope(&self) -> Scope {
        self.inner.scope()
    }

    fn select(
        &self,
        text: &[u8],
        scope: Scope,
        scratch: &mut Scratch,
        selected: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        self.normalizer
            .with(text, self.terminator(scope), |normal| match scope {
                Scope::Line if !text.is_empty() => {
                    self.inner.matching_lines(normal.text, scratch, selected);
                    normal.restore_lines(selected);
                }
                _ => selected.extend(
                    self.inner
                        .has_match(normal.text, scratch)
                        .then_some(0..text.len()),
                ),
            });
        Ok(())
    }

    fn find(
        &self,
        text: &[u8],
        scope: Scope,
        overlapping: bool,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) -> Result<()> {
        self.normalizer
            .with(text, self.terminator(scope), |normal| {
                match scope {
                    Scope::Line => self.inner.matches_in_lines(
                        normal.text,
                        MatchChoice::of(overlapping),
                        scratch,
                        matches,
                    ),
                    Scope::Text => {
                        self.inner
                            .matches_in_text(normal.text, overlapping, scratch, matches)
                    }
                }
                normal.restore(matches, overlapping);
            });
        Ok(())
    }

    fn entry(&self, link: Link) -> Option<Entry<'_>> {
        self.inner.entry_at(link)
    }

    fn entries(&self) -> Box<dyn Iterator<Item = Entry<'_>> + '_> {
        Box::new(
            self.inner
                .entries()
                .filter(|entry| !entry.pattern.is_empty() || self.inner.has_expressions()),
        )
    }

    fn suits_mapping(&self) -> bool {
        false
    }
}
