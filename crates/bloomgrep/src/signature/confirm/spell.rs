//! Writes a pattern in PCRE2's syntax.

use regex_syntax::hir::{self, Look};

use crate::engine::pattern::{Boundary, Dialect};
use crate::signature::class::{Class, Fold};
use crate::signature::tree::Node;

/// Without case, the class would also hold `ſ` and the Kelvin sign.
const WORD: &str = "(?-i:[0-9A-Z_a-z])";
const UNICODE_WORD: &str = r"[\p{Alphabetic}\p{Nd}_]";

type Spelt = Result<String, &'static str>;

/// The crate takes a pattern only as UTF-8, so other bytes become escapes.
pub(super) fn as_text(pattern: &[u8]) -> Spelt {
    let mut text = String::new();
    for part in pattern.utf8_chunks() {
        text += part.valid();
        if !part.invalid().is_empty() && (text.contains(r"\Q") || text.ends_with('\\')) {
            return Err(r"write a byte that is not UTF-8 as \xHH in this pattern");
        }
        text.extend(part.invalid().iter().map(|byte| format!(r"\x{byte:02x}")));
    }
    Ok(text)
}

/// `\E` ends a quotation that the pattern left open.
pub(super) fn bounded(pattern: &str, dialect: Dialect) -> String {
    let (settings, own) = pattern.split_at(pattern.len() - without_settings(pattern).len());
    match dialect.boundary {
        Boundary::Line => format!(r"{settings}^(?:{own}\E)$"),
        Boundary::Word => format!(r"{settings}(?<!{WORD})(?:{own}\E)(?!{WORD})"),
        Boundary::UnicodeWord => {
            format!(r"{settings}(?<!{UNICODE_WORD})(?:{own}\E)(?!{UNICODE_WORD})")
        }
        _ => pattern.into(),
    }
}

/// Settings such as `(*UCP)` are valid only at the very start.
fn without_settings(mut pattern: &str) -> &str {
    const STARTS: [&str; 8] = ["UTF", "UCP", "NO", "LIMIT_", "CR", "LF", "ANY", "BSR_"];
    while let Some((name, rest)) = (pattern.strip_prefix("(*")).and_then(|own| own.split_once(')'))
        && STARTS.iter().any(|start| name.starts_with(start))
    {
        pattern = rest;
    }
    pattern
}

pub(super) fn tree(node: &Node, utf8: bool) -> Spelt {
    let all = |nodes: &[Node]| {
        nodes
            .iter()
            .map(|node| tree(node, utf8))
            .collect::<Result<Vec<_>, _>>()
    };
    Ok(match node {
        Node::Text(text, fold) => {
            let letters: Vec<char> = match utf8 {
                true => String::from_utf8_lossy(text).chars().collect(),
                false => text.iter().map(|&byte| byte.into()).collect(),
            };
            let each = letters
                .into_iter()
                .map(|letter| class(&Class::of(utf8, letter, *fold), utf8));
            each.collect::<Spelt>()?
        }
        Node::Class(own) => class(own, utf8)?,
        Node::Look(own) => look(*own),
        Node::Sequence(nodes) => all(nodes)?.concat(),
        Node::Choice(nodes) => format!("(?:{})", all(nodes)?.join("|")),
        Node::Group(node) => format!("({})", tree(node, utf8)?),
        Node::Repeat(node, count) => {
            let max = count.max.map_or(String::new(), |max| max.to_string());
            let item = match tree(node, utf8)? {
                // PCRE2 writes out a repeated group, but not a repeated class.
                item if matches!(**node, Node::Class(_)) && item.starts_with('[') => item,
                item => format!("(?:{item})"),
            };
            format!("{item}{{{},{max}}}", count.min)
        }
        Node::BackReference(number, Fold::None) => format!(r"\g{{{number}}}"),
        Node::BackReference(number, _) => format!(r"(?i:\g{{{number}}})"),
        Node::Unknown => unreachable!("a pattern in Perl's syntax keeps its own text"),
    })
}

fn class(class: &Class, utf8: bool) -> Spelt {
    let ranges: Vec<(u32, u32)> = match class.to_hir() {
        hir::Class::Unicode(set) => set
            .iter()
            .map(|own| (own.start().into(), own.end().into()))
            .collect(),
        hir::Class::Bytes(set) if utf8 && !set.is_ascii() => {
            return Err("a pattern with a back-reference must be valid UTF-8");
        }
        hir::Class::Bytes(set) => set
            .iter()
            .map(|own| (own.start().into(), own.end().into()))
            .collect(),
    };
    let range = |(first, last): (u32, u32)| match first == last {
        true => format!(r"\x{{{first:x}}}"),
        false => format!(r"\x{{{first:x}}}-\x{{{last:x}}}"),
    };
    Ok(match ranges.is_empty() {
        true => "(?!)".into(),
        false => format!("[{}]", ranges.into_iter().map(range).collect::<String>()),
    })
}

fn look(look: Look) -> String {
    use Look::*;
    let is_wide = hir::LookSet::singleton(look).contains_word_unicode();
    let word = if is_wide { UNICODE_WORD } else { WORD };
    let [after, not_after, before, not_before] =
        ["<=", "<!", "=", "!"].map(|kind| format!("(?{kind}{word})"));
    match look {
        Start | StartLF | StartCRLF => r"\A".into(),
        End | EndLF | EndCRLF => r"\z".into(),
        WordAscii | WordUnicode => format!("(?:{after}{not_before}|{not_after}{before})"),
        WordAsciiNegate | WordUnicodeNegate => {
            format!("(?:{after}{before}|{not_after}{not_before})")
        }
        WordStartAscii | WordStartUnicode => not_after + &before,
        WordEndAscii | WordEndUnicode => after + &not_before,
        WordStartHalfAscii | WordStartHalfUnicode => not_after,
        WordEndHalfAscii | WordEndHalfUnicode => not_before,
    }
}
