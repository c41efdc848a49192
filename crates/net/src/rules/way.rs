//! Sorts rules by the traffic that they can hold on, so that a text is screened for those alone.

use bloomgrep::{MatcherBuilder, Result};

use super::rule::{Rule, Target};
use super::screen::Screen;
use crate::Transport;
use crate::app::{Buffer, BufferSet};
use crate::frame::Context;

/// A shorter content is found so often in payloads that trying its rule on each costs less. The
/// second length is for a content near the start.
const SHORTEST_AWAITED: [usize; 2] = [4, 2];
/// Most bytes go to or from these ports of servers, so each has a group of its own.
const BUSY_PORTS: [u16; 2] = [80, 443];

/// The rules for the payloads of one kind of packet.
pub(crate) struct Group {
    pub screen: Screen,
    /// The rules with no content to wait for: all, and those that can hold on an empty payload.
    pub(super) unscreened: [Vec<u32>; 2],
}

impl Group {
    fn new<'a>(
        rules: impl Iterator<Item = (u32, &'a Rule)>,
        builder: &MatcherBuilder,
    ) -> Result<Self> {
        let (mut screened, [mut all, mut for_empty]) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (index, rule) in rules {
            match &rule.awaited {
                Some(own) if own.bytes.len() >= SHORTEST_AWAITED[usize::from(own.is_near)] => {
                    screened.push((own, index))
                }
                _ => {
                    all.push(index);
                    for_empty.extend(rule.clauses.is_empty().then_some(index));
                }
            }
        }
        Ok(Self {
            screen: Screen::new(screened, builder)?,
            unscreened: [all, for_empty],
        })
    }
}

/// The rules for traffic to servers, or for traffic to clients.
pub(crate) struct Way {
    pub wanted: BufferSet,
    /// By buffer.
    pub for_messages: Vec<Screen>,
    pub(super) unscreened_for_messages: Vec<u32>,
    /// For what is not TCP, for TCP, and then for each busy port.
    groups: Vec<Group>,
}

impl Way {
    pub(super) fn new(rules: &[Rule], to_server: bool, builder: &MatcherBuilder) -> Result<Self> {
        let (of_messages, of_payloads): (Vec<_>, Vec<_>) = (0..)
            .zip(rules)
            .filter(|(_, rule)| rule.flow.to_server != Some(!to_server))
            .partition(|(_, rule)| matches!(rule.target, Target::Message { .. }));
        let (mut in_buffers, mut unscreened_for_messages) =
            (vec![Vec::new(); Buffer::COUNT], Vec::new());
        for &(index, rule) in &of_messages {
            match &rule.awaited {
                Some(own) => in_buffers[own.buffer as usize].push((own, index)),
                None => unscreened_for_messages.push(index),
            }
        }
        let group = |kind: usize| {
            let own = of_payloads.iter().copied().filter(|(_, rule)| match kind {
                0 | 1 => rule.header.may_admit(kind == 1),
                _ => rule.header.may_admit_port(BUSY_PORTS[kind - 2], to_server),
            });
            Group::new(own, builder)
        };
        Ok(Self {
            wanted: of_messages
                .iter()
                .flat_map(|(_, rule)| &rule.clauses)
                .map(|clause| clause.buffer)
                .collect(),
            for_messages: in_buffers
                .into_iter()
                .map(|awaited| Screen::new(awaited, builder))
                .collect::<Result<_>>()?,
            unscreened_for_messages,
            groups: (0..2 + BUSY_PORTS.len())
                .map(group)
                .collect::<Result<_>>()?,
        })
    }

    #[inline]
    pub(super) fn group(&self, context: &Context) -> &Group {
        let port = if context.standing.to_server {
            context.ends.destination_port
        } else {
            context.ends.source_port
        };
        let busy = BUSY_PORTS.iter().position(|&own| own == port);
        &self.groups[match context.transport {
            Transport::Tcp(_) => busy.map_or(1, |index| 2 + index),
            _ => 0,
        }]
    }
}
