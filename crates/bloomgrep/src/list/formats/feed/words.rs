//! The entries on one line of a feed: plain lists, hosts files and ad-block rules.

use std::net::Ipv6Addr;

use super::columns::Heading;
use crate::engine::pattern::{Batch, BatchBuffer, Entry, is_name_byte};
use crate::indicator::Indicator;
use crate::list::formats::hosts::OWN_NAMES;
use crate::list::remarks::is_hosts_entry;
use crate::list::text;

/// What divides words, beside white space.
const SIGNS: &[u8] = b",;|#";

/// How a feed that is read in place is turned into entries.
pub(in crate::list) struct FeedLines {
    name: Vec<u8>,
    is_adblock: bool,
}

impl FeedLines {
    pub fn new(name: &[u8], head: &[u8]) -> Self {
        Self {
            name: name.to_vec(),
            is_adblock: is_adblock(head),
        }
    }

    pub fn entries(&self, lines: Batch<'_>) -> BatchBuffer {
        let mut entries = BatchBuffer::with_capacity(
            lines.spans.len(),
            lines.bytes.len() + lines.spans.len() * self.name.len(),
        );
        for span in lines.spans {
            let line = &lines.bytes[span.range()];
            let mut push = |entry: &[u8]| {
                entries.push(Entry {
                    label: &self.name,
                    ..Entry::new(entry, span.id)
                })
            };
            match if self.is_adblock {
                without_comment(line)
            } else {
                &[]
            } {
                // A rule for part of a URL or a page would match far too much as text.
                rule @ [_, ..] => match Indicator::parse(rule) {
                    Indicator::Other(_) => push(&[b"[", rule, b"]"].concat()),
                    _ => push(rule),
                },
                _ => for_each_entry(line, push),
            }
        }
        entries
    }
}

fn is_adblock(head: &[u8]) -> bool {
    let starts = |line: &[u8]| {
        line.get(..8)
            .is_some_and(|own| own.eq_ignore_ascii_case(b"[adblock"))
    };
    let lines = || {
        head.split(|&byte| byte == b'\n')
            .map(without_comment)
            .filter(|line| !line.is_empty())
    };
    starts(head.trim_ascii_start())
        || lines()
            .filter(|line| matches!(line, [b'|', b'|' | b'h', ..] | [b'@', b'@', ..]))
            .count()
            * 4
            > lines().count() * 3
}

/// Whether most of a feed's first lines have one of the signs that divide cells.
pub(in crate::list) fn is_table(head: &[u8]) -> bool {
    let lines: Vec<_> = head
        .split(|&byte| byte == b'\n')
        .map(without_comment)
        .filter(|line| !line.is_empty())
        .collect();
    let most = |test: &dyn Fn(&[u8]) -> bool| {
        lines.iter().filter(|line| test(line)).count() * 2 > lines.len()
    };
    let maps_names = |line: &[u8]| is_hosts_entry(line) && words(line).next().is_some_and(is_sink);
    // A lone line is a list of entries, unless it or the comment above it is a header.
    let is_header = |line: &[u8]| {
        line.split(|byte| b",;\t|".contains(byte))
            .filter(|cell| {
                cell.len() < 40 && !cell.contains(&b'.') && Heading::of(cell) != Heading::Other
            })
            .count()
            > 1
    };
    let has_rows = lines.len() > 1 || head.split(|&byte| byte == b'\n').any(is_header);
    // A URL may hold any of these signs, and in a list of URLs most lines hold none.
    has_rows
        && !is_adblock(head)
        && !most(&maps_names)
        && b",;\t|"
            .iter()
            .any(|sign| most(&|line| line.contains(sign)))
}

#[inline]
fn is_one_word(line: &[u8]) -> bool {
    line.iter().fold(true, |all, &byte| {
        all & (is_name_byte(byte) | (byte == b'.') | (byte == b'/') | (byte == b':'))
    })
}

fn without_comment(line: &[u8]) -> &[u8] {
    let line = text::trim(line);
    let is_banner = line
        .get(..8)
        .is_some_and(|own| own.eq_ignore_ascii_case(b"[adblock"));
    if is_banner || matches!(line, [b'#' | b'!' | b';', ..] | [b'/', b'/', b' ', ..]) {
        return &[];
    }
    let starts_comment = |&at: &usize| line[at - 1].is_ascii_whitespace();
    text::trim(
        &line[..memchr::memchr2_iter(b'#', b';', line)
            .find(starts_comment)
            .unwrap_or(line.len())],
    )
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let words = line.split(|byte| byte.is_ascii_whitespace() || *byte == b'"');
    let words = words.flat_map(|word| {
        let is_dnsmasq = [&b"address=/"[..], b"server=/", b"local=/"]
            .iter()
            .any(|start| word.starts_with(start));
        let first = word
            .split(|byte| SIGNS.contains(byte))
            .next()
            .unwrap_or(word);
        let is_whole = first.len() == word.len()
            || word.starts_with(b"||")
            || matches!(Indicator::parse(first), Indicator::Url(_));
        word.split(move |byte| is_dnsmasq && *byte == b'/' || !is_whole && SIGNS.contains(byte))
    });
    words
        .map(|word| word.strip_suffix(b",").unwrap_or(word))
        .map(unquoted)
        .filter(|word| !word.is_empty())
}

fn unquoted(text: &[u8]) -> &[u8] {
    match text {
        [b'"', inside @ .., b'"']
        | [b'\'', inside @ .., b'\'']
        | [b'`', inside @ .., b'`']
        | [
            0xe2,
            0x80,
            0x98 | 0x9c,
            inside @ ..,
            0xe2,
            0x80,
            0x99 | 0x9d,
        ] => text::trim(inside),
        _ => text,
    }
}

/// Two addresses as one range: an address and a netmask, or the ends of a block. If `is_span`, any two.
pub(in crate::list) fn as_range(first: &[u8], second: &[u8], is_span: bool) -> Option<Vec<u8>> {
    let sign = match second.starts_with(b"255.") {
        true => b"/",
        false
            if is_span
                || (first.ends_with(b".0") || first.ends_with(b".000"))
                    && second.ends_with(b".255") =>
        {
            b"-"
        }
        false => return None,
    };
    let range = [first, sign, second].concat();
    (matches!(Indicator::parse(&range), Indicator::Range(..)) && first != b"0.0.0.0")
        .then_some(range)
}

/// Whether the start of a feed is only comments and blank lines.
pub(in crate::list) fn is_blank(head: &[u8]) -> bool {
    head.split(|&byte| byte == b'\n')
        .all(|line| without_comment(line).is_empty())
}

/// An address to which a block list sends the names that it blocks.
fn is_sink(word: &[u8]) -> bool {
    let Indicator::Address(bits) = Indicator::parse(word) else {
        return word == b"0";
    };
    let address = Ipv6Addr::from_bits(bits);
    match address.to_ipv4_mapped() {
        Some(own) => {
            own.is_unspecified() || own.is_loopback() || own.is_broadcast() || own.is_private()
        }
        None => bits <= 1 || bits >> 121 == 0x7f,
    }
}

/// Visits the words of a line or cell that have a type, or else all of it.
#[inline]
pub(in crate::list) fn for_each_entry(line: &[u8], mut visit: impl FnMut(&[u8])) {
    let line = line.trim_ascii_end();
    if is_one_word(line) && (line.len() >= 16 || line.contains(&b'.')) {
        return visit(line);
    }
    let line = unquoted(without_comment(line));
    let whole = Indicator::parse(line);
    if line.is_empty() {
        return;
    } else if whole.is_typed() && !matches!(whole, Indicator::Url(_))
        || whole == Indicator::Unknown && !line[0].is_ascii_alphanumeric()
        || line.windows(2).any(|pair| pair == b"##")
    {
        return visit(line);
    }
    let mut typed: Vec<_> = words(line)
        .map(|word| (word, Indicator::parse(word)))
        .collect();
    if let [(first, _), (second, _), ..] = typed[..]
        && let Some(range) = as_range(first, second, false)
    {
        return visit(&range);
    }
    let is_own_name = |word: &[u8]| OWN_NAMES.iter().any(|own| own.as_bytes() == word);
    let maps_names = typed
        .iter()
        .any(|(word, own)| matches!(own, Indicator::Domain(_)) || is_own_name(word))
        && typed.iter().any(|(word, _)| is_sink(word));
    // `sha256sum` gives the file's name too.
    let is_checksum = matches!(typed[..], [(_, Indicator::Hash(_)), ..]);
    typed.retain(|(word, own)| match own {
        _ if maps_names && (is_sink(word) || is_own_name(word)) => false,
        Indicator::Domain(_) => !is_checksum,
        Indicator::Unknown => {
            word.contains(&b'.')
                && !is_checksum
                && (maps_names || word.iter().filter(|&&byte| byte == b'.').count() >= 3)
        }
        own => own.is_typed(),
    });
    let is_heading = || line.len() <= 12 && Heading::of(line).names_indicators();
    if typed.is_empty() && !maps_names && !is_heading() {
        visit(line);
    }
    typed.iter().for_each(|(word, _)| visit(word));
}
