//! Cuts a file into rules.

use std::collections::HashSet;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use bloomgrep::{Error, Input, Result, internal};

use super::header::{self, Header};
use super::options;
use super::refusal::{Refusal, Skipped};
use super::rule::Rule;
use super::state::{BitNames, BitUse};
use super::syntax;
use super::variables::Resolver;

const MAX_RULE_LEN: usize = 16 << 20;
/// A file is given up as something else after this many lines without a rule.
const MAX_STRAY_LINES: usize = 1000;

#[derive(Default)]
pub(super) struct Loaded {
    /// Each with its file and line.
    pub rules: Vec<(Rule, Arc<Path>, u64)>,
    pub skipped: Vec<Skipped>,
    bits: BitNames,
    /// The flowbits that skipped rules would set.
    lost_bits: HashSet<u32>,
}

impl Loaded {
    /// Skips the rules that test a flowbit which only skipped rules set.
    pub fn skip_dependants(&mut self) {
        let set_by = |rule: &Rule| {
            Vec::from_iter(
                rule.bits
                    .iter()
                    .filter(|own| own.can_set())
                    .flat_map(|own| own.bits.clone()),
            )
        };
        loop {
            let set: HashSet<_> = self
                .rules
                .iter()
                .flat_map(|(rule, ..)| set_by(rule))
                .collect();
            let is_lost = |bit: &u32| self.lost_bits.contains(bit) && !set.contains(bit);
            let dependants: Vec<_> = self
                .rules
                .extract_if(.., |(rule, ..)| {
                    rule.bits
                        .iter()
                        .any(|own| own.is_test() && own.bits.iter().any(is_lost))
                })
                .collect();
            if dependants.is_empty() {
                return;
            }
            for (rule, path, line) in dependants {
                self.lost_bits.extend(set_by(&rule));
                self.skipped.push(Skipped {
                    path: path.to_path_buf(),
                    line,
                    sid: Some(rule.description.sid),
                    keyword: "flowbits".into(),
                    reason: "it tests a flowbit that only skipped rules set".into(),
                    is_malformed: false,
                });
            }
        }
    }
}

/// Adds each rule of `input`.
pub(super) fn read(input: Input, resolver: &mut Resolver<'_>, loaded: &mut Loaded) -> Result<()> {
    let path: Arc<Path> = input.name().into();
    let (mut has_rule, mut stray_lines) = (false, 0);
    for_each_rule(&path, internal::text_reader(input)?, |line, text| {
        has_rule = has_rule || looks_like_rule(text);
        stray_lines += usize::from(!has_rule);
        if stray_lines > MAX_STRAY_LINES {
            return Err(not_rules(&path));
        }
        let mut settings = Vec::new();
        match parse(text, resolver, &mut settings, &mut loaded.bits) {
            Ok(rule) => loaded.rules.push((rule, path.clone(), line)),
            Err(Refusal {
                keyword,
                reason,
                is_malformed,
            }) => {
                let uses = settings
                    .iter()
                    .filter(|(name, _)| name == "flowbits")
                    .filter_map(|(_, value)| {
                        BitUse::parse(&String::from_utf8_lossy(value), &mut loaded.bits)
                    });
                loaded
                    .lost_bits
                    .extend(uses.filter(BitUse::can_set).flat_map(|own| own.bits));
                loaded.skipped.push(Skipped {
                    path: path.to_path_buf(),
                    line,
                    sid: syntax::sid(&settings),
                    keyword,
                    reason,
                    is_malformed,
                });
            }
        }
        Ok(())
    })?;
    match !has_rule && stray_lines > 0 {
        true => Err(not_rules(&path)),
        false => Ok(()),
    }
}

fn not_rules(path: &Path) -> Error {
    internal::malformed(
        path,
        "no Snort or Suricata rule found; give a list of strings with -f",
    )
}

fn parse<'a>(
    text: &'a [u8],
    resolver: &mut Resolver<'_>,
    settings: &mut Vec<syntax::Setting<'a>>,
    bits: &mut BitNames,
) -> std::result::Result<Rule, Refusal> {
    if let word @ ("var" | "ipvar" | "portvar" | "include") = first_word(text) {
        let reason = "configuration is not read; use --var, and name each rule file";
        return Err(Refusal::malformed(word, reason));
    }
    let Some(open) = memchr::memchr(b'(', text) else {
        return Err(Refusal::malformed(
            "syntax",
            "a rule needs options in parentheses",
        ));
    };
    syntax::split(&text[open + 1..], settings)?;
    let (action, header) = Header::parse(&String::from_utf8_lossy(&text[..open]), resolver)?;
    options::build(action, header, settings, bits)
}

fn first_word(text: &[u8]) -> &str {
    let mut words = text
        .trim_ascii_start()
        .split(|byte| byte.is_ascii_whitespace() || *byte == b'(');
    str::from_utf8(words.next().unwrap_or_default()).unwrap_or_default()
}

fn starts_with_action(text: &[u8]) -> bool {
    header::action(first_word(text)).is_some()
}

fn looks_like_rule(text: &[u8]) -> bool {
    let has = |part: &str| memchr::memmem::find(text, part.as_bytes()).is_some();
    let has_arrow = has(" -> ") || has(" <> ");
    match starts_with_action(text) {
        true => has_arrow || has("("),
        false => has_arrow && has("sid:"),
    }
}

/// Calls `found` with each rule and its first line. A rule goes on after a backslash and, as in
/// Snort 3, until its closing parenthesis.
fn for_each_rule(
    path: &Path,
    reader: impl Read,
    mut found: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<()> {
    let mut reader = BufReader::new(reader);
    let (mut line, mut rule) = (Vec::new(), Vec::new());
    let (mut first_line, mut is_continued, mut has_action) = (0, false, false);
    for number in 1.. {
        line.clear();
        let read = (&mut reader)
            .take(MAX_RULE_LEN as u64 + 1)
            .read_until(b'\n', &mut line);
        if read.map_err(|cause| internal::io_error(Some(path), cause))? == 0 {
            break;
        }
        // Files joined with `cat` keep their byte-order marks.
        let text = line
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&line)
            .trim_ascii_end();
        if number == 1 && text.contains(&b'\r') {
            return Err(internal::malformed(
                path,
                "lines end with CR alone; convert them to LF",
            ));
        }
        let is_remark = matches!(text.trim_ascii_start(), [] | [b'#', ..]);
        let is_open = has_action && !rule.ends_with(b")") && !starts_with_action(text);
        if !is_remark && !is_continued {
            if is_open {
                rule.push(b' ');
            } else {
                if !rule.is_empty() {
                    found(first_line, &rule)?;
                }
                rule.clear();
                (first_line, has_action) = (number, starts_with_action(text));
            }
        }
        if rule.len() + line.len() > MAX_RULE_LEN {
            let message = format!("line {number}: longer than the limit of 16 MiB for a rule");
            return Err(internal::malformed(path, message));
        }
        if is_remark {
            is_continued &= !text.is_empty();
        } else {
            is_continued = text.ends_with(b"\\");
            rule.extend(text.strip_suffix(b"\\").unwrap_or(text));
        }
    }
    if rule.is_empty() {
        Ok(())
    } else {
        found(first_line, &rule)
    }
}
