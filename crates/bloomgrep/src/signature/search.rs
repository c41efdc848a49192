//! The searches of lines and texts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::probe::Probe;
use super::signatures::Signatures;
use super::sources::Source;
use super::subject::Subject;
use super::triggers::Triggers;
use crate::base::{Result, lock};
use crate::engine::matcher::{Expressions, Scope, Scratch};
use crate::engine::pattern::{Boundary, Case, Entry, Link, Match, Syntax, first_char};

impl Signatures {
    /// Visits each subject that calls for some pattern.
    #[inline]
    fn for_each_subject(
        &self,
        text: &[u8],
        scope: Scope,
        scratch: &mut Scratch,
        mut visit: impl FnMut(&mut Probe<'_>, &mut Triggers<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut triggers = Triggers::new(&self.table, text, scratch);
        if triggers.first().is_none() {
            return Ok(());
        }
        self.with_cache(|cache| {
            let mut from = 0;
            while let Some(at) = triggers.first() {
                let subject = match scope {
                    Scope::Line => Subject::line(text, from, at, &self.settings),
                    Scope::Text => Subject::whole(text),
                };
                visit(&mut Probe::new(self, cache, &subject), &mut triggers)?;
                from = subject.place.end;
                if from == text.len() {
                    break;
                }
                triggers.skip_to(from);
            }
            Ok(())
        })
    }

    fn match_of(&self, source: Source, range: Range<usize>, subject: &Subject<'_>) -> Match {
        let (id, base) = (self.sources.entry(source).id, subject.place.start);
        Match::new(id, source as Link, base + range.start..base + range.end)
    }

    /// A pattern's first match in `span` that is not empty. `empty` keeps the first of the others.
    fn next_match(
        &self,
        probe: &mut Probe<'_>,
        (source, mut span): (Source, Range<usize>),
        empty: &mut Option<(usize, Source)>,
    ) -> Result<Option<Range<usize>>> {
        let subject = probe.subject;
        while span.start <= span.end {
            match probe.run(source, |own, tools| own.find(subject, span.clone(), tools))? {
                Some(found) if found.is_empty() => {
                    *empty = empty.iter().copied().chain([(found.end, source)]).min();
                    let letter =
                        first_char(&subject.text[found.end..]).filter(|_| self.dialect.utf8);
                    span.start = found.end + letter.map_or(1, char::len_utf8);
                }
                found => return Ok(found),
            }
        }
        Ok(None)
    }

    fn each_alone(&self, probe: &mut Probe<'_>, matches: &mut Vec<Match>) -> Result<()> {
        let before = matches.len();
        for index in 0..probe.cache.candidates.len() {
            let ((source, mut span), mut empty) = (probe.cache.candidates[index].clone(), None);
            let own = matches.len();
            while let Some(found) = self.next_match(probe, (source, span.clone()), &mut empty)? {
                span.start = found.end;
                matches.push(self.match_of(source, found, probe.subject));
            }
            let empty = empty.filter(|_| matches.len() == own);
            matches.extend(empty.map(|(at, _)| self.match_of(source, at..at, probe.subject)));
        }
        matches[before..].sort_unstable_by_key(|found| (found.start, found.len, found.link));
        Ok(())
    }

    fn leftmost_longest(&self, probe: &mut Probe<'_>, matches: &mut Vec<Match>) -> Result<()> {
        // Each candidate's next match: the leftmost on top, then the longest, then the first listed.
        let (mut next, mut empty, mut from) = (BinaryHeap::new(), None, 0);
        let mut look_ahead =
            |probe: &mut Probe<'_>, next: &mut BinaryHeap<_>, index: usize, from: usize| {
                let (source, span) = probe.cache.candidates[index].clone();
                let found =
                    self.next_match(probe, (source, span.start.max(from)..span.end), &mut empty)?;
                next.extend(found.map(|found| (Reverse(found.start), found.end, Reverse(index))));
                Result::<()>::Ok(())
            };
        for index in 0..probe.cache.candidates.len() {
            look_ahead(probe, &mut next, index, 0)?;
        }
        while let Some((Reverse(start), end, Reverse(index))) = next.pop() {
            if start >= from {
                let source = probe.cache.candidates[index].0;
                matches.push(self.match_of(source, start..end, probe.subject));
                from = end;
            }
            look_ahead(probe, &mut next, index, from)?;
        }
        let empty = empty.filter(|_| from == 0);
        matches.extend(empty.map(|(at, source)| self.match_of(source, at..at, probe.subject)));
        Ok(())
    }
}

impl Expressions for Signatures {
    fn scope(&self) -> Scope {
        match (self.dialect.syntax, self.dialect.boundary) {
            (Syntax::Glob, _) | (_, Boundary::Line) => Scope::Line,
            _ => Scope::Text,
        }
    }

    fn select(
        &self,
        text: &[u8],
        scope: Scope,
        scratch: &mut Scratch,
        selected: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        self.for_each_subject(text, scope, scratch, |probe, triggers| {
            selected.extend(
                probe
                    .is_match(triggers)?
                    .then(|| probe.subject.place.clone()),
            );
            Ok(())
        })
    }

    fn find(
        &self,
        text: &[u8],
        scope: Scope,
        overlapping: bool,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) -> Result<()> {
        self.for_each_subject(text, scope, scratch, |probe, triggers| {
            probe.gather(triggers)?;
            match overlapping {
                true => self.each_alone(probe, matches),
                false => self.leftmost_longest(probe, matches),
            }
        })
    }

    fn entry(&self, link: Link) -> Option<Entry<'_>> {
        self.sources
            .get(link.try_into().ok().filter(|&source| source > 0)?)
    }

    fn entries(&self) -> Box<dyn Iterator<Item = Entry<'_>> + '_> {
        Box::new(self.sources.iter().map(|(_, entry)| entry))
    }

    fn suits_mapping(&self) -> bool {
        let screen = &self.table.screen;
        screen.suits_mapping()
            && screen.case() != Case::IgnoreUnicode
            && lock(&self.account).backtracking == 0
    }
}
