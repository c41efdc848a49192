//! One input's turn at the sink: its lines, their context and its limits.

use std::path::PathBuf;
use std::sync::Arc;

use hashbrown::HashSet;

use super::choose::{Allowances, Labels};
use super::context::Backlog;
use super::options::{Detail, MinPatterns, Options};
use super::select::{Extent, Picks, Role, Selection};
use super::sink::{Flow, Line, Sink};
use crate::base::{Error, Note};
use crate::engine::pattern::Link;
use crate::record::Layout;

/// What lasts from one input to the next.
pub(super) struct Shared<'a> {
    pub options: &'a Options,
    pub labels: Labels<'a>,
    pub allowances: Option<Allowances>,
    pub joint: Joint,
}

/// Joins the replaced text of one input to that of the one before.
#[derive(Default)]
pub(super) struct Joint {
    is_in_line: bool,
    header: Vec<u8>,
}

impl Joint {
    /// `head` is the titles and header of an input's first piece, and `None` for a later piece.
    fn pass(&mut self, mut text: &[u8], head: Option<&[u8]>, sink: &mut impl Sink) -> Flow {
        if let Some(head) = head {
            if head == self.header {
                text = text.strip_prefix(head).unwrap_or(text);
            }
            head.clone_into(&mut self.header);
            if std::mem::take(&mut self.is_in_line) && sink.replaced(b"\n") == Flow::Stop {
                return Flow::Stop;
            }
        }
        self.is_in_line = text
            .last()
            .map_or(self.is_in_line, |last| !b"\n\r\0".contains(last));
        sink.replaced(text)
    }
}

#[derive(Default)]
pub(super) struct Turn {
    pub name: PathBuf,
    seen: Extent,
    pub selected: u64,
    pub limit_offset: Option<u64>,
    /// How many more lines are context of the last selected one.
    trailing: usize,
    backlog: Backlog,
    layout: Option<Arc<Layout>>,
    malformed: u64,
    /// Those that have occurred, if they are counted for the whole input.
    patterns: HashSet<Link>,
}

impl Turn {
    pub fn new(name: PathBuf) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }

    pub fn take(
        &mut self,
        selection: &Selection,
        shared: &mut Shared<'_>,
        sink: &mut impl Sink,
    ) -> Flow {
        let (options, lines_before, is_first) =
            (shared.options, self.seen.lines, self.seen.bytes == 0);
        if let (None, Some(doubt)) = (self.seen.doubt, selection.extent.doubt) {
            sink.note(&Note::new(&self.name, doubt.remark()));
        }
        self.seen.extend(&selection.extent);
        self.layout.clone_from(&selection.layout);
        let limit = options.limit().unwrap_or(u64::MAX);
        self.selected = limit.min(self.selected + selection.selected);
        if let (Some(MinPatterns::Count(least)), [_, ..]) =
            (options.min_patterns, &selection.patterns[..])
        {
            self.patterns.extend(&selection.patterns);
            self.selected = limit.min((self.patterns.len() >= least).into());
        }
        let mut flow = match &selection.replaced {
            None => Flow::Continue,
            Some(text) => {
                let head = || {
                    selection
                        .layout
                        .as_ref()
                        .zip(selection.report.as_ref())
                        .map_or(&[][..], |(layout, (chunk, _))| {
                            &chunk.text()[..layout.header.end]
                        })
                };
                shared.joint.pass(text, is_first.then(head), sink)
            }
        };
        if let (Flow::Continue, Some((chunk, picks))) = (flow, &selection.report) {
            flow = self.report((chunk.text(), picks), selection, lines_before, shared, sink);
        }
        if flow != Flow::Continue {
            return flow;
        }
        if options.skip_binary && self.seen.binary_from.is_some() {
            if self.selected < limit {
                self.selected = 0;
            }
            return Flow::SkipInput;
        }
        if self.is_done(limit) {
            Flow::SkipInput
        } else {
            Flow::Continue
        }
    }

    /// What was wrong with the input's records.
    pub fn fault(&self, is_whole: bool) -> Option<Error> {
        let lacking = self
            .layout
            .as_ref()
            .filter(|_| is_whole)
            .and_then(|layout| layout.check_seen().err());
        lacking.or(match self.malformed {
            0 => None,
            1 => Some(Error::malformed("1 malformed record was left out")),
            count => Some(Error::malformed(format!(
                "{count} malformed records were left out"
            ))),
        })
    }

    fn is_done(&self, limit: u64) -> bool {
        self.selected == limit && self.trailing == 0
    }

    /// Goes through a chunk's located lines, as far as the input is wanted.
    fn report(
        &mut self,
        (chunk, picks): (&[u8], &Picks),
        selection: &Selection,
        lines_before: u64,
        shared: &mut Shared<'_>,
        sink: &mut impl Sink,
    ) -> Flow {
        let Shared {
            options,
            labels,
            allowances,
            ..
        } = shared;
        let binary_from = self.seen.binary_from.unwrap_or(u64::MAX);
        let limit = options.limit().unwrap_or(u64::MAX);
        let mut later = picks.matches.as_slice();
        for located in &picks.lines {
            let text = &chunk[located.range.clone()];
            let (end, number) = (
                located.offset + text.len() as u64,
                lines_before + located.line + 1,
            );
            if self.is_done(limit) || (end > binary_from && options.skip_binary) {
                break;
            }
            later = &later[later
                .iter()
                .take_while(|m| m.start() < located.range.start)
                .count()..];
            let mut matches;
            (matches, later) = later.split_at(
                later
                    .iter()
                    .take_while(|m| m.start() < located.range.end)
                    .count(),
            );
            let mut is_selected = located.role == Role::Selected && self.selected < limit;
            if let Some(allowances) = allowances
                .as_mut()
                .filter(|_| is_selected && !matches.is_empty())
            {
                matches = allowances.admit(matches);
                is_selected = !matches.is_empty();
            }
            let terminator = match (&selection.layout, text.last()) {
                (None, _) => options.framing.terminator,
                (_, Some(&own @ (b'\r' | b'\n'))) => own,
                (Some(layout), _) => layout.line_end,
            };
            let matcher = selection
                .matcher
                .as_ref()
                .filter(|_| is_selected && !options.invert);
            // The empty match that selects a record lies in some value, and is shown at its start.
            let searched = if selection.layout.is_some() {
                &[0]
            } else {
                text
            };
            let line = Line {
                text: text.strip_suffix(&[terminator]).unwrap_or(text),
                terminator,
                number: options.line_numbers.then_some(number),
                offset: located.offset,
                binary: end > binary_from,
                ascii: picks.ascii,
                matches,
                start: located.range.start,
                matcher,
                empty: matcher
                    .filter(|_| matches.is_empty())
                    .and_then(|matcher| matcher.empty_match(searched)),
                labels: Some(labels),
            };
            let flow = match located.role {
                _ if is_selected => {
                    self.selected += 1;
                    if self.selected == limit && options.detail != Detail::Presence {
                        self.limit_offset = Some(end);
                    }
                    self.select(&line, options, sink)
                }
                Role::Header => sink.header(&line),
                Role::Malformed(fault) => {
                    self.malformed += 1;
                    sink.malformed(
                        &Error::malformed(format!("line {number}: {fault}")).at(&self.name),
                    )
                }
                _ if self.trailing > 0 => {
                    self.trailing -= 1;
                    sink.context(&line)
                }
                _ => {
                    self.backlog.push(&line, options.context.before);
                    Flow::Continue
                }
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
