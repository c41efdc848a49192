//! Reports: how often each distinct pattern occurs, in bounded memory.
//!
//! During the search, counts are summed by pattern in a small table, which is emptied onto a tape
//! whenever it fills. Afterwards `join` gives each pattern of the list its total.

mod join;

mod table;
mod tape;

use std::ops::ControlFlow;

use hashbrown::HashMap;

use super::choose::Labels;
use super::options::Report;
use super::repeats::Repeats;
use super::sink::{Flow, Pattern, Sink};
use crate::base::Result;
use crate::engine::matcher::{Matcher, Occurrences};
use crate::engine::pattern::{Case, Entry, Link, Settings};
use crate::list::PatternList;
use crate::normal::Normalizer;
use join::Join;

use table::CountTable;
use tape::{Counted, Tape, TapeWriter, Visit};

/// More memory than this hardly makes a report faster.
const MOST_MEMORY: u64 = 64 << 20;
/// They take 2 MiB, and are about as many as the words of a language that a long text uses.
const MOST_LINKS: usize = 110_000;

/// The counts of a search so far.
pub(super) struct Tally {
    report: Report,
    case: Case,
    normalizer: Normalizer,
    memory: usize,
    /// The latest counts, which are quicker to sum by their links in this matcher.
    matcher: Option<Matcher>,
    by_link: HashMap<Link, u64>,
    most_links: usize,
    recent: CountTable,
    earlier: TapeWriter,
    key: Vec<u8>,
}

impl Tally {
    pub(super) fn new(report: Report, settings: &Settings) -> Self {
        let memory = settings.memory.unwrap_or(u64::MAX).min(MOST_MEMORY) as usize;
        Self {
            report,
            case: settings.case,
            normalizer: Normalizer::new(settings),
            memory,
            matcher: None,
            by_link: HashMap::new(),
            // A cap has no room for one batch's matcher beside the next.
            most_links: settings.memory.map_or(MOST_LINKS, |_| 0),
            recent: CountTable::new(memory / 10),
            earlier: TapeWriter::new(memory),
            key: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, matcher: &Matcher, occurrences: &Occurrences) -> Result<()> {
        if !(self.matcher.as_ref()).is_some_and(|own| own.is_clone_of(matcher)) {
            self.name_links()?;
            self.matcher = Some(matcher.clone());
        }
        for (link, count) in occurrences.links() {
            *self.by_link.entry(link).or_default() += count;
        }
        if self.by_link.len() >= self.most_links {
            self.name_links()?;
        }
        Ok(())
    }

    /// Moves the counts from links to patterns, and lets go of the matcher.
    fn name_links(&mut self) -> Result<()> {
        let Some(matcher) = self.matcher.take() else {
            return Ok(());
        };
        for (link, count) in self.by_link.drain() {
            let Some(pattern) = matcher.pattern_at(link) else {
                continue;
            };
            let key = self.case.canonical(pattern, &mut self.key);
            loop {
                if let Some(total) = self.recent.entry(key) {
                    *total += count;
                    break;
                }
                Self::set_aside(&mut self.recent, &mut self.earlier)?;
            }
        }
        Ok(())
    }

    fn set_aside(table: &mut CountTable, tape: &mut TapeWriter) -> Result<()> {
        (table.iter()).try_for_each(|(key, count)| tape.record(key, count))?;
        table.clear();
        Ok(())
    }

    /// Gives `sink` the patterns that the report asks for.
    pub(super) fn finish(
        mut self,
        list: &PatternList,
        labels: &Labels<'_>,
        sink: &mut impl Sink,
    ) -> Result<()> {
        self.name_links()?;
        Self::set_aside(&mut self.recent, &mut self.earlier)?;
        drop(self.recent);
        let (report, case) = (self.report, self.case);
        let mut source = CountsThenList {
            counts: self.earlier.finish()?,
            list,
            case,
            normalizer: self.normalizer,
            repeats: None,
        };
        if report != Report::Found {
            // A cell for every 64 bytes of the list leaves few keys in doubt.
            let mut repeats = Repeats::new(list.bytes().min(self.memory as u64) as usize / 8);
            source.each(&mut |key, _| {
                repeats.add(key);
                Ok(true)
            })?;
            source.repeats = Some(repeats);
        }
        let mut answers = Join::new(self.memory, report != Report::Found).run(&source)?;
        let mut key = Vec::new();
        each_entry(list, self.normalizer, |entry| {
            let key = case.canonical(entry.pattern, &mut key);
            let count = match source.needs_join(key) {
                true => answers.next(key)?,
                false => Some(0),
            };
            let wanted = count.filter(|&count| report != Report::Missing || count == 0);
            Ok(wanted.is_none_or(|count| {
                sink.pattern(&Pattern(entry, Some(labels)), count) != Flow::Stop
            }))
        })?;
        Ok(())
    }
}

struct CountsThenList<'a> {
    counts: Tape,
    list: &'a PatternList,
    case: Case,
    normalizer: Normalizer,
    /// If present, keys that appear once, and so have no count, are left out.
    repeats: Option<Repeats>,
}

impl CountsThenList<'_> {
    fn needs_join(&self, key: &[u8]) -> bool {
        (self.repeats.as_ref()).is_none_or(|repeats| repeats.may_repeat(key))
    }
}

impl Counted for CountsThenList<'_> {
    fn memory(&self) -> u64 {
        // The number of patterns is not known here. A poor guess only costs another split.
        self.counts.memory() + 3 * self.list.bytes()
    }

    fn each(&self, visit: &mut Visit<'_>) -> Result<bool> {
        let mut key = Vec::new();
        Ok(self.counts.each(visit)?
            && each_entry(self.list, self.normalizer, |entry| {
                let key = self.case.canonical(entry.pattern, &mut key);
                Ok(!self.needs_join(key) || visit(key, 0)?)
            })?)
    }
}

/// Visits the list while `visit` gives true, and says whether it always did.
fn each_entry(
    list: &PatternList,
    normalizer: Normalizer,
    mut visit: impl FnMut(Entry<'_>) -> Result<bool> + Send,
) -> Result<bool> {
    let mut outcome = Ok(true);
    list.for_each_entry(|id, pattern, label| {
        outcome = normalizer.with(pattern, None, |normal| {
            visit(Entry {
                pattern: normal.text,
                id,
                spelling: pattern,
                label,
            })
        });
        match outcome {
            Ok(true) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    })?;
    outcome
}
