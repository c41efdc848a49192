//! Many rules at once: a matcher for each buffer finds their contents, and only those rules are evaluated.

use bloomgrep::{Boundary, Case, Input, MatcherBuilder};

use super::file::{self, Loaded};
use super::refusal::Skipped;
use super::rule::{Outcome, Rule, Target};
use super::screen::Screen;
use super::state::BitUse;
use super::steps::Search;
use super::subject::Subject;
use super::variables::Variables;
use crate::Transport;
use crate::app::{Buffer, BufferSet, Message, Messages};

/// A shorter content is found so often in payloads that trying its rule on each costs less.
const SHORTEST_AWAITED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hit {
    pub rule: u32,
    /// Where the first content matched; 0 if there is none.
    pub start: usize,
    pub outcome: Outcome,
}

/// The rules of some files, ready to run.
pub struct RuleSet {
    /// In file order.
    rules: Vec<Rule>,
    skipped: Vec<Skipped>,
    pub(crate) wanted: BufferSet,
    pub(crate) for_payloads: Screen,
    /// By buffer.
    pub(crate) for_messages: Vec<Screen>,
    /// The rules with no content to wait for, by [`kind`] of packet.
    unscreened: [Vec<u32>; 8],
    unscreened_for_messages: Vec<u32>,
}

/// Packets of one kind can skip the same rules.
fn kind(is_tcp: bool, to_server: bool, is_empty: bool) -> usize {
    usize::from(is_tcp) | usize::from(to_server) << 1 | usize::from(is_empty) << 2
}

impl RuleSet {
    /// Reads rule files. The case and boundary of `builder` are overridden.
    ///
    /// # Errors
    /// If a file cannot be read or is not a rule file, or a variable has no meaning.
    pub fn load(
        inputs: Vec<Input>,
        variables: &Variables,
        builder: MatcherBuilder,
    ) -> bloomgrep::Result<Self> {
        let (mut resolver, mut loaded) = (variables.resolver()?, Loaded::default());
        inputs
            .into_iter()
            .try_for_each(|input| file::read(input, &mut resolver, &mut loaded))?;
        loaded.skip_dependants();
        let rules: Vec<_> = loaded.rules.into_iter().map(|(rule, ..)| rule).collect();
        let (mut in_payloads, mut in_buffers) = (Vec::new(), vec![Vec::new(); Buffer::COUNT]);
        let (mut unscreened, mut unscreened_for_messages) =
            (<[Vec<u32>; 8]>::default(), Vec::new());
        for (index, rule) in (0..).zip(&rules) {
            match (rule.target, &rule.awaited) {
                (Target::Message { .. }, Some((buffer, content))) => {
                    in_buffers[*buffer as usize].push((&content[..], index))
                }
                (Target::Message { .. }, None) => unscreened_for_messages.push(index),
                (_, Some((_, content))) if content.len() >= SHORTEST_AWAITED => {
                    in_payloads.push((&content[..], index))
                }
                _ => {
                    for [is_tcp, to_server, is_empty] in
                        (0..8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0))
                    {
                        if rule.header.may_admit(is_tcp)
                            && rule.flow.to_server != Some(!to_server)
                            && (!is_empty || rule.clauses.is_empty())
                        {
                            unscreened[kind(is_tcp, to_server, is_empty)].push(index);
                        }
                    }
                }
            }
        }
        let builder = builder.case(Case::IgnoreAscii).boundary(Boundary::None);
        let of_messages = rules
            .iter()
            .filter(|rule| matches!(rule.target, Target::Message { .. }));
        Ok(Self {
            wanted: of_messages
                .flat_map(|rule| &rule.clauses)
                .map(|clause| clause.buffer)
                .collect(),
            for_payloads: Screen::new(in_payloads, &builder)?,
            for_messages: in_buffers
                .into_iter()
                .map(|awaited| Screen::new(awaited, &builder))
                .collect::<Result<_, _>>()?,
            rules,
            skipped: loaded.skipped,
            unscreened,
            unscreened_for_messages,
        })
    }

    /// The number of rules that run.
    pub fn len(&self) -> usize {
        self.rules.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The rules that do not run.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    pub(crate) fn rule(&self, index: u32) -> &Rule {
        &self.rules[index as usize]
    }

    /// Rules that set a flowbit come before those that test one.
    pub(crate) fn rank(&self, index: u32) -> u8 {
        let bits = &self.rule(index).bits;
        u8::from(bits.iter().any(BitUse::is_test)) + u8::from(bits.iter().all(BitUse::is_test))
    }

    /// Adds at most one hit for each rule. `seen` has the distinct patterns that occur in the text.
    pub(crate) fn in_payload(
        &self,
        subject: &Subject<'_>,
        seen: &[usize],
        search: &mut Search,
        hits: &mut Vec<Hit>,
    ) {
        let kind = kind(
            matches!(subject.context.transport, Transport::Tcp(_)),
            subject.context.standing.to_server,
            subject.new.is_empty(),
        );
        for &rule in self.unscreened[kind].iter().chain(
            seen.iter()
                .flat_map(|&pattern| &self.for_payloads.by_pattern[pattern]),
        ) {
            if let Some((start, outcome)) = self.rule(rule).in_payload(subject, search) {
                hits.push(Hit {
                    rule,
                    start,
                    outcome,
                });
            }
        }
    }

    /// The same for a message, and the rules whose contents occur in it.
    pub(crate) fn in_message(
        &self,
        (message, messages): (&Message, &Messages),
        awaiting: impl Iterator<Item = u32>,
        search: &mut Search,
        hits: &mut Vec<Hit>,
    ) {
        for rule in self.unscreened_for_messages.iter().copied().chain(awaiting) {
            hits.extend(
                self.rule(rule)
                    .in_message(message, messages, search)
                    .map(|start| Hit {
                        rule,
                        start,
                        outcome: Outcome::Holds,
                    }),
            );
        }
    }
}
