//! From the literals that a text holds to the patterns that wait on them.

use std::ops::Range;

use super::literals::{Stretch, StretchFinder};
use super::rows::{Row, Rows};
use super::sources::Source;
use crate::base::Result;
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Match, Settings};
use crate::engine::plan::{Corpus, memory_of_matcher};

/// Places in the table, of patterns that wait on the same literal.
pub(super) type Run = Range<u32>;

const BESIDE_SCREEN: u64 = size_of::<Row>() as u64 + 8;

pub(super) struct Table {
    pub screen: Matcher,
    /// The patterns that are run on every line.
    pub rest: Run,
    pub stretches: Vec<(StretchFinder, Run)>,
    /// Where the run of each literal starts, and then where the last ends.
    starts: Vec<u32>,
    sources: Vec<Source>,
}

impl Table {
    /// While it is built.
    pub fn memory_for(rows: u64) -> u64 {
        rows * BESIDE_SCREEN + memory_of_matcher(rows, rows * 15)
    }

    /// `settings` are those of the screen.
    pub fn new(
        mut rows: Vec<Row>,
        stretches: &[Stretch],
        corpus: &Corpus<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        for row in &mut rows {
            row.literal = row.literal.canonical(settings.case);
        }
        rows.sort_unstable_by_key(|row| (row.literal.key(), row.source));
        rows.dedup_by_key(|row| (row.literal.key(), row.source));
        let sources: Vec<_> = rows.iter().map(|row| row.source).collect();
        let end_of = |number: u128| rows.partition_point(|row| row.literal.key() <= number) as u32;
        let (rest, kernel) = (0..end_of(0), settings.simd.kernel()?);
        let stretches = (stretches.iter().zip(1..))
            .map(|(own, number)| (own.finder(kernel), end_of(number - 1)..end_of(number)));
        let stretches = stretches.collect();
        // Each literal that is not empty stays once, with its number for an id.
        let (mut starts, mut last, mut places) = (Vec::with_capacity(rows.len() + 1), 0, 0..);
        rows.retain_mut(|row| {
            let key = row.literal.key();
            let is_new = std::mem::replace(&mut last, key) != key && row.literal.len() > 0;
            starts.extend(places.next().filter(|_| is_new));
            row.source = starts.len() as u32;
            is_new
        });
        starts.push(sources.len() as u32);
        let beside = sources.len() as u64 * BESIDE_SCREEN;
        let settings = Settings {
            memory: settings.memory.map(|memory| memory.saturating_sub(beside)),
            ..settings.clone()
        };
        let screen = Matcher::resident(&Rows::set_aside(rows)?, corpus, &settings)?;
        Ok(Self {
            // With no corpus in sight, the caller may well bring short texts.
            screen: if corpus.bytes.is_none() {
                screen.warmed()
            } else {
                screen
            },
            rest,
            stretches,
            starts,
            sources,
        })
    }

    #[inline]
    pub fn run_of(&self, hit: Match) -> Run {
        self.starts[hit.pattern()]..self.starts[hit.pattern() + 1]
    }

    #[inline]
    pub fn sources(&self, run: &Run) -> &[Source] {
        &self.sources[run.start as usize..run.end as usize]
    }
}
