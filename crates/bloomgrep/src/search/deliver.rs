//! Turns selections, in order, into a sink's events.

use std::ops::ControlFlow;

use super::choose::{Allowances, Labels};
use super::options::{Detail, Options};
use super::report::Tally;
use super::select::Selection;
use super::sink::{Flow, Sink, Summary};
use super::turn::{Shared, Turn};
use crate::base::{Error, OnPanic, Result};
use crate::input::{Content, Part, Skipper};
use crate::list::PatternList;

pub(super) struct Delivery<'a, S> {
    sink: &'a mut S,
    shared: Shared<'a>,
    skipper: &'a Skipper,
    /// `None` between inputs, and for the rest of one that ended early.
    current: Option<Turn>,
    stopped: bool,
    /// For a report. An error stops the search.
    tally: Result<Option<Tally>>,
}

impl<'a, S: Sink> Delivery<'a, S> {
    pub(super) fn new(
        sink: &'a mut S,
        list: &'a PatternList,
        options: &'a Options,
        skipper: &'a Skipper,
    ) -> Self {
        let tally = match options.detail {
            Detail::Report(report) => Some(Tally::new(report, &options.settings)),
            _ => None,
        };
        let shared = Shared {
            options,
            labels: Labels::new(list, &options.settings),
            allowances: options.max_per_pattern.map(Allowances::new),
            joint: Default::default(),
        };
        Self {
            sink,
            shared,
            skipper,
            current: None,
            stopped: false,
            tally: Ok(tally),
        }
    }

    /// Gives the report, if one was asked for.
    pub(super) fn finish(self, list: &PatternList) -> Result<()> {
        if let Some(tally) = self.tally?.filter(|_| !self.stopped) {
            tally.finish(list, &self.shared.labels, self.sink)?;
        }
        self.shared.labels.finish()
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
            self.current = Some(Turn::new(name));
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
            return self.end(error, flow == Flow::Continue);
        }
        Flow::Continue
    }

    fn lines(&mut self, selection: &Selection) -> Flow {
        let Some(turn) = &mut self.current else {
            return Flow::Continue;
        };
        if let (Ok(Some(tally)), Some(matcher)) = (&mut self.tally, &selection.matcher)
            && let Err(error) = tally.add(matcher, &selection.occurrences)
        {
            self.tally = Err(error);
            return Flow::Stop;
        }
        turn.take(selection, &mut self.shared, self.sink)
    }

    fn end(&mut self, error: Option<Error>, is_whole: bool) -> Flow {
        let Some(turn) = self.current.take() else {
            return Flow::Continue;
        };
        let error = error
            .or_else(|| turn.fault(is_whole))
            .map(|error| error.at(&turn.name));
        self.sink.end(&Summary {
            name: &turn.name,
            selected: turn.selected,
            limit_offset: turn.limit_offset,
            error: error.as_ref(),
        })
    }
}
