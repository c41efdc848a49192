//! Turns selections, in order, into a sink's events.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::select::{Extent, Selection};
use super::{Detail, Flow, Line, Options, Sink, Summary};
use crate::Error;
use crate::input::{Content, Part, Skipper};
use crate::parallel::OnPanic;

pub(super) struct Delivery<'a, S> {
    sink: &'a mut S,
    options: &'a Options,
    skipper: &'a Skipper,
    /// `None` between inputs, and for the rest of one that ended early.
    current: Option<Progress>,
    stopped: bool,
}

struct Progress {
    name: PathBuf,
    seen: Extent,
    selected: u64,
}

impl<'a, S: Sink> Delivery<'a, S> {
    pub(super) fn new(sink: &'a mut S, options: &'a Options, skipper: &'a Skipper) -> Self {
        Self {
            sink,
            options,
            skipper,
            current: None,
            stopped: false,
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
                seen: Extent::default(),
                selected: 0,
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
        let lines_before = progress.seen.lines;
        progress.seen.extend(&selection.extent);
        let Some((chunk, report)) = &selection.report else {
            progress.selected += selection.selected;
            if self.options.detail == Detail::Presence && progress.selected > 0 {
                progress.selected = 1;
                return Flow::SkipInput;
            }
            return Flow::Continue;
        };

        let terminator = [self.options.framing.terminator];
        let binary_from = progress.seen.binary_from.unwrap_or(u64::MAX);
        let mut later = report.matches.as_slice();
        for line in &report.lines {
            let text = &chunk.text()[line.range.clone()];
            let within = later.iter().take_while(|m| m.start() < line.range.end);
            let matches;
            (matches, later) = later.split_at(within.count());
            progress.selected += 1;
            let flow = self.sink.line(&Line {
                text: text.strip_suffix(&terminator).unwrap_or(text),
                number: (self.options.line_numbers).then_some(lines_before + line.line + 1),
                offset: line.offset,
                binary: line.offset + text.len() as u64 > binary_from,
                matches,
                start: line.range.start,
            });
            if flow != Flow::Continue {
                return flow;
            }
        }
        Flow::Continue
    }

    fn end(&mut self, error: Option<Error>) -> Flow {
        let Some(Progress { name, selected, .. }) = self.current.take() else {
            return Flow::Continue;
        };
        let error = error.map(|error| error.at(&name));
        self.sink.end(&Summary {
            name: &name,
            selected,
            error: error.as_ref(),
        })
    }
}
