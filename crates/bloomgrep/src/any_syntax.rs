//! Building a matcher, whatever the syntax of its patterns.

use crate::base::Result;
use crate::engine::matcher::{Matcher, MatcherBuilder};
use crate::engine::pattern::{PatternSource, Patterns, Settings, Syntax};
use crate::engine::plan::Corpus;
use crate::indicator::Table;
use crate::normal::{NormalList, Normalizing};
use crate::signature::Digest;

impl MatcherBuilder {
    /// Builds the matcher. Patterns are any bytes, and may be empty or repeated.
    ///
    /// # Errors
    /// If the CPU lacks the chosen instructions, if memory cannot be had, if a regex does not
    /// parse, or past the limits: 2³² − 1 patterns, and 2 GiB for one pattern.
    pub fn build(&self, patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Matcher> {
        self.build_from(&Patterns::numbered(patterns)?)
    }

    pub(crate) fn build_from(&self, list: &dyn PatternSource) -> Result<Matcher> {
        self.within_cap(|corpus, settings| Matcher::of_any_syntax(list, corpus, settings))
    }
}

impl Matcher {
    /// A matcher with the default options.
    pub fn new(patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        Self::builder().build(patterns)
    }

    pub(crate) fn of_any_syntax(
        list: &dyn PatternSource,
        corpus: &Corpus<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        let (list, inner) = (&NormalList::new(list, settings)?, &settings.without_forms());
        if settings.syntax == Syntax::Indicators {
            return Ok(Table::new(list, corpus, inner)?.into_matcher(inner));
        }
        let matcher = match Digest::unless_plain(list, corpus, inner)? {
            Some(digest) => digest.into_matcher(corpus)?,
            None => Self::resident(list, corpus, inner)?.warmed(),
        };
        Ok(Normalizing::wrap(matcher, settings))
    }
}

/// Parses the patterns and keeps nothing, for an index, which holds their text.
pub(crate) fn check_patterns(list: &dyn PatternSource, settings: &Settings) -> Result<()> {
    let (list, settings) = (&NormalList::new(list, settings)?, &settings.without_forms());
    match settings.syntax {
        Syntax::Indicators => Table::check(list, settings),
        _ => Digest::check(list, settings),
    }
}
