//! The longer way from a chunk to its selection: through records, quotas and replacing.

use std::ops::Range;
use std::sync::Arc;

use memchr::memchr_iter;

use super::{Extent, Located, Origin, Picks, Role, Selection, Selector};
use crate::base::Result;
use crate::engine::matcher::MatchChoice;
use crate::engine::pattern::{Link, Match};
use crate::input::{Chunk, Job, Lease};
use crate::record::{Layout, Values};
use crate::search::choose::keep_with_enough;
use crate::search::doubts::Doubt;
use crate::search::options::{Detail, MinPatterns};

impl Selector<'_> {
    pub(super) fn select_staged(&mut self, job: Job) -> Result<Selection> {
        let mut chunk = job.read(&self.options.framing, &self.buffers)?;
        if let Some(layout) = Layout::of(&chunk) {
            let mut reader = self.records.take().unwrap_or_default();
            reader.read(self.options.settings.simd.kernel()?, &layout, &chunk);
            let selection = self.select_records(chunk, layout, &reader.values);
            self.records = Some(reader);
            return selection;
        }
        let extent = Extent::measure(&mut chunk, self.options);
        self.find(chunk.text());
        let every = self.every_match(chunk.text());
        let patterns = self.require_patterns(&every);
        if let Some(replaced) = self.replace(chunk.text(), None)? {
            let extent = Extent {
                doubt: extent.doubt.or_else(|| {
                    Doubt::of_encoding(chunk.text())
                        .filter(|_| self.options.utf8 && !chunk.text().contains(&0))
                }),
                ..extent
            };
            return Ok(Selection {
                extent,
                selected: self.matching.len() as u64,
                replaced: Some(replaced),
                ..Selection::default()
            });
        }
        let origin = Origin {
            start: 0,
            offset: chunk.offset,
            line: 0,
        };
        Ok(Selection {
            patterns,
            ..self.conclude(chunk, &[origin], extent)
        })
    }

    fn select_records(
        &mut self,
        chunk: Chunk,
        layout: Arc<Layout>,
        values: &Values,
    ) -> Result<Selection> {
        let text = chunk.text();
        let header = layout.as_values(
            &text[if chunk.offset == 0 && layout.is_header_assumed() {
                layout.header.clone()
            } else {
                0..0
            }],
            true,
        );
        self.find(&header);
        let doubt = self
            .matching
            .first()
            .map(|_| Doubt::MatchInHeader)
            .or_else(|| Doubt::of_values(&values.text, &self.options.settings));
        // Titles are printed only when replacing, and must then be masked too.
        let mut in_titles = Vec::new();
        if chunk.offset == 0 && self.options.replacement.is_some() {
            self.find(&layout.as_values(&text[..layout.header.start], false));
            in_titles.append(&mut self.matches);
        }
        let extent = Extent {
            bytes: text.len() as u64,
            lines: layout.count_lines(text, values),
            binary_from: None,
            doubt,
        };
        self.find(&values.text);
        let mut every = self.every_match(&values.text);
        values.restore_lines(&mut self.matching);
        values.restore(text, &mut self.matches, self.options.overlapping);
        values.restore(text, &mut every, true);
        let patterns = self.require_patterns(&every);
        let replaced = self.replace(text, Some((&layout, values, &in_titles)))?;
        let counted = match self.options.detail {
            Detail::Report(_) => self.count(&values.text, &[], extent),
            _ => Selection {
                extent,
                counters: self.scratch.take_counters(),
                matcher: self
                    .matcher
                    .clone()
                    .filter(|_| self.options.detail == Detail::Matches),
                selected: if replaced.is_some() {
                    self.matching.len() as u64
                } else {
                    0
                },
                ..Selection::default()
            },
        };
        let picks = self.pick_records(&chunk, &layout, values);
        Ok(Selection {
            report: Some((chunk, picks)),
            layout: Some(layout),
            patterns,
            replaced,
            ..counted
        })
    }

    /// With overlapping ones, if patterns are to be counted.
    fn every_match(&mut self, text: &[u8]) -> Vec<Match> {
        let mut every = Vec::new();
        if let Some(matcher) = &self.matcher
            && self.options.min_patterns.is_some()
            && !self.matching.is_empty()
        {
            matcher.matches_in_lines(
                text,
                MatchChoice::Overlapping,
                &mut self.scratch,
                &mut every,
            );
        }
        every
    }

    /// Drops the lines with too few patterns. If they count for the whole input, returns them.
    fn require_patterns(&mut self, every: &[Match]) -> Vec<Link> {
        if self.options.counts_patterns_by_input() {
            self.matching.clear();
            self.matches.clear();
            return every.iter().map(Match::link).collect();
        }
        if let Some(MinPatterns::Count(least)) = self.options.min_patterns {
            keep_with_enough(least, every, &mut self.matching, &mut self.matches);
        }
        Vec::new()
    }

    fn replace(
        &self,
        text: &[u8],
        records: Option<(&Layout, &Values, &[Match])>,
    ) -> Result<Option<Lease<Vec<u8>>>> {
        let (Some(replacement), Some(matcher)) = (&self.options.replacement, &self.matcher) else {
            return Ok(None);
        };
        let mut out = self.outputs.lease();
        out.clear();
        out.shrink_to(self.options.framing.kept_buffer);
        match records {
            Some(records) => {
                replacement.in_records(matcher, text, records, &self.matches, &mut out)?
            }
            None => replacement.in_text(matcher, text, self.matches.iter().copied(), &mut out)?,
        }
        Ok(Some(out))
    }

    fn pick_records(&mut self, chunk: &Chunk, layout: &Layout, values: &Values) -> Lease<Picks> {
        let (options, mut picks) = (self.options, self.reports.lease());
        picks.lines.clear();
        picks.ascii = false;
        std::mem::swap(&mut picks.matches, &mut self.matches);
        let (mut counted, mut line) = (0, 0);
        let mut add = |range: Range<usize>, role: Role| {
            if options.numbers_lines() || matches!(role, Role::Malformed(_)) {
                line += memchr_iter(layout.line_end, &chunk.text()[counted..range.start]).count()
                    as u64;
                counted = range.start;
            }
            picks.lines.push(Located {
                role,
                offset: chunk.offset + range.start as u64,
                range,
                line,
            });
        };
        let selects = options.replacement.is_none();
        if selects && options.reports_lines() && chunk.offset == 0 && !layout.header.is_empty() {
            add(layout.header.clone(), Role::Header);
        }
        if values.faults == 0 && !options.invert && !options.context.is_wanted() {
            self.matching
                .iter()
                .filter(|_| selects)
                .for_each(|record| add(record.clone(), Role::Selected));
            return picks;
        }
        let mut matching = self.matching.iter().peekable();
        for record in &values.records {
            let is_selected = matching.next_if_eq(&&record.range()).is_some() != options.invert;
            match record.fault {
                Some(fault) => add(record.range(), Role::Malformed(fault)),
                None if selects && is_selected => add(record.range(), Role::Selected),
                None if selects && options.context.is_wanted() => add(record.range(), Role::Other),
                None => {}
            }
        }
        picks
    }
}
