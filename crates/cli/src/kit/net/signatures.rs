//! Loading lists, indexes and rules, at the start and again on SIGHUP.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use bloomgrep::internal::{lists_addresses, open_list};
use bloomgrep::{Case, Input, MatcherBuilder, Syntax};
use bloomgrep_net::{Current, RuleSet, Signatures, Variables, payload_sample};

use super::Command;
use super::budget::Budget;
use crate::kit::context::Context;
use crate::kit::counts::counted;
use crate::lists::{ListOptions, Patterns, operand};
use crate::output::is_dash;
use crate::process::{Failure, describe};

const SIGNAL_CHECK: Duration = Duration::from_millis(50);

pub struct Loader<'a> {
    pub command: &'a Command,
    pub context: &'a Context,
    pub budget: &'a Budget,
}

/// What tells a good update from a bad one.
#[derive(Clone, Copy)]
pub struct Census {
    pub usable: usize,
    malformed: usize,
}

impl Loader<'_> {
    pub fn load(&self) -> Result<(Signatures, Census), Failure> {
        let command = self.command;
        let file = command.captures.first().filter(|path| !is_stream(path));
        let sample = file.map(|path| {
            payload_sample(
                self.budget
                    .matcher
                    .into_iter()
                    .fold(Input::path(path), Input::memory),
            )
        });
        let builder = (self.budget.matcher.into_iter())
            .fold(MatcherBuilder::default(), MatcherBuilder::memory)
            .threads(self.budget.threads)
            .sample(&sample.unwrap_or_default())
            .simd(command.resources.resources().simd);
        let files = command.files.iter().map(|path| Patterns::File(path.into()));
        let index = (command.index.iter()).map(|path| Patterns::Index(path.into()));
        let patterns = files.chain(index).collect();
        let lists = ListOptions {
            memory: self.budget.matcher,
            syntax: command.indicators.then_some(Syntax::Indicators),
            ..command.lists.clone().options(patterns, self.context)
        };
        let loaded = match command.rules[..] {
            [] => self.list(&lists, builder),
            _ => self.rules(&lists, builder),
        };
        loaded.map_err(|failure| self.explain_share(failure))
    }

    fn list(
        &self,
        lists: &ListOptions,
        builder: MatcherBuilder,
    ) -> Result<(Signatures, Census), Failure> {
        let list = lists.list(&self.context.program)?;
        if list.syntax(lists.syntax.unwrap_or_default())? == Syntax::Indicators {
            let matcher = builder.syntax(Syntax::Indicators).build_list(&list)?;
            let census = Census {
                usable: matcher.len(),
                malformed: 0,
            };
            return Ok((Signatures::indicators(matcher), census));
        }
        list.require_fixed()?;
        if !lists.raw && lists_addresses(&list)? {
            let remark = "the list has addresses, but only payloads are searched for its text \
                          (--indicators matches the ends of flows)";
            self.context.program.say(None, remark);
        }
        let open = |case| open_list(&builder.clone().case(case), &list);
        let (matcher, dns) = if self.command.ignore_case {
            let matcher = open(Case::IgnoreAscii)?;
            (matcher.clone(), self.command.dns.then_some(matcher))
        } else {
            let dns = self.command.dns.then(|| open(Case::IgnoreAscii));
            (open(Case::Sensitive)?, dns.transpose()?)
        };
        let census = Census {
            usable: matcher.len(),
            malformed: 0,
        };
        Ok((Signatures::list(matcher, dns), census))
    }

    fn rules(
        &self,
        lists: &ListOptions,
        builder: MatcherBuilder,
    ) -> Result<(Signatures, Census), Failure> {
        let mut variables = Variables::default();
        for setting in &self.command.variables {
            (variables.set(setting)).map_err(|why| Failure::Invalid(format!("--var: {why}")))?;
        }
        let decode = lists.list_decoder(&self.context.program)?;
        let files = self
            .command
            .rules
            .iter()
            .map(|path| rule_files(path))
            .collect::<Result<Vec<_>, _>>()?;
        let inputs = files
            .iter()
            .flatten()
            .map(|path| decode(operand(path.as_os_str())));
        let rules = RuleSet::load(inputs.collect(), &variables, builder)?;
        for name in rules.unused_variables() {
            let remark =
                format!("--var: no rule uses ${name}, and it is not one of Suricata's names");
            self.context.program.say(None, &remark);
        }
        self.report_skipped(&rules);
        let skipped = rules.skipped().iter();
        let census = Census {
            usable: rules.len(),
            malformed: skipped.filter(|rule| rule.is_malformed).count(),
        };
        Ok((Signatures::rules(rules), census))
    }

    fn report_skipped(&self, rules: &RuleSet) {
        let say = |message: &str| self.context.program.say(None, &printable(message));
        let mut counts = BTreeMap::<&str, usize>::new();
        for rule in rules.skipped() {
            let (cause, kind) = match rule.is_malformed {
                true => ("malformed", "malformed rule"),
                false => (&*rule.keyword, "skipped rule"),
            };
            *counts.entry(cause).or_default() += 1;
            if rule.is_malformed || self.command.list_skipped {
                let sid = rule.sid.map(|sid| format!(" {sid}")).unwrap_or_default();
                let place = format!("{}:{}", rule.path.display(), rule.line);
                say(&format!(
                    "{place}: {kind}{sid}: {}: {}",
                    rule.keyword, rule.reason
                ));
            }
        }
        if counts.is_empty() {
            return;
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let causes: Vec<_> = (counts.iter().map(|(cause, n)| format!("{cause} {n}"))).collect();
        let advice = match self.command.list_skipped {
            true => "",
            false => " (--list-skipped names each)",
        };
        let (running, skipped) = (self.count(rules.len()), rules.skipped().len());
        let causes = causes.join(", ");
        say(&format!(
            "{running} loaded, {skipped} skipped: {causes}{advice}"
        ));
    }

    /// The library knows only of the share that it was given, not of `--memory`.
    fn explain_share(&self, failure: Failure) -> Failure {
        match (&failure, self.budget.matcher) {
            (Failure::Search(error), Some(share)) if error.to_string().contains("memory cap") => {
                let (share, divisor) = (share >> 20, self.budget.divisor);
                Failure::Invalid(format!(
                    "{error}; their share is {share}M, \
                    and grows by 1M for each {divisor}M of --memory"
                ))
            }
            _ => failure,
        }
    }

    /// Reloads each time `asked` is set, until the sender of `running` is dropped.
    pub fn serve_reloads(
        &self,
        current: &Current,
        mut census: Census,
        asked: &AtomicBool,
        running: Receiver<()>,
    ) {
        let program = &self.context.program;
        while running.recv_timeout(SIGNAL_CHECK) == Err(RecvTimeoutError::Timeout) {
            if !asked.swap(false, Relaxed) {
                continue;
            }
            let outcome = match self.reload(census) {
                Ok((signatures, new)) => {
                    current.replace(signatures);
                    census = new;
                    "reloaded:"
                }
                Err(failure) => {
                    program.fail(failure, "");
                    "not reloaded: keeping the old"
                }
            };
            program.say(None, &format!("{outcome} {}", self.count(census.usable)));
        }
    }

    fn reload(&self, old: Census) -> Result<(Signatures, Census), Failure> {
        for path in self.command.signature_files() {
            let cause = match fs::metadata(path) {
                _ if is_stream(path) => "a pipe or standard input cannot be read again".into(),
                Err(error) => describe(&error),
                Ok(_) => continue,
            };
            return Err(Failure::Invalid(format!("{}: {cause}", path.display())));
        }
        let (signatures, new) = self.load()?;
        let fault = if new.usable == 0 && old.usable > 0 {
            "there is nothing to look for in the new signatures"
        } else if new.malformed > old.malformed {
            "more rules are malformed than before"
        } else {
            return Ok((signatures, new));
        };
        Err(Failure::Invalid(fault.into()))
    }

    pub fn count(&self, signatures: usize) -> String {
        let is_list = self.command.rules.is_empty();
        counted(signatures as u64, if is_list { "pattern" } else { "rule" })
    }
}

/// `path`, or if it is a folder, its rule files in order of their names.
fn rule_files(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let invalid = |cause: String| Failure::Invalid(format!("{}: {cause}", path.display()));
    let entries = fs::read_dir(path).and_then(|entries| {
        entries
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<Vec<_>, _>>()
    });
    let mut files = entries.map_err(|error| invalid(describe(&error)))?;
    files.retain(|file| {
        [".rules", ".rules.gz"]
            .iter()
            .any(|ending| file.to_string_lossy().to_lowercase().ends_with(ending))
    });
    files.sort();
    if files.is_empty() {
        Err(invalid("the folder has no .rules file".into()))
    } else {
        Ok(files)
    }
}

/// Whether `path` can be read only once, and may have no end.
pub fn is_stream(path: &Path) -> bool {
    is_dash(path) || fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// Keeps the text of a rule file from steering the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
