//! Finds the rules that are worth evaluating on a text, by one content of each.

use std::collections::HashMap;

use bloomgrep::internal::find_all_overlapping;
use bloomgrep::{Matcher, MatcherBuilder, Result};

use crate::app::Buffer;

/// A content that must end this near the start of a long text is not looked for further on.
pub(super) const NEAR: usize = 64;

/// The positive content of a rule that is least likely to occur by chance.
pub(super) struct Awaited {
    pub buffer: Buffer,
    /// In lower case.
    pub bytes: Vec<u8>,
    pub is_near: bool,
}

/// Its matchers ignore ASCII case.
pub(crate) struct Screen {
    pub anywhere: Option<Matcher>,
    /// The length of its longest pattern.
    pub longest: usize,
    /// Its patterns are numbered after those of `anywhere`.
    near: Option<Matcher>,
    first_near: usize,
    /// For each pattern, the rules that cannot hold without it.
    by_pattern: Vec<Vec<u32>>,
}

impl Screen {
    pub(super) fn new(mut awaited: Vec<(&Awaited, u32)>, builder: &MatcherBuilder) -> Result<Self> {
        awaited.sort_by_key(|(own, _)| own.is_near);
        let (mut numbers, mut by_pattern) = (HashMap::new(), Vec::new());
        let mut lists = [Vec::new(), Vec::new()];
        for (own, rule) in awaited {
            let number = *numbers.entry((own.is_near, &own.bytes)).or_insert_with(|| {
                lists[usize::from(own.is_near)].push(&own.bytes[..]);
                by_pattern.push(Vec::new());
                by_pattern.len() - 1
            });
            by_pattern[number].push(rule);
        }
        let build = |list: &[&[u8]]| (!list.is_empty()).then(|| builder.build(list)).transpose();
        Ok(Self {
            anywhere: build(&lists[0])?,
            longest: lists[0].iter().map(|own| own.len()).max().unwrap_or(0),
            near: build(&lists[1])?,
            first_near: lists[0].len(),
            by_pattern,
        })
    }

    pub fn find_anywhere(&self, text: &[u8], seen: &mut Vec<usize>) {
        if let Some(matcher) = &self.anywhere {
            seen.extend(find_all_overlapping(matcher, text).map(|found| found.pattern()));
        }
    }

    /// The text may have a dot before its start.
    #[inline]
    pub fn find_near(&self, text: &[u8], seen: &mut Vec<usize>) {
        if let Some(matcher) = &self.near {
            let found = matcher.find_overlapping_iter(&text[..text.len().min(NEAR + 1)]);
            seen.extend(found.map(|found| self.first_near + found.pattern()));
        }
    }

    /// Those that await any of the patterns seen, each once.
    pub fn rules<'a>(&'a self, seen: &'a mut Vec<usize>) -> impl Iterator<Item = u32> {
        seen.sort_unstable();
        seen.dedup();
        seen.drain(..)
            .flat_map(|pattern| self.by_pattern[pattern].iter().copied())
    }
}
