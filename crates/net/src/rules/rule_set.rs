//! Many rules at once: a matcher finds their contents, and only those rules are evaluated.

use std::collections::HashMap;

use bloomgrep::{Boundary, Case, Input, Matcher, MatcherBuilder};

use super::file;
use super::refusal::Skipped;
use super::rule::Rule;
use super::subject::Subject;
use super::variables::Variables;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hit {
    pub rule: u32,
    /// Where in the text the first content matched; 0 if there is none.
    pub start: usize,
}

/// The rules of some files, ready to run.
pub struct RuleSet {
    rules: Vec<Rule>,
    skipped: Vec<Skipped>,
    matcher: Matcher,
    /// For each pattern of the matcher, the rules that cannot hold without it.
    by_pattern: Vec<Vec<u32>>,
    /// The rules that have no content to wait for.
    unscreened: Vec<u32>,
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
        let mut resolver = variables.resolver()?;
        let (mut rules, mut skipped) = (Vec::new(), Vec::new());
        for input in inputs {
            file::read(input, &mut resolver, &mut rules, &mut skipped)?;
        }

        let mut numbers = HashMap::new();
        let (mut patterns, mut by_pattern, mut unscreened) = (Vec::new(), Vec::new(), Vec::new());
        for (index, rule) in (0..).zip(&rules) {
            let Some(best) = rule.contents.best() else {
                unscreened.push(index);
                continue;
            };
            let number = *numbers.entry(best.to_ascii_lowercase()).or_insert_with(|| {
                patterns.push(best);
                by_pattern.push(Vec::new());
                patterns.len() - 1
            });
            by_pattern[number].push(index);
        }
        let builder = builder.case(Case::IgnoreAscii).boundary(Boundary::None);
        Ok(Self {
            matcher: builder.build(patterns)?,
            rules,
            skipped,
            by_pattern,
            unscreened,
        })
    }

    /// The number of rules that run.
    pub fn len(&self) -> usize {
        self.rules.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The rules that do not run, in file order.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// Finds each rule's best content, ignoring ASCII case.
    pub(crate) fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    pub(crate) fn rule(&self, index: u32) -> &Rule {
        &self.rules[index as usize]
    }

    /// Appends at most one hit for each rule, in file order. `seen` has the distinct patterns of
    /// the matcher that occur anywhere in the text.
    pub(crate) fn evaluate(&self, subject: &Subject<'_>, seen: &[usize], hits: &mut Vec<Hit>) {
        let first = hits.len();
        let screened = seen.iter().flat_map(|&pattern| &self.by_pattern[pattern]);
        for &rule in self.unscreened.iter().chain(screened) {
            if let Some(start) = self.rule(rule).evaluate(subject) {
                hits.push(Hit { rule, start });
            }
        }
        hits[first..].sort_unstable_by_key(|hit| hit.rule);
    }
}
