//! From the hits in one subject to the patterns that match there, or may.

use std::ops::Range;

use super::cache::{Cache, Made, Unit};
use super::confirm::{Compiled, Tools};
use super::parse::parse;
use super::signatures::Signatures;
use super::sources::{Listed, Source};
use super::subject::Subject;
use super::table::Run;
use super::tree::{Lead, Tree};
use super::triggers::Triggers;
use crate::base::{Error, Result, quoted};

/// How many patterns are tried as one. Fewer gain nothing, and more take long to compile.
const TOGETHER: Range<usize> = 4..257;

/// With more possible starts, one search from the first of them is quicker than trying each.
const MOST_STARTS: u8 = 3;
/// A pattern that may read further than `SHORT` bytes is tried start by start only this often.
const EXACT_TRIES: u32 = 8;
const SHORT: usize = 256;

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
    fn tree(&self, listed: &Listed, is_core: bool) -> Tree {
        let tree = parse(listed.entry().pattern, self.dialect);
        let mut tree = tree.expect("it parsed when the list was read");
        if is_core {
            tree.cut_to_core();
        }
        tree
    }

    fn compile(&self, source: Source, is_core: bool, tools: &mut Tools) -> Result<Made> {
        let listed = self.sources.read(source)?;
        let (tree, lead) = (self.tree(&listed, is_core), listed.lead());
        let compiled = Compiled::new(listed.entry().pattern, tree, self.dialect, tools);
        Ok((
            compiled.map_err(|cause| self.blame(source, &cause))?,
            lead,
            source,
            Vec::new(),
        ))
    }

    fn compile_together(&self, run: &Run, tools: &mut Tools) -> Result<Made> {
        let sources = self.table.sources(run);
        let (mut trees, mut loners, mut leads) = (Vec::new(), Vec::new(), Vec::new());
        for &source in sources {
            let listed = self.sources.read(source)?;
            leads.push(listed.lead());
            match self.tree(&listed, true) {
                tree if Compiled::may_join(&tree) => trees.push(tree),
                _ => loners.push(source),
            }
        }
        let lead = leads.into_iter().reduce(Lead::either);
        let compiled = Compiled::any_of(trees, self.dialect, tools)
            .map_err(|cause| self.blame(sources[0], &cause))?;
        Ok((compiled, lead.unwrap_or(Lead::UNKNOWN), sources[0], loners))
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
    fn place_of(&mut self, source: Source, is_core: bool) -> Result<usize> {
        let unit = if is_core {
            Unit::core(source)
        } else {
            Unit::whole(source)
        };
        (self.cache).place_of(unit, |tools| self.all.compile(source, is_core, tools))
    }

    #[inline]
    pub fn run<T>(
        &mut self,
        source: Source,
        run: impl FnOnce(&mut Compiled, &mut Tools) -> Result<T, String>,
    ) -> Result<T> {
        let place = self.place_of(source, false)?;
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
        let unit = Unit::cores(run);
        let place = self
            .cache
            .place_of(unit, |tools| self.all.compile_together(run, tools))?;
        Ok((!self.cache.slot(place).compiled.is_overwhelmed()).then_some(place))
    }

    /// Whether a core has a match that holds the hit. It may also say so for one that does not.
    ///
    /// A subject's first hits are each tried only where the match would start. Later ones settle a
    /// stretch as long as the pattern, so that many hits still take linear time.
    #[inline]
    fn matches_near(&mut self, place: usize, hit: Hit) -> Result<bool, String> {
        let (stamp, subject, at) = (self.cache.stamp, self.subject, hit.unwrap_or(0));
        let slot = self.cache.slot(place);
        if slot.stamp != stamp {
            (slot.stamp, slot.tries, slot.settled_to) = (stamp, 0, 0);
        } else if at < slot.settled_to {
            return Ok(slot.verdict);
        }
        slot.tries = slot.tries.saturating_add(1);
        let (Lead { least, most }, width, len) =
            (slot.lead, slot.compiled.width, subject.text.len());
        let is_known = hit.is_some() && most < u8::MAX;
        let first = at.saturating_sub(if is_known { most.into() } else { width });
        if is_known && most - least < MOST_STARTS && (slot.tries <= EXACT_TRIES || width <= SHORT) {
            let starts = first..(at + 1).saturating_sub(least.into());
            return self
                .cache
                .run(place, |own, tools| own.starts_in(subject, starts, tools));
        }
        let slack = if slot.tries > 1 { width } else { 0 };
        let end = hit.map_or(len, |at| {
            len.min(at.saturating_add(width).saturating_add(slack))
        });
        let verdict =
            (self.cache).run(place, |own, tools| own.is_match(subject, first..end, tools))?;
        let slot = self.cache.slot(place);
        slot.verdict = verdict;
        slot.settled_to = if end == len {
            usize::MAX
        } else {
            end - width + 1
        };
        Ok(verdict)
    }

    #[inline]
    fn any_alone(&mut self, sources: &[Source], hit: Hit) -> Result<bool> {
        for &source in sources {
            let place = self.place_of(source, true)?;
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
    pub fn is_match(&mut self, triggers: &mut Triggers<'_>) -> Result<bool> {
        let place = &self.subject.place;
        while let Some((run, at)) = triggers.next_before(place.end) {
            if self.any_in(&run, at.map(|at| at - place.start))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn note_each(&mut self, sources: &[Source], hit: Hit) -> Result<()> {
        for &source in sources {
            if !self.any_alone(&[source], hit)? {
                continue;
            }
            let (place, stamp, len) = (
                self.place_of(source, false)?,
                self.cache.stamp,
                self.subject.text.len(),
            );
            let (width, (noted, index)) = (
                self.cache.slot(place).compiled.width,
                self.cache.slot(place).noted,
            );
            let span = hit.map_or(0..len, |at| {
                at.saturating_sub(width)..len.min(at.saturating_add(width))
            });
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
    pub fn gather(&mut self, triggers: &mut Triggers<'_>) -> Result<()> {
        let place = &self.subject.place;
        self.cache.candidates.clear();
        while let Some((run, at)) = triggers.next_before(place.end) {
            self.note(&run, at.map(|at| at - place.start))?;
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
