//! What in a text calls for patterns to be run, in order: literals, stretches, and each new subject.

use super::literals::StretchFinder;
use super::table::{Run, Table};
use crate::engine::matcher::{Hits, Scratch};

pub(super) struct Triggers<'a> {
    table: &'a Table,
    text: &'a [u8],
    hits: Hits<'a>,
    /// Where each kind of stretch next ends, until that has been given.
    stretch_ends: Vec<Option<usize>>,
    /// The start of the next subject, until the rest have been given for it.
    from: Option<usize>,
}

impl<'a> Triggers<'a> {
    pub fn new(table: &'a Table, text: &'a [u8], scratch: &'a mut Scratch) -> Self {
        let first = |(finder, _): &(StretchFinder, Run)| finder.find(text, 0).or(Some(usize::MAX));
        Self {
            table,
            text,
            hits: Hits::new(&table.screen, text, scratch),
            stretch_ends: table.stretches.iter().map(first).collect(),
            from: (!table.rest.is_empty()).then_some(0),
        }
    }

    /// A place in the next subject that has any.
    #[inline]
    pub fn first(&mut self) -> Option<usize> {
        self.from.or_else(|| {
            let hit = self.hits.peek().map_or(usize::MAX, |hit| hit.start());
            Some(
                self.stretch_ends
                    .iter()
                    .flatten()
                    .fold(hit, |first, &end| first.min(end)),
            )
            .filter(|&at| at < usize::MAX)
        })
    }

    /// The next patterns for the subject that ends at `end`, and where their literal starts.
    #[inline]
    pub fn next_before(&mut self, end: usize) -> Option<(Run, Option<usize>)> {
        if self.from.take().is_some() {
            return Some((self.table.rest.clone(), None));
        }
        if let Some(hit) = self.hits.next_before(end) {
            return Some((self.table.run_of(hit), Some(hit.start())));
        }
        let index =
            (self.stretch_ends.iter_mut()).position(|own| own.take_if(|at| *at < end).is_some())?;
        Some((self.table.stretches[index].1.clone(), None))
    }

    /// Goes on to the subject that starts at `from`.
    #[inline]
    pub fn skip_to(&mut self, from: usize) {
        self.hits.skip_to(from);
        self.from = (!self.table.rest.is_empty()).then_some(from);
        for (end, (finder, _)) in self.stretch_ends.iter_mut().zip(&self.table.stretches) {
            if end.is_none_or(|end| end < from) {
                *end = finder.find(self.text, from).or(Some(usize::MAX));
            }
        }
    }
}
