//! Notes on lists that look wrong.

use std::net::IpAddr;

use crate::base::{NoteKind, Notifier};
use crate::engine::pattern::Syntax;
use crate::input::Framing;
use crate::signature::hex_bytes;

/// The first lines of a list whose patterns hold an LF and a NUL, either of which may end a line.
#[derive(Default)]
pub(super) struct LineEnds {
    first: [Option<u64>; 2],
    pub notes: Notifier,
}

impl LineEnds {
    pub(super) fn look(&mut self, line: u64, pattern: &[u8]) {
        for at in memchr::memchr2_iter(b'\n', 0, pattern) {
            self.first[usize::from(pattern[at] == 0)].get_or_insert(line);
        }
    }

    pub(super) fn note(&self, framing: &Framing) {
        let [lf, nul] = self.first;
        let lf = lf.filter(|_| framing.terminator == b'\n');
        let nul = nul.filter(|_| framing.terminator == 0 || framing.detect_binary);
        for (line, kind, byte) in [
            (lf, NoteKind::LineEnd, "a line end"),
            (nul, NoteKind::Nul, "a NUL"),
        ] {
            if let Some(line) = line {
                let remark = "so it cannot match within one line";
                self.notes.send(
                    kind,
                    format_args!("the pattern on line {line} holds {byte}, {remark}"),
                );
            }
        }
    }
}

pub(super) fn note_line(kind: NoteKind, line: u64, notes: &Notifier) {
    // Text in the wrong width has every one of these faults, for that one cause.
    if notes.has_sent(NoteKind::Unmarked) {
        return;
    }
    let remark = match kind {
        NoteKind::Blank => "is blank; blank lines are skipped",
        NoteKind::WhiteSpace => {
            "has leading or trailing white space, which counts as part of the pattern"
        }
        NoteKind::LooksLikeCsv => "is quoted like a cell of CSV, but its quotes must match too",
        NoteKind::LooksLikePerl => PERL_REMARK,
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

fn lines_of(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let whole = memchr::memrchr(b'\n', head).map_or(head, |end| &head[..end]);
    let lines = whole.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty())
}

/// Judges a list of regexes or globs by its first few lines.
pub(super) fn note_other_notation(head: &[u8], syntax: Syntax, notes: &Notifier) {
    let lines: Vec<_> = lines_of(head).collect();
    // A regex may hold commas in any number, but a header holds only words.
    let has_header = |delimiter: u8| {
        let is_word = |cell: &[u8]| {
            !cell.is_empty()
                && cell
                    .iter()
                    .all(|own| own.is_ascii_alphabetic() || b"_ \"".contains(own))
        };
        matches!(&lines[..], [header, _, ..] if header.split(|&own| own == delimiter).all(is_word))
            && lines.iter().all(|line| line.contains(&delimiter))
    };
    let remark = "but each whole line is read as a pattern";
    if has_header(b'\t') {
        notes.send(
            NoteKind::LooksLikeTsv,
            format_args!("looks like TSV, {remark}"),
        );
    } else if has_header(b',') || has_header(b';') {
        notes.send(
            NoteKind::LooksLikeCsv,
            format_args!("looks like CSV, {remark}"),
        );
    } else if let Some(remark) = other_notation(&lines, syntax) {
        notes.send(NoteKind::Notation, remark);
    }
}

fn other_notation(lines: &[&[u8]], syntax: Syntax) -> Option<&'static str> {
    let has_flags = |line: &&[u8]| {
        let flags = line.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        line.starts_with(b"/")
            && (1..line.len().saturating_sub(2)).contains(&flags.len())
            && flags.iter().all(|flag| b"gimsux".contains(flag))
            && flags.iter().filter(|&&flag| flag == b'i').count() == 1
            && line.iter().any(|byte| br"\[(|^$*+".contains(byte))
    };
    let has_class = |line: &&[u8]| line.windows(4).any(|own| matches!(own, [b'[', _, b'-', _]));
    let is_regex = matches!(syntax, Syntax::Basic | Syntax::Extended | Syntax::Perl);
    if syntax == Syntax::Glob && lines.iter().any(has_class) {
        Some(
            "has a class such as [0-9], but a glob's brackets stand for themselves; -E reads classes",
        )
    } else if is_regex && lines.iter().any(has_flags) {
        Some(
            "has a pattern written as /regex/i, whose slashes and flags are read as text; leave them out, and give -i",
        )
    } else if is_regex && are_strings(lines) {
        Some("has patterns quoted as in TOML or JSON, whose quotes must match too; leave them out")
    } else if is_regex && lines.iter().any(|line| ends_in_comment(line)) {
        Some("has a pattern that seems to end in a # comment, which must match too; leave it out")
    } else {
        None
    }
}

/// Whether regexes were copied from a configuration file with their quotes. One regex in plain
/// quotes is as likely to look for a quoted text.
fn are_strings(lines: &[&[u8]]) -> bool {
    let is_string = |line: &&[u8]| match line.strip_suffix(b",").unwrap_or(line) {
        [first @ (b'"' | b'\''), inside @ .., last] => first == last && !inside.contains(first),
        _ => false,
    };
    let has_triple_quotes = |line: &&[u8]| memchr::memmem::find_iter(line, b"'''").count() == 2;
    lines.iter().any(has_triple_quotes)
        || matches!(lines, [[.., b','], ..] | [_, _, ..]) && lines.iter().all(is_string)
}

fn ends_in_comment(line: &[u8]) -> bool {
    let starts_comment = |own: &[u8]| matches!(own, [b' ' | b'\t', b'#', b' ', first] if first.is_ascii_alphabetic());
    // Under `(?x)` it really is one.
    line.windows(4).any(starts_comment) && memchr::memmem::find(line, b"(?x").is_none()
}

/// A spreadsheet of one column quotes only the cells that hold its delimiter or a quote.
pub(super) fn is_quoted_cell(line: &[u8]) -> bool {
    let [b'"', inside @ .., b'"'] = line else {
        return false;
    };
    let mut runs = inside.chunk_by(|left, right| left == right);
    memchr::memchr3(b',', b';', b'"', inside).is_some()
        && runs.all(|run| run[0] != b'"' || run.len() % 2 == 0)
}

/// A spreadsheet never leaves a quote in an unquoted cell, as lines of source code or prose do.
pub(super) fn may_be_cell(line: &[u8]) -> bool {
    matches!(line, [b'"', ..] | [.., b'"']) || !line.contains(&b'"')
}

fn is_rule(line: &[u8]) -> bool {
    let mut words = line.split(u8::is_ascii_whitespace);
    matches!(words.next(), Some(b"alert" | b"drop" | b"pass" | b"reject"))
        && matches!(words.nth(3), Some(b"->" | b"<>"))
}

/// Judges a list that is read as lines by its first few.
pub(super) fn note_other_format(head: &[u8], may_be_regexes: bool, notes: &Notifier) {
    let (comments, lines): (Vec<_>, Vec<_>) =
        lines_of(head).partition(|line| line.starts_with(b"#"));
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

    if lines.iter().any(|line| is_rule(line)) {
        let remark =
            "looks like rules of Snort or Suricata, but each whole line is read as a pattern";
        return notes.send(NoteKind::LooksLikeRules, remark);
    } else if let Some((kind, remark)) = other_syntax(&lines, None).filter(|_| may_be_regexes) {
        return notes.send(kind, remark);
    }

    let is_bases =
        |line: &[u8]| line.len() >= 12 && line.iter().all(|byte| b"ACGTUNacgtun".contains(byte));
    let first_lines = Vec::from_iter(head.split(|&byte| byte == b'\n').take(2));
    let (kind, remark) = if matches!(first_lines[..], [[b'>', ..], next] if is_bases(next.trim_ascii()))
    {
        (NoteKind::LooksLikeFasta, "looks like FASTA")
    } else if most(&is_hosts_entry) {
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

const PERL_REMARK: &str = r"has \d, \x or (?, which mean something else in a POSIX regex";

/// The note for patterns that look like another kind than the one `stated`.
pub fn other_syntax(lines: &[&[u8]], stated: Option<Syntax>) -> Option<(NoteKind, &'static str)> {
    if is_posix(stated) && lines.iter().any(|line| is_perl(line)) {
        return Some((NoteKind::LooksLikePerl, PERL_REMARK));
    } else if let Some(syntax) = stated {
        return other_notation(lines, syntax).map(|remark| (NoteKind::Notation, remark));
    }
    let quarters = |test: fn(&[u8]) -> bool| {
        lines.iter().filter(|line| test(line)).count() * 4 / lines.len().max(1)
    };
    if quarters(is_clamav) >= 3 {
        return Some((
            NoteKind::LooksLikeClamav,
            "looks like ClamAV signatures, but is read as fixed strings",
        ));
    } else if quarters(is_spaced_hex) >= 3 {
        return Some((
            NoteKind::LooksLikeHex,
            "looks like hex signatures, but is read as fixed strings",
        ));
    }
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

pub(super) fn is_posix(syntax: Option<Syntax>) -> bool {
    matches!(syntax, Some(Syntax::Basic | Syntax::Extended))
}

pub(super) fn is_perl(mut line: &[u8]) -> bool {
    while let Some(at) = memchr::memchr2(b'\\', b'(', line) {
        line = match &line[at..] {
            [b'\\', b'd', ..]
            | [
                b'\\',
                b'x',
                b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F' | b'{',
                ..,
            ]
            | [
                b'(',
                b'?',
                b':' | b'=' | b'!' | b'<' | b'i' | b's' | b'P',
                ..,
            ] => return true,
            [b'\\', _, rest @ ..] | [_, rest @ ..] => rest,
            [] => break,
        };
    }
    false
}

fn is_clamav(line: &[u8]) -> bool {
    let fields: Vec<_> = line.split(|&byte| byte == b':').collect();
    matches!(fields[..], [name, [b'0'..=b'9' | b'*'] | [b'1', b'0'..=b'9'], [_, ..], signature, ..]
        if name.iter().any(|byte| byte.is_ascii_alphabetic() && !byte.is_ascii_hexdigit())
            && signature.len() >= 6 && signature[..2].iter().all(u8::is_ascii_hexdigit)
            && signature.iter().all(|own| own.is_ascii_hexdigit() || b"?*{}[]()|!-LW".contains(own)))
}

/// Digits alone are as likely to be a hash, and numbers with spaces to be those of telephones.
fn is_spaced_hex(line: &[u8]) -> bool {
    let line = match line {
        [b'{', inside @ .., b'}'] => inside.trim_ascii(),
        _ => line,
    };
    let has_pairs =
        line.len() >= 11 && line.split(|&byte| byte == b' ').all(|word| word.len() == 2);
    let has_sign = has_pairs && !line.iter().all(|byte| b"0123456789 ".contains(byte))
        || line.windows(2).any(|pair| pair == b"??")
        || line.len() >= 11 && line.iter().any(|byte| b"[{".contains(byte)) && line.contains(&b' ');
    has_sign && line[0].is_ascii_hexdigit() && hex_bytes(line).is_ok()
}

/// Signs that are rare in names, paths, prose and source code.
fn is_regex(line: &[u8]) -> bool {
    const SIGNS: [&str; 17] = [
        r"\.", ".*", ".+", "(?:", "(?i", r"\d+", r"\d{", r"\w+", r"\s+", r"\s*", "]+", "]{", "[^",
        "a-z]", "0-9]", "[[:", r"\|",
    ];
    let has = |sign: &str| memchr::memmem::find(line, sign.as_bytes()).is_some();
    let is_word = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_alphabetic);
    let is_choice = has("|")
        && (matches!(line, [.., b')'] | [b'(', ..]) && !has(" ")
            || line.split(|&byte| byte == b'|').all(is_word));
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

pub(super) fn is_hosts_entry(line: &[u8]) -> bool {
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
