//! A worker's job: from a chunk to its selected lines.

mod selection;
mod staged;

use std::ops::Range;

pub(super) use self::selection::{Extent, Located, Origin, Picks, Role, Selection};
use super::grep_words::{SAMPLE, joins_words};
use super::options::{Detail, Options};
use crate::base::Result;
use crate::engine::matcher::{MatchChoice, Matcher, Occurrences, Scratch, catch_failure};
use crate::engine::pattern::Match;

use crate::input::{Buffers, Chunk, Job, Lease, Recycler};
use crate::record::Reader;

/// One thread's state for selecting lines.
pub(super) struct Selector<'a> {
    /// `None` where no line can match.
    pub matcher: Option<Matcher>,
    options: &'a Options,
    choice: MatchChoice,
    pub buffers: Buffers,
    reports: Recycler<Picks>,
    scratch: Scratch,
    matching: Vec<Range<usize>>,
    /// Those in the matching lines, if they will be shown.
    matches: Vec<Match>,
    records: Option<Box<Reader>>,
    outputs: Buffers,
}

impl<'a> Selector<'a> {
    pub(super) fn new(matcher: Option<Matcher>, options: &'a Options) -> Self {
        // An index has no plan, and its patterns may have changed since the search began.
        let joins_words = match matcher.as_ref().filter(|own| own.origin().is_some()) {
            Some(saved) if options.words_like_grep => {
                joins_words(saved.patterns().take(SAMPLE), options)
            }
            _ => options.settings.joins_words,
        };
        Self {
            choice: match (options.overlapping, joins_words) {
                (true, _) => MatchChoice::Overlapping,
                (_, true) => MatchChoice::JoinedWords,
                _ => MatchChoice::LeftmostLongest,
            },
            matcher,
            options,
            buffers: Buffers::default(),
            reports: Recycler::default(),
            scratch: Scratch::default(),
            matching: Vec::new(),
            matches: Vec::new(),
            records: None,
            outputs: Buffers::default(),
        }
    }

    pub(super) fn select_job(&mut self, job: Job) -> Result<Selection> {
        catch_failure(|| {
            if self.options.is_staged() {
                self.select_staged(job)
            } else {
                self.read_and_select(job)
            }
        })?
    }

    fn read_and_select(&mut self, job: Job) -> Result<Selection> {
        let (options, buffers, mut extent) =
            (self.options, self.buffers.clone(), Extent::default());
        let in_place = job.scan_in_place(&options.framing, &buffers, |text| {
            extent = Extent::of(text, options);
            self.find(text);
            self.needs_text()
        });
        let chunk = match in_place {
            Some(chunk) => chunk,
            None => {
                let mut chunk = job.read(&options.framing, &buffers)?;
                extent = Extent::measure(&mut chunk, options);
                self.find(chunk.text());
                chunk
            }
        };
        let origin = Origin {
            start: 0,
            offset: chunk.offset,
            line: 0,
        };
        Ok(self.conclude(chunk, &[origin], extent))
    }

    pub(super) fn select(
        &mut self,
        chunk: Chunk,
        origins: &[Origin],
        extent: Extent,
    ) -> Result<Selection> {
        catch_failure(|| {
            self.find(chunk.text());
            self.conclude(chunk, origins, extent)
        })
    }

    fn find(&mut self, text: &[u8]) {
        let (options, scratch) = (self.options, &mut self.scratch);
        self.matching.clear();
        self.matches.clear();
        let Some(matcher) = self.matcher.as_ref().filter(|_| !text.is_empty()) else {
            return;
        };
        let shows_matches =
            options.detail == Detail::Matches && (!options.invert || options.context.is_wanted());
        match options.detail {
            Detail::Report(_) => {}
            _ if shows_matches || options.max_per_pattern.is_some() => {
                let found = (&mut self.matching, &mut self.matches);
                matcher.lines_and_matches(text, self.choice, scratch, found);
            }
            _ => matcher.matching_lines(text, scratch, &mut self.matching),
        }
    }

    /// Whether the lines that were found do not settle the matter without their text.
    fn needs_text(&self) -> bool {
        let options = self.options;
        let has_lines = options.invert || options.context.is_wanted() || !self.matching.is_empty();
        options.locates_lines() && has_lines || matches!(options.detail, Detail::Report(_))
    }

    fn conclude(&mut self, chunk: Chunk, origins: &[Origin], extent: Extent) -> Selection {
        let text = chunk.text();
        if let Detail::Report(_) = self.options.detail {
            return self.count(text, origins, extent);
        }
        let counters = self.scratch.take_counters();
        let matching = self.matching.len() as u64;
        let options = self.options;
        let (selected, report) = match (options.locates_lines(), options.invert) {
            (false, false) => (matching, None),
            (false, true) => (extent.lines - matching, None),
            (true, _) if !self.needs_text() => (0, None),
            (true, _) => {
                let report = self.report(text, origins);
                (0, Some((chunk, report)))
            }
        };
        Selection {
            extent,
            counters,
            selected,
            matcher: (self.matcher.as_ref())
                .filter(|_| options.detail == Detail::Matches)
                .cloned(),
            report,
            ..Selection::default()
        }
    }

    fn count(&mut self, mut text: &[u8], origins: &[Origin], extent: Extent) -> Selection {
        if let Some(offset) = extent.binary_from.filter(|_| self.options.skip_binary) {
            text = lines_before(offset, text, origins, self.options.framing.terminator);
        }
        let occurrences = match &self.matcher {
            Some(matcher) => matcher.occurrences(text, &mut self.scratch),
            None => Occurrences::default(),
        };
        Selection {
            extent,
            counters: self.scratch.take_counters(),
            selected: occurrences.total(),
            matcher: self.matcher.clone(),
            occurrences,
            ..Selection::default()
        }
    }

    fn report(&mut self, text: &[u8], origins: &[Origin]) -> Lease<Picks> {
        let options = self.options;
        let mut report = self.reports.lease();
        report.lines.clear();
        std::mem::swap(&mut report.matches, &mut self.matches);

        let mut rest = origins.iter().peekable();
        // The last place whose offset and line are known.
        let mut known = Origin {
            start: 0,
            offset: 0,
            line: 0,
        };
        let mut add = |range: Range<usize>, selected: bool| {
            while let Some(origin) = rest.next_if(|origin| origin.start <= range.start) {
                known = *origin;
            }
            if options.numbers_lines() && known.start < range.start {
                known.line += options.framing.count_lines(&text[known.start..range.start]);
            }
            let offset = known.offset + (range.start - known.start) as u64;
            let line = known.line;
            known = Origin {
                start: range.end,
                offset: offset + range.len() as u64,
                line: line + 1,
            };
            report.lines.push(Located {
                role: if selected {
                    Role::Selected
                } else {
                    Role::Other
                },
                range,
                offset,
                line,
            });
        };

        let (terminator, context) = (options.framing.terminator, options.context);
        if options.invert || context.is_wanted() {
            let mut start = 0;
            for matching in self.matching.iter().chain([&(text.len()..text.len())]) {
                let gap = start..matching.start;
                if options.invert {
                    each_line(text, gap, terminator, |line| add(line, true));
                } else {
                    for near in context.surround(text, gap, terminator) {
                        each_line(text, near, terminator, |line| add(line, false));
                    }
                }
                if context.is_wanted() && !matching.is_empty() {
                    add(matching.clone(), !options.invert);
                }
                start = matching.end;
            }
        } else {
            self.matching
                .iter()
                .for_each(|line| add(line.clone(), true));
        }

        // With many lines, one test here costs less than one for each in the ordered stage.
        report.ascii = options.utf8 && report.lines.len() > text.len() / 512 && text.is_ascii();
        report
    }
}

/// The lines of a chunk that end by `offset` in the input.
fn lines_before<'a>(offset: u64, text: &'a [u8], origins: &[Origin], terminator: u8) -> &'a [u8] {
    let (earlier, later) = origins.split_at(origins.partition_point(|run| run.offset <= offset));
    let run_end = later.first().map_or(text.len(), |run| run.start);
    let end = earlier.last().map_or(0, |run| {
        (run.start as u64 + (offset - run.offset)).min(run_end as u64) as usize
    });
    &text[..memchr::memrchr(terminator, &text[..end]).map_or(0, |at| at + 1)]
}

fn each_line(
    text: &[u8],
    lines: Range<usize>,
    terminator: u8,
    mut visit: impl FnMut(Range<usize>),
) {
    let mut start = lines.start;
    for at in memchr::memchr_iter(terminator, &text[lines.clone()]) {
        let end = lines.start + at + 1;
        visit(start..end);
        start = end;
    }
    if start < lines.end {
        visit(start..lines.end);
    }
}
