//! One rule, and whether it holds.

use super::conditions::{Condition, Flow};
use super::header::{Action, Header};
use super::numbers::Comparison;
use super::screen::Awaited;
use super::state::{BitUse, Threshold};
use super::steps::{Search, Step};
use super::subject::{Scope, Subject};
use crate::app::{Buffer, Message, Messages, Stage};
use crate::frame::Context;

/// What a rule says of itself.
#[derive(Debug, Default)]
pub struct Description {
    /// 0 if the rule has none.
    pub sid: u64,
    pub group: u64,
    pub revision: u64,
    pub class: String,
    pub priority: Option<u64>,
}

/// What a rule is evaluated on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target {
    /// The first packet that goes each way in a flow.
    Flow,
    Packet,
    Stream {
        is_anchored: bool,
        takes_packets: bool,
        can_be_undone: bool,
    },
    Message {
        is_late: bool,
    },
}

/// The conditions on one buffer.
pub(super) struct Clause {
    pub buffer: Buffer,
    pub has_dot: bool,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Holds,
    /// Both a packet and the stream from there satisfy it, which Suricata reports twice.
    HoldsTwice,
    /// More of the stream may still undo it.
    HoldsSoFar,
    /// It held until these bytes came.
    Undone,
}

pub(crate) struct Rule {
    pub description: Description,
    pub message: Vec<u8>,
    /// The first positive content, if any.
    pub content: Vec<u8>,
    pub action: Action,
    pub target: Target,
    pub bits: Vec<BitUse>,
    pub threshold: Option<Threshold>,
    pub is_silent: bool,
    pub(super) header: Header,
    pub(super) flow: Flow,
    pub(super) size: Option<Comparison>,
    pub(super) conditions: Vec<Condition>,
    pub(super) clauses: Vec<Clause>,
    pub(super) awaited: Option<Awaited>,
}

impl Rule {
    pub(super) fn new(sid: u64, action: Action, header: Header) -> Self {
        Self {
            description: Description {
                sid,
                group: 1,
                ..Description::default()
            },
            message: Vec::new(),
            content: Vec::new(),
            action,
            target: Target::Packet,
            bits: Vec::new(),
            threshold: None,
            is_silent: false,
            header,
            flow: Flow::default(),
            size: None,
            conditions: Vec::new(),
            clauses: Vec::new(),
            awaited: None,
        }
    }

    /// Whether its action reaches the rest of the flow.
    pub fn acts_on_flow(&self, context: &Context) -> bool {
        match self.target {
            Target::Packet => self.header.app.is_some(),
            Target::Stream { .. } => matches!(context.transport, crate::Transport::Tcp(_)),
            _ => true,
        }
    }

    pub(super) fn payload_steps(&self) -> &[Step] {
        self.clauses.first().map_or(&[], |clause| &clause.steps)
    }

    #[inline]
    fn admits(&self, context: &Context) -> bool {
        self.flow.to_server != Some(!context.standing.to_server)
            && self.flow.established != Some(!context.standing.established)
            && self.header.admits(context)
            && self.conditions.iter().all(|own| own.holds(context))
    }

    /// Where the first match starts in its buffer.
    pub(super) fn in_message(
        &self,
        message: &Message,
        messages: &Messages,
        search: &mut Search,
    ) -> Option<usize> {
        let other_stage = if self.target == (Target::Message { is_late: true }) {
            Stage::Early
        } else {
            Stage::Late
        };
        if message.stage == other_stage || !self.admits(&message.context) {
            return None;
        }
        self.clauses
            .iter()
            .try_fold(None, |start: Option<usize>, clause| {
                let found = messages.dotted(message, clause.buffer).find_map(|text| {
                    search.find(&clause.steps, &text[usize::from(!clause.has_dot)..])
                })?;
                Some(start.or(Some(found.start.saturating_sub(clause.has_dot.into()))))
            })?
    }

    /// Where the first match starts in the text.
    #[inline]
    pub(super) fn in_payload(
        &self,
        subject: &Subject<'_>,
        search: &mut Search,
    ) -> Option<(usize, Outcome)> {
        let payload = &subject.text[subject.new.clone()];
        let is_due = match (self.target, subject.scope) {
            (Target::Flow, scope) => {
                scope != Scope::Part && (subject.is_first || self.header.app.is_some())
            }
            (Target::Packet, scope) => {
                scope != Scope::Part
                    && self
                        .size
                        .as_ref()
                        .is_none_or(|size| size.admits(payload.len()))
            }
            (Target::Stream { takes_packets, .. }, Scope::Alone) => takes_packets,
            (_, scope) => scope != Scope::Repeat,
        };
        // Snort and Suricata test no content on an empty payload, not even a negated one.
        if !is_due
            || payload.is_empty() && !self.clauses.is_empty()
            || !self.admits(&subject.context)
        {
            return None;
        }
        match self.target {
            Target::Stream {
                is_anchored,
                takes_packets,
                can_be_undone,
            } if subject.scope != Scope::Alone => {
                let found = if is_anchored {
                    self.in_turn(subject, takes_packets, search)
                } else {
                    self.in_window(subject, can_be_undone, search)
                };
                found.map(|(start, outcome)| {
                    (
                        start,
                        if can_be_undone && outcome == Outcome::Holds {
                            Outcome::HoldsSoFar
                        } else {
                            outcome
                        },
                    )
                })
            }
            _ => search
                .find(self.payload_steps(), payload)
                .map(|found| (subject.new.start + found.start, Outcome::Holds)),
        }
    }

    /// Counts from the start of the packet, and from where its sender began to speak.
    fn in_turn(
        &self,
        subject: &Subject<'_>,
        takes_packets: bool,
        search: &mut Search,
    ) -> Option<(usize, Outcome)> {
        let mut find = |start: usize, end: usize| {
            search
                .find(self.payload_steps(), &subject.text[start..end])
                .map(|found| start + found.start)
        };
        let new = &subject.new;
        let in_packet = (takes_packets && subject.scope == Scope::Segment)
            .then(|| find(new.start, new.end))
            .flatten();
        let in_stream = match subject.turn_start {
            Some(start)
                if takes_packets
                    && subject.scope == Scope::Segment
                    && (start, subject.text.len()) == (new.start, new.end) =>
            {
                in_packet
            }
            Some(start) => match (
                find(start, subject.text.len()),
                (start < new.start)
                    .then(|| find(start, new.start))
                    .flatten(),
            ) {
                (None, Some(start)) if in_packet.is_none() => {
                    return Some((start, Outcome::Undone));
                }
                (now, before) => now.filter(|_| before.is_none()),
            },
            None => None,
        };
        in_stream.or(in_packet).map(|start| {
            (
                start,
                if in_stream.and(in_packet).is_some() {
                    Outcome::HoldsTwice
                } else {
                    Outcome::Holds
                },
            )
        })
    }

    /// The bytes on either side count only as far as no hit has used them.
    fn in_window(
        &self,
        subject: &Subject<'_>,
        can_be_undone: bool,
        search: &mut Search,
    ) -> Option<(usize, Outcome)> {
        let mut find = |start: usize, end: usize| {
            search
                .find(self.payload_steps(), &subject.text[start..end])
                .map(|found| start + found.start..start + found.end)
        };
        let (new, len) = (&subject.new, subject.text.len());
        let first = subject
            .turn_start
            .filter(|_| can_be_undone || subject.context.standing.app.is_some())
            .unwrap_or(0);
        if find(first, len).is_none() {
            return can_be_undone
                .then(|| find(first, new.start))
                .flatten()
                .map(|found| (found.start, Outcome::Undone));
        }
        let mut start = first;
        while start < new.start
            && let Some(earlier) = find(start, new.start)
        {
            start = earlier.end.max(start + 1);
        }
        let end = (new.end < len)
            .then(|| find(new.end, len))
            .flatten()
            .map_or(len, |later| later.start);
        find(start, end).map(|found| (found.start, Outcome::Holds))
    }
}
