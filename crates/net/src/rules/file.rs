//! Cuts a file into rules.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use bloomgrep::{Error, Input, Result, internal};

use super::header::{self, Header};
use super::options;
use super::refusal::{Refusal, Skipped};
use super::rule::Rule;
use super::variables::Resolver;

const MAX_RULE_LEN: usize = 16 << 20;
/// A file is given up as something else after this many lines without a rule.
const MAX_STRAY_LINES: usize = 1000;

/// Appends each rule of `input` to `rules` or to `skipped`.
pub(super) fn read(
    input: Input,
    resolver: &mut Resolver<'_>,
    rules: &mut Vec<Rule>,
    skipped: &mut Vec<Skipped>,
) -> Result<()> {
    let path = input.name().to_owned();
    let (mut has_rule, mut stray_lines) = (false, 0);
    for_each_rule(&path, internal::text_reader(input)?, |line, text| {
        has_rule = has_rule || looks_like_rule(text);
        stray_lines += usize::from(!has_rule);
        if stray_lines > MAX_STRAY_LINES {
            return Err(not_rules(&path));
        }
        let mut settings = Vec::new();
        match parse(text, resolver, &mut settings) {
            Ok(rule) => rules.push(rule),
            Err(refusal) => skipped.push(Skipped {
                path: path.clone(),
                line,
                sid: options::sid(&settings),
                keyword: refusal.keyword,
                reason: refusal.reason,
                is_malformed: refusal.is_malformed,
            }),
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
    settings: &mut Vec<options::Setting<'a>>,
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
    options::split(&text[open + 1..], settings)?;
    let (action, header) = Header::parse(&String::from_utf8_lossy(&text[..open]), resolver)?;
    options::build(action, header, settings)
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
