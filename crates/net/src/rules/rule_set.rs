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
use crate::frame::Context;

/// A shorter content is found so often in payloads that trying its rule on each costs less.
/// The second length is for a content near the start.
const SHORTEST_AWAITED: [usize; 2] = [4, 2];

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
    /// To the client and to the server.
    pub(crate) ways: [Way; 2],
}

/// The rules that may hold on traffic that goes one way.
pub(crate) struct Way {
    pub wanted: BufferSet,
    pub for_payloads: Screen,
    /// By buffer.
    pub for_messages: Vec<Screen>,
    /// The rules with no content to wait for, by whether a packet is TCP and whether it is empty.
    unscreened: [[Vec<u32>; 2]; 2],
    unscreened_for_messages: Vec<u32>,
}

impl Way {
    fn new(rules: &[Rule], to_server: bool, builder: &MatcherBuilder) -> bloomgrep::Result<Self> {
        let (mut in_payloads, mut in_buffers) = (Vec::new(), vec![Vec::new(); Buffer::COUNT]);
        let (mut unscreened, mut unscreened_for_messages) =
            (<[[Vec<u32>; 2]; 2]>::default(), Vec::new());
        let own = (0..)
            .zip(rules)
            .filter(|(_, rule)| rule.flow.to_server != Some(!to_server));
        for (index, rule) in own.clone() {
            match (rule.target, &rule.awaited) {
                (Target::Message { .. }, Some(awaited)) => {
                    in_buffers[awaited.buffer as usize].push((awaited, index))
                }
                (Target::Message { .. }, None) => unscreened_for_messages.push(index),
                (_, Some(awaited))
                    if awaited.bytes.len() >= SHORTEST_AWAITED[usize::from(awaited.is_near)] =>
                {
                    in_payloads.push((awaited, index))
                }
                _ => {
                    for is_tcp in [false, true]
                        .into_iter()
                        .filter(|&is_tcp| rule.header.may_admit(is_tcp))
                    {
                        let [full, empty] = &mut unscreened[usize::from(is_tcp)];
                        full.push(index);
                        empty.extend(rule.clauses.is_empty().then_some(index));
                    }
                }
            }
        }
        let of_messages = own.filter(|(_, rule)| matches!(rule.target, Target::Message { .. }));
        Ok(Self {
            wanted: of_messages
                .flat_map(|(_, rule)| &rule.clauses)
                .map(|clause| clause.buffer)
                .collect(),
            for_payloads: Screen::new(in_payloads, builder)?,
            for_messages: in_buffers
                .into_iter()
                .map(|awaited| Screen::new(awaited, builder))
                .collect::<Result<_, _>>()?,
            unscreened,
            unscreened_for_messages,
        })
    }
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
        let builder = builder.case(Case::IgnoreAscii).boundary(Boundary::None);
        Ok(Self {
            ways: [
                Way::new(&rules, false, &builder)?,
                Way::new(&rules, true, &builder)?,
            ],
            rules,
            skipped: loaded.skipped,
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

    pub(crate) fn way(&self, context: &Context) -> &Way {
        &self.ways[usize::from(context.standing.to_server)]
    }

    /// Adds at most one hit for each rule. It takes from `seen` the patterns that occur anywhere in the text.
    pub(crate) fn in_payload(
        &self,
        subject: &Subject<'_>,
        seen: &mut Vec<usize>,
        search: &mut Search,
        hits: &mut Vec<Hit>,
    ) {
        let way = self.way(&subject.context);
        let is_tcp = matches!(subject.context.transport, Transport::Tcp(_));
        let unscreened = &way.unscreened[usize::from(is_tcp)][usize::from(subject.new.is_empty())];
        if !subject.new.is_empty() {
            let turn_start = subject
                .turn_start
                .filter(|&start| start != subject.new.start);
            for start in [subject.new.start].into_iter().chain(turn_start) {
                way.for_payloads.find_near(&subject.text[start..], seen);
            }
        }
        for rule in unscreened
            .iter()
            .copied()
            .chain(way.for_payloads.rules(seen))
        {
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
        for rule in self
            .way(&message.context)
            .unscreened_for_messages
            .iter()
            .copied()
            .chain(awaiting)
        {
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
