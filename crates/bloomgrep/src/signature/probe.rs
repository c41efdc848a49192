//! From the hits in one subject to the patterns that match there, or may.

use std::ops::Range;

use super::cache::{Cache, Made, Unit};
use super::confirm::{Compiled, Tools};
use super::parse::parse;
use super::signatures::Signatures;
use super::sources::Source;
use super::subject::Subject;
use super::table::Run;
use super::tree::Tree;
use crate::base::{Error, Result, quoted};
use crate::engine::matcher::Hits;

/// How many patterns are tried as one. Fewer gain nothing, and more take long to compile.
const TOGETHER: Range<usize> = 4..257;

/// Where a literal starts in the subject. `None` for patterns that have no literal.
type Hit = Option<usize>;

pub(super) struct Probe<'a> {
    all: &'a Signatures,
    pub cache: &'a mut Cache,
    pub subject: &'a Subject<'a>,
}

fn halves(run: &Run) -> [Run; 2] {
    let middle = run.start + run.len() as u32 / 2;
    [run.start..middle, middle..run.end]
}

impl Signatures {
    fn tree(&self, source: Source) -> Tree {
        let tree = parse(self.sources.entry(source).pattern, self.dialect);
        tree.expect("it parsed when the list was read")
    }

    fn compile(&self, source: Source, tools: &mut Tools) -> Result<Made> {
        let pattern = self.sources.entry(source).pattern;
        let compiled = Compiled::new(pattern, self.tree(source), self.dialect, tools);
        Ok((
            compiled.map_err(|cause| self.blame(source, &cause))?,
            source,
            Vec::new(),
        ))
    }

    fn compile_together(&self, run: &Run, tools: &mut Tools) -> Result<Made> {
        let sources = self.table.sources(run);
        let (mut trees, mut loners) = (Vec::new(), Vec::new());
        for &source in sources {
            match self.tree(source) {
                tree if Compiled::may_join(&tree) => trees.push(tree),
                _ => loners.push(source),
            }
        }
        let compiled = Compiled::any_of(trees, self.dialect, tools);
        Ok((
            compiled.map_err(|cause| self.blame(sources[0], &cause))?,
            sources[0],
            loners,
        ))
    }

    #[cold]
    fn blame(&self, source: Source, cause: &str) -> Error {
        let entry = self.sources.entry(source);
        Error::limit(format!(
            "pattern {} {}: {cause}",
            entry.id,
            quoted(entry.pattern)
        ))
    }
}

impl<'a> Probe<'a> {
    #[inline]
    pub fn new(all: &'a Signatures, cache: &'a mut Cache, subject: &'a Subject<'a>) -> Self {
        cache.stamp += 1;
        Self {
            all,
            cache,
            subject,
        }
    }

    #[inline]
    fn place_of(&mut self, source: Source) -> Result<usize> {
        let unit = Unit {
            first: source,
            len: 1,
        };
        (self.cache).place_of(unit, |tools| self.all.compile(source, tools))
    }

    #[inline]
    pub fn run<T>(
        &mut self,
        source: Source,
        run: impl FnOnce(&mut Compiled, &mut Tools) -> Result<T, String>,
    ) -> Result<T> {
        let place = self.place_of(source)?;
        self.cache
            .run(place, run)
            .map_err(|cause| self.all.blame(source, &cause))
    }

    /// The place of the slot that tries all of `run` as one, unless that is too large.
    #[inline]
    fn place_of_run(&mut self, run: &Run) -> Result<Option<usize>> {
        if run.len() >= TOGETHER.end {
            return Ok(None);
        }
        let unit = Unit {
            first: run.start,
            len: run.len() as u32,
        };
        let place = self
            .cache
            .place_of(unit, |tools| self.all.compile_together(run, tools))?;
        Ok((!self.cache.slot(place).compiled.is_overwhelmed()).then_some(place))
    }

    /// Where every match that holds the hit lies, and `slack` widths more.
    #[inline]
    fn span(&mut self, place: usize, hit: Hit, slack: usize) -> Range<usize> {
        let (width, len) = (
            self.cache.slot(place).compiled.width,
            self.subject.text.len(),
        );
        hit.map_or(0..len, |at| {
            at.saturating_sub(width)..len.min(at.saturating_add(width.saturating_mul(1 + slack)))
        })
    }

    /// Whether a slot matches near the hit. From the second hit on, each run settles a stretch as
    /// long as the pattern, so that a subject with many hits still takes linear time.
    #[inline]
    fn matches_near(&mut self, place: usize, hit: Hit) -> Result<bool, String> {
        let (stamp, subject, at) = (self.cache.stamp, self.subject, hit.unwrap_or(0));
        let slot = self.cache.slot(place);
        let is_again = slot.stamp == stamp;
        if is_again && at < slot.settled_to {
            return Ok(slot.verdict);
        }
        let span = self.span(place, hit, usize::from(is_again));
        let end = span.end;
        let verdict = (self.cache).run(place, |own, tools| own.is_match(subject, span, tools))?;
        let slot = self.cache.slot(place);
        (slot.stamp, slot.verdict) = (stamp, verdict);
        slot.settled_to = match end == subject.text.len() {
            true => usize::MAX,
            false => end - slot.compiled.width + 1,
        };
        Ok(verdict)
    }

    #[inline]
    fn any_alone(&mut self, sources: &[Source], hit: Hit) -> Result<bool> {
        for &source in sources {
            let place = self.place_of(source)?;
            if self
                .matches_near(place, hit)
                .map_err(|cause| self.all.blame(source, &cause))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn any_in(&mut self, run: &Run, hit: Hit) -> Result<bool> {
        if run.len() < TOGETHER.start {
            return self.any_alone(self.all.table.sources(run), hit);
        }
        let Some(place) = self.place_of_run(run)? else {
            let [first, second] = halves(run);
            return Ok(self.any_in(&first, hit)? || self.any_in(&second, hit)?);
        };
        let loners = self.cache.slot(place).loners.clone();
        Ok(self.matches_near(place, hit).map_err(Error::limit)? || self.any_alone(&loners, hit)?)
    }

    /// Whether any pattern matches. It may leave some of the subject's hits untaken.
    #[inline]
    pub fn is_match(&mut self, hits: &mut Hits<'_>) -> Result<bool> {
        let (table, place) = (&self.all.table, &self.subject.place);
        if !table.rest().is_empty() && self.any_in(&table.rest(), None)? {
            return Ok(true);
        }
        while let Some(hit) = hits.next_before(place.end) {
            if self.any_in(&table.run_of(hit), Some(hit.start() - place.start))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn note_each(&mut self, sources: &[Source], hit: Hit) -> Result<()> {
        for &source in sources {
            let (place, stamp) = (self.place_of(source)?, self.cache.stamp);
            let (span, (noted, index)) = (self.span(place, hit, 0), self.cache.slot(place).noted);
            match self
                .cache
                .candidates
                .get_mut(index)
                .filter(|_| noted == stamp)
            {
                Some((_, last)) if span.start <= last.end => last.end = span.end,
                _ => {
                    self.cache.slot(place).noted = (stamp, self.cache.candidates.len());
                    self.cache.candidates.push((source, span));
                }
            }
        }
        Ok(())
    }

    fn note(&mut self, run: &Run, hit: Hit) -> Result<()> {
        if run.len() < TOGETHER.start {
            return self.note_each(self.all.table.sources(run), hit);
        }
        match self.place_of_run(run)? {
            Some(place) if !self.matches_near(place, hit).map_err(Error::limit)? => {
                let loners = self.cache.slot(place).loners.clone();
                self.note_each(&loners, hit)
            }
            _ => halves(run).iter().try_for_each(|half| self.note(half, hit)),
        }
    }

    /// Replaces the cache's candidates. A pattern's spans are in order, do not touch, and hold all
    /// of its matches.
    pub fn gather(&mut self, hits: &mut Hits<'_>) -> Result<()> {
        let (table, place) = (&self.all.table, &self.subject.place);
        self.cache.candidates.clear();
        self.note(&table.rest(), None)?;
        while let Some(hit) = hits.next_before(place.end) {
            self.note(&table.run_of(hit), Some(hit.start() - place.start))?;
        }
        // A pattern that left the cache has forgotten its last span.
        self.cache
            .candidates
            .sort_unstable_by_key(|(source, span)| (*source, span.start));
        self.cache
            .candidates
            .dedup_by(|(source, span), (kept_source, kept)| {
                let joins = source == kept_source && span.start <= kept.end;
                kept.end = if joins {
                    kept.end.max(span.end)
                } else {
                    kept.end
                };
                joins
            });
        Ok(())
    }
}
