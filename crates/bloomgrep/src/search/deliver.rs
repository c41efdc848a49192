//! Turns selections, in order, into a sink's events.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::context::Backlog;
use super::options::{Detail, Options};
use super::report::Tally;
use super::select::{Extent, Picks, Selection};
use super::sink::{Flow, Line, Sink, Summary};
use crate::base::{Error, OnPanic, Result};
use crate::engine::matcher::Matcher;
use crate::input::{Content, Part, Skipper};
use crate::list::PatternList;

pub(super) struct Delivery<'a, S> {
    sink: &'a mut S,
    options: &'a Options,
    skipper: &'a Skipper,
    /// `None` between inputs, and for the rest of one that ended early.
    current: Option<Progress>,
    stopped: bool,
    /// For a report. An error stops the search.
    tally: Result<Option<Tally>>,
}

#[derive(Default)]
struct Progress {
    name: PathBuf,
    seen: Extent,
    selected: u64,
    limit_offset: Option<u64>,
    /// How many more lines are context of the last selected one.
    trailing: usize,
    backlog: Backlog,
}

impl<'a, S: Sink> Delivery<'a, S> {
    pub(super) fn new(sink: &'a mut S, options: &'a Options, skipper: &'a Skipper) -> Result<Self> {
        let tally = match options.detail {
            Detail::Report(_) if options.invert || options.max_count.is_some() => {
                return Err(Error::unsupported(
                    "a report cannot be inverted or have a maximum count",
                ));
            }
            Detail::Report(report) => Some(Tally::new(report, &options.settings)),
            _ => None,
        };
        Ok(Self {
            sink,
            options,
            skipper,
            current: None,
            stopped: false,
            tally: Ok(tally),
        })
    }

    /// Gives the report, if one was asked for.
    pub(super) fn finish(self, list: &PatternList) -> Result<()> {
        match self.tally? {
            Some(tally) if !self.stopped => tally.finish(list, self.sink),
            _ => Ok(()),
        }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stopped
    }

    pub(super) fn accept(&mut self, part: Part<Selection>) -> ControlFlow<()> {
        let live = part.live;
        // A sink that panics must not leave another worker waiting for a stream.
        let skipper = self.skipper;
        let _guard = OnPanic(|| skipper.skip_all());
        self.stopped =
            self.deliver(part) == Flow::Stop || (live && self.sink.flush() == Flow::Stop);
        if self.stopped {
            self.skipper.skip_all();
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn deliver(&mut self, part: Part<Selection>) -> Flow {
        let mut flow = Flow::Continue;
        if let Some(name) = part.opens {
            if let Content::Unopened(error) = part.content {
                return self.sink.open_failed(&error.at(name));
            }
            flow = self.sink.begin(&name);
            self.current = Some(Progress {
                name,
                ..Progress::default()
            });
        }
        let mut error = None;
        match part.content {
            _ if flow != Flow::Continue => {}
            Content::Lines(selection) => flow = self.lines(&selection),
            Content::Nothing => {}
            Content::Unopened(cause) | Content::Unreadable(cause) => error = Some(cause),
        }
        if flow == Flow::Stop {
            return flow;
        }
        if part.closes || flow == Flow::SkipInput || error.is_some() {
            self.skipper.skip(part.input);
            return self.end(error);
        }
        Flow::Continue
    }

    fn lines(&mut self, selection: &Selection) -> Flow {
        let Some(progress) = &mut self.current else {
            return Flow::Continue;
        };
        if let (Ok(Some(tally)), Some(matcher)) = (&mut self.tally, &selection.matcher)
            && let Err(error) = tally.add(matcher, &selection.occurrences)
        {
            self.tally = Err(error);
            return Flow::Stop;
        }
        let lines_before = progress.seen.lines;
        progress.seen.extend(&selection.extent);
        let limit = self.options.limit().unwrap_or(u64::MAX);
        match &selection.report {
            None => progress.selected = limit.min(progress.selected + selection.selected),
            Some((chunk, report)) => {
                let flow = progress.report(
                    chunk.text(),
                    report,
                    selection.matcher.as_ref(),
                    lines_before,
                    self.options,
                    self.sink,
                );
                if flow != Flow::Continue {
                    return flow;
                }
            }
        }
        if self.options.skip_binary && progress.seen.binary_from.is_some() {
            if progress.selected < limit {
                progress.selected = 0;
            }
            return Flow::SkipInput;
        }
        if progress.is_done(limit) {
            Flow::SkipInput
        } else {
            Flow::Continue
        }
    }

    fn end(&mut self, error: Option<Error>) -> Flow {
        let Some(Progress {
            name,
            selected,
            limit_offset,
            ..
        }) = self.current.take()
        else {
            return Flow::Continue;
        };
        let error = error.map(|error| error.at(&name));
        self.sink.end(&Summary {
            name: &name,
            selected,
            limit_offset,
            error: error.as_ref(),
        })
    }
}

impl Progress {
    fn is_done(&self, limit: u64) -> bool {
        self.selected == limit && self.trailing == 0
    }

    /// Goes through a chunk's located lines, as far as the input is wanted.
    fn report(
        &mut self,
        chunk: &[u8],
        report: &Picks,
        matcher: Option<&Matcher>,
        lines_before: u64,
        options: &Options,
        sink: &mut impl Sink,
    ) -> Flow {
        let terminator = [options.framing.terminator];
        let binary_from = self.seen.binary_from.unwrap_or(u64::MAX);
        let limit = options.limit().unwrap_or(u64::MAX);
        let mut later = report.matches.as_slice();
        for located in &report.lines {
            let text = &chunk[located.range.clone()];
            let end = located.offset + text.len() as u64;
            let within = later.iter().take_while(|m| m.start() < located.range.end);
            let matches;
            (matches, later) = later.split_at(within.count());
            let matcher =
                matcher.filter(|_| located.selected && !options.invert && self.selected < limit);
            let line = Line {
                text: text.strip_suffix(&terminator).unwrap_or(text),
                number: (options.line_numbers).then_some(lines_before + located.line + 1),
                offset: located.offset,
                binary: end > binary_from,
                ascii: report.ascii,
                matches,
                start: located.range.start,
                matcher,
                empty: matcher
                    .filter(|_| matches.is_empty())
                    .and_then(|matcher| matcher.empty_match(text)),
            };
            if self.is_done(limit) || (line.binary && options.skip_binary) {
                break;
            }
            let flow = if located.selected && self.selected < limit {
                self.selected += 1;
                if self.selected == limit && options.detail != Detail::Presence {
                    self.limit_offset = Some(end);
                }
                self.select(&line, options, sink)
            } else if self.trailing > 0 {
                self.trailing -= 1;
                sink.context(&line)
            } else {
                self.backlog.push(&line, options.context.before);
                Flow::Continue
            };
            if flow != Flow::Continue {
                return flow;
            }
        }
        Flow::Continue
    }

    fn select(&mut self, line: &Line<'_>, options: &Options, sink: &mut impl Sink) -> Flow {
        if !options.reports_lines() {
            return Flow::Continue;
        }
        if options.context.is_wanted() {
            for mut earlier in self.backlog.lines() {
                // The context of a line that is withheld is withheld with it.
                earlier.binary |= line.binary;
                let flow = sink.context(&earlier);
                if flow != Flow::Continue {
                    return flow;
                }
            }
            self.backlog.clear();
            self.trailing = options.context.after;
        }
        sink.line(line)
    }
}
