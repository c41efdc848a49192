//! Notes on lists that look wrong.

use std::net::IpAddr;

use crate::base::{NoteKind, Notifier};

pub(super) fn note_line(kind: NoteKind, line: u64, notes: &Notifier) {
    // Text in the wrong width has every one of these faults, for that one cause.
    if notes.has_sent(NoteKind::Unmarked) {
        return;
    }
    let remark = match kind {
        NoteKind::Blank => "is blank; blank lines are skipped",
        NoteKind::WhiteSpace => "has trailing white space, which counts as part of the pattern",
        _ => "is not valid UTF-8",
    };
    notes.send(kind, format_args!("line {line} {remark}"));
}

/// Line ends give away wide text in any script.
pub(super) fn note_unmarked(head: &[u8], notes: &Notifier) {
    let count = |pair: &[u8]| memchr::memmem::find_iter(head, pair).count();
    let ends = count(b"\n");
    if ends > 0 && count(b"\n\0").max(count(b"\0\n")) * 4 >= ends * 3 {
        let remark = "looks like UTF-16 or UTF-32 with no byte-order mark";
        notes.send(NoteKind::Unmarked, remark);
    }
}

/// Judges a list that is read as lines by its first few.
pub(super) fn note_other_format(head: &[u8], may_be_regexes: bool, notes: &Notifier) {
    let whole = memchr::memrchr(b'\n', head).map_or(head, |end| &head[..end]);
    let lines = whole.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let (comments, lines): (Vec<_>, Vec<_>) =
        (lines.filter(|line| !line.is_empty())).partition(|line| line.starts_with(b"#"));
    let most = |test: &dyn Fn(&[u8]) -> bool| {
        let passed = lines.iter().filter(|line| test(line)).count();
        passed > 0 && passed * 4 >= lines.len() * 3
    };
    let is_table = |delimiter| {
        let Some(width) = lines
            .get(lines.len() / 2)
            .map(|line| cells(line, delimiter))
        else {
            return false;
        };
        lines.len() > 1 && width > 1 && most(&|line| cells(line, delimiter) == width)
    };
    let has_prose = comments
        .iter()
        .any(|line| matches!(line, [b'#'] | [b'#', b' ', ..]));
    let is_name = |line: &[u8]| line.contains(&b'.') && !line.contains(&b' ');
    let is_quoted = |line: &[u8]| matches!(line, [b'"', .., b'"']);

    if let Some((kind, remark)) = other_syntax(&lines).filter(|_| may_be_regexes) {
        return notes.send(kind, remark);
    }

    let (kind, remark) = if most(&is_hosts_entry) {
        (NoteKind::LooksLikeHosts, "looks like a hosts file")
    } else if is_table(b'\t') {
        (NoteKind::LooksLikeTsv, "looks like TSV")
    } else if is_table(b',') || is_table(b';') || (lines.len() > 1 && most(&is_quoted)) {
        (NoteKind::LooksLikeCsv, "looks like CSV")
    } else if has_prose && (lines.is_empty() || most(&is_name)) {
        (
            NoteKind::LooksLikeHosts,
            "looks like a list of hosts with # comments",
        )
    } else if lines.len() == 1 && lines[0].contains(&b'\r') {
        (NoteKind::CarriageReturn, "has CR inside a line")
    } else {
        return;
    };
    notes.send(
        kind,
        format_args!("{remark}, but each whole line is read as a pattern"),
    );
}

/// The note for fixed strings that look like patterns of another kind.
pub fn other_syntax(lines: &[&[u8]]) -> Option<(NoteKind, &'static str)> {
    let quarters = |test: fn(&[u8]) -> bool| {
        lines.iter().filter(|line| test(line)).count() * 4 / lines.len().max(1)
    };
    match (quarters(is_regex), quarters(is_glob)) {
        (1.., _) => Some((
            NoteKind::LooksLikeRegex,
            "looks like regular expressions, but is read as fixed strings",
        )),
        (_, 2..) => Some((
            NoteKind::LooksLikeGlob,
            "looks like globs, but is read as fixed strings",
        )),
        _ => None,
    }
}

/// Signs that are rare in names, paths, prose and source code.
fn is_regex(line: &[u8]) -> bool {
    const SIGNS: [&str; 16] = [
        r"\.", ".*", ".+", "(?:", "(?i", r"\d+", r"\d{", r"\w+", r"\s+", r"\s*", "]+", "]{", "[^",
        "a-z]", "0-9]", "[[:",
    ];
    let has = |sign: &str| memchr::memmem::find(line, sign.as_bytes()).is_some();
    let is_choice = matches!(line, [.., b')'] | [b'(', ..]) && has("|") && !has(" ");
    let has_edge = line.starts_with(br"\b") || line.ends_with(br"\b");
    // `name.*` is as likely to be a glob.
    matches!(line, [b'^', _, ..] | [.., b'a'..=b'z' | b')', b'$'])
        || is_choice
        || has_edge
        || SIGNS.into_iter().any(has) && !line.starts_with(b"*")
}

fn is_glob(line: &[u8]) -> bool {
    let is_bullet = matches!(line, [b'*', b' ', ..] | [b'/', b'*', b' ' | b'*', ..]);
    let has_star = matches!(line, [b'*', _, ..] | [.., _, b'*'])
        || line.contains(&b'*') && !line.contains(&b' ');
    has_star && !is_bullet
}

fn is_hosts_entry(line: &[u8]) -> bool {
    let mut words = line.split(u8::is_ascii_whitespace);
    words.next().is_some_and(is_address) && words.any(|word| !word.is_empty())
}

fn cells(line: &[u8], delimiter: u8) -> usize {
    let outside_quotes = line.split(|&byte| byte == b'"').step_by(2).flatten();
    1 + outside_quotes.filter(|&&byte| byte == delimiter).count()
}

/// Whether `word` is an IP address, with or without a zone (`fe80::1%lo0`).
pub(in crate::list) fn is_address(word: &[u8]) -> bool {
    let address = &word[..memchr::memchr(b'%', word).unwrap_or(word.len())];
    address == b"0" || str::from_utf8(address).is_ok_and(|text| text.parse::<IpAddr>().is_ok())
}
