//! Many rules at once: a matcher for each buffer finds their contents, and only those rules are evaluated.

use bloomgrep::{Boundary, Case, Input, MatcherBuilder};

use super::file::{self, Loaded};
use super::refusal::Skipped;
use super::rule::{Outcome, Rule};

use super::state::BitUse;
use super::steps::Search;
use super::subject::Subject;
use super::variables::Variables;
use super::way::{Group, Way};

use crate::app::{Message, Messages};
use crate::frame::Context;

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
    unused_variables: Vec<String>,
    /// To the client and to the server.
    pub(crate) ways: [Way; 2],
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
            unused_variables: resolver.unused,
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

    /// The variables that were set, but that neither a rule nor Suricata knows.
    pub fn unused_variables(&self) -> &[String] {
        &self.unused_variables
    }

    pub(crate) fn rule(&self, index: u32) -> &Rule {
        &self.rules[index as usize]
    }

    /// Rules that set a flowbit come before those that test one.
    pub(crate) fn rank(&self, index: u32) -> u8 {
        let bits = &self.rule(index).bits;
        u8::from(bits.iter().any(BitUse::is_test)) + u8::from(bits.iter().all(BitUse::is_test))
    }

    pub(crate) fn group(&self, context: &Context) -> &Group {
        self.way(context).group(context)
    }

    fn way(&self, context: &Context) -> &Way {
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
        let group = self.group(&subject.context);
        let unscreened = &group.unscreened[usize::from(subject.new.is_empty())];
        if !subject.new.is_empty() {
            let turn_start = subject
                .turn_start
                .filter(|&start| start != subject.new.start);
            for start in [subject.new.start].into_iter().chain(turn_start) {
                group.screen.find_near(&subject.text[start..], seen);
            }
        }
        for rule in unscreened.iter().copied().chain(group.screen.rules(seen)) {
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
