//! The one table of options, which drives parsing, `--help`, the man page and completions.

use std::ffi::OsString;

use bloomgrep::{ListFormat, Report, Syntax};

use super::args::{Args, BinaryFiles, DOCUMENTS, Listing, Mode};
use super::values;
use crate::lists::Patterns;
use crate::process::Failure;
use crate::walk::{Directories, Filter};
use crate::{matching, progress, resources};

pub struct Opt {
    pub short: Option<char>,
    pub long: Option<&'static str>,
    pub action: Action,
    /// Empty for an option that the manuals leave out.
    pub help: &'static str,
    /// The lowest has first claim on an abbreviation: GNU grep's options, and then ours by age.
    pub rank: u8,
}

pub enum Action {
    Flag(fn(&mut Args)),
    /// Takes any value.
    Store(Value, fn(&mut Args, OsString)),
    /// Takes a value that it checks itself. An optional value that was left out is `auto`.
    Parse(Value, fn(&mut Args, OsString) -> Result<(), Failure>),
    /// Takes any value, or none.
    Optional(Value, fn(&mut Args, Option<OsString>)),
    /// Takes exactly one of its value's choices.
    Choose(Value, fn(&mut Args, &'static str)),
    /// Says how patterns are written.
    Reads(Syntax),
}

#[derive(Clone, Copy)]
pub struct Value {
    pub name: &'static str,
    pub kind: Kind,
    /// It can be left out, and so must be attached with `=`.
    pub optional: bool,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    Number,
    File,
    Choice(&'static [&'static str]),
}

use Action::{Choose, Flag, Optional, Parse, Reads, Store};

impl Opt {
    pub fn value(&self) -> Option<Value> {
        match self.action {
            Store(value, _) | Optional(value, _) | Parse(value, _) | Choose(value, _) => {
                Some(value)
            }
            Flag(_) | Reads(_) => None,
        }
    }

    const fn ours(mut self) -> Self {
        self.rank = 1;
        self
    }

    const fn later(mut self) -> Self {
        self.rank = 2;
        self
    }
}

const fn row(
    short: Option<char>,
    long: Option<&'static str>,
    action: Action,
    help: &'static str,
) -> Opt {
    Opt {
        short,
        long,
        action,
        help,
        rank: 0,
    }
}

const fn both(short: char, long: &'static str, action: Action, help: &'static str) -> Opt {
    row(Some(short), Some(long), action, help)
}

const fn long(long: &'static str, action: Action, help: &'static str) -> Opt {
    row(None, Some(long), action, help)
}

const fn short(short: char, action: Action, help: &'static str) -> Opt {
    row(Some(short), None, action, help)
}

const fn value(name: &'static str, kind: Kind) -> Value {
    Value {
        name,
        kind,
        optional: false,
    }
}

const fn text(name: &'static str) -> Value {
    value(name, Kind::Text)
}

const fn choice(name: &'static str, choices: &'static [&'static str]) -> Value {
    value(name, Kind::Choice(choices))
}

const FILE: Value = value("FILE", Kind::File);
const NUM: Value = value("NUM", Kind::Number);
const COLOR: Value = Value {
    optional: true,
    ..choice("WHEN", &["auto", "always", "never"])
};

/// `-NUM`, which means `--context=NUM`, has no row.
#[rustfmt::skip]
pub const GROUPS: &[(&str, &[Opt])] = &[
    ("Patterns", &[
        both('f', "file", Store(FILE, |a, v| a.lists.patterns.push(Patterns::File(v))), "read patterns from FILE, one on each line"),
        both('e', "regexp", Store(text("PATTERNS"), |a, v| a.lists.patterns.push(Patterns::Text(v))), "search for PATTERNS, one on each line"),
        long("index", Store(FILE, |a, v| a.lists.patterns.push(Patterns::Index(v))), "use an index from bloomkit in place of -f").ours(),
        long("pattern-format", Choose(choice("FORMAT", ListFormat::NAMES), |a, v| a.lists.format = ListFormat::named(v)), "lines, hex, csv, tsv, hosts, glob or clamav").ours(),
        long("pattern-column", Store(text("COLUMN"), |a, v| a.lists.pattern_column = Some(v)), "the name or number of the patterns' column").ours(),
        long("label-column", Store(text("COLUMN"), |a, v| a.lists.label_column = Some(v)), "the name or number of the labels' column").ours(),
        long("pattern-encoding", Store(text("NAME"), |a, v| a.lists.pattern_encoding = Some(v)), "the encoding of lists with no byte-order mark").ours(),
        long("trim", Flag(|a| a.lists.trim = true), "drop white space around patterns").ours(),
        both('F', "fixed-strings", Reads(Syntax::Fixed), "patterns are fixed strings (the default)"),
        both('E', "extended-regexp", Reads(Syntax::Extended), "patterns are extended regular expressions"),
        both('G', "basic-regexp", Reads(Syntax::Basic), "patterns are basic regular expressions"),
        both('P', "perl-regexp", Reads(Syntax::Perl), "patterns are Perl regular expressions"),
        long("indicators", Reads(Syntax::Indicators), "patterns are threat feeds, and match by type").later(),
        long("fixed-regexp", Reads(Syntax::Fixed), ""),
        short('X', Parse(text("MATCHER"), values::matcher), ""),
    ]),
    ("Matching", &[
        both('i', "ignore-case", Flag(|a| a.matching.ignore_case = true), "let letters match in either case"),
        short('y', Flag(|a| a.matching.ignore_case = true), ""),
        long("no-ignore-case", Flag(|a| a.matching.ignore_case = false), "undo an earlier -i"),
        both('w', "word-regexp", Flag(|a| a.matching.whole_words = true), "a match must be a whole word"),
        both('x', "line-regexp", Flag(|a| a.lists.whole_lines = true), "a match must be a whole line"),
        long("boundary", Choose(choice("KIND", matching::BOUNDARIES), |a, v| a.matching.boundary = Some(matching::boundary(v))), "match a whole indicator, or token of any script").ours(),
        long("normalize", Parse(text("LIST"), values::normalize), "ignore differences: nfc, nfkc, accents, space").later(),
        long("field", Parse(value("N", Kind::Number), values::field), "a match must be all of field N, from 1").ours(),
        long("delimiter", Parse(text("C"), values::delimiter), "the byte between fields (default: tab) or cells").ours(),
        long("also", Parse(text("FORMS"), values::also), "also find them as wide (UTF-16) or base64").ours(),
        both('v', "invert-match", Flag(|a| a.invert = true), "select the lines with no match"),
        both('m', "max-count", Parse(NUM, values::max_count), "leave each file after NUM selected lines"),
    ]),
    ("Records", &[
        long("column", Parse(text("NAME"), values::column), "search only this CSV column or JSON key").later(),
        long("format", Choose(choice("FORMAT", &["csv", "tsv", "jsonl"]), values::format), "search the decoded values of csv, tsv or jsonl").later(),
        long("no-header", Flag(|a| a.no_header = true), "a table's first row is data").later(),
    ]),
    ("Choosing among matches", &[
        long("except", Store(FILE, |a, v| a.except.push(v)), "drop matches inside a string listed in FILE").later(),
        long("min-patterns", Parse(value("N", Kind::Number), values::min_patterns), "need N different patterns, or all, in a line").later(),
        long("max-per-pattern", Parse(value("N", Kind::Number), values::max_per_pattern), "report only the first N matches of each pattern").later(),
    ]),
    ("Files", &[
        both('r', "recursive", Flag(|a| a.walk.directories = Directories::Recurse), "search the files under each directory"),
        both('R', "dereference-recursive", Flag(values::dereference), "like -r, and follow every symbolic link"),
        long("include", Store(text("GLOB"), |a, v| a.walk.filters.push(Filter::Include(v))), "search only files with a name like GLOB"),
        long("exclude", Store(text("GLOB"), |a, v| a.walk.filters.push(Filter::Exclude(v))), "leave out files with a name like GLOB"),
        long("exclude-from", Store(FILE, |a, v| a.walk.filters.push(Filter::ExcludeFrom(v))), "read globs for --exclude from FILE"),
        long("exclude-dir", Store(text("GLOB"), |a, v| a.walk.filters.push(Filter::ExcludeDir(v))), "leave out directories with a name like GLOB"),
        both('d', "directories", Parse(choice("ACTION", &["read", "recurse", "skip"]), values::directories), "read, recurse or skip directories"),
        both('D', "devices", Parse(choice("ACTION", &["read", "skip"]), values::devices), "read or skip devices, pipes and sockets"),
        long("binary-files", Parse(choice("TYPE", &["binary", "text", "without-match"]), values::binary_files), "take them as binary, text or without-match"),
        both('a', "text", Flag(|a| a.binary_files = BinaryFiles::Text), "search and print binary files like text"),
        short('I', Flag(|a| a.binary_files = BinaryFiles::WithoutMatch), "select nothing from binary files"),
        both('z', "null-data", Flag(|a| a.null_data = true), "lines end in NUL, in input and output"),
        long("encoding", Store(text("NAME"), |a, v| a.lists.encoding = Some(v)), "the encoding of files with no byte-order mark").ours(),
        long("archives", Flag(|a| a.archives = true), "search the members of zip and tar files").ours(),
        long("raw", Flag(|a| a.lists.raw = true), "take lists and files byte for byte, as GNU grep").ours(),
        both('U', "binary", Flag(|_| {}), "accepted; it has no effect on Unix"),
    ]),
    ("Output", &[
        both('c', "count", Flag(|a| a.count = true), "print each file's number of selected lines"),
        both('l', "files-with-matches", Flag(|a| a.listing = Some(Listing::Matching)), "print the names of files with a selected line"),
        both('L', "files-without-match", Flag(|a| a.listing = Some(Listing::Others)), "print the names of the other files"),
        both('o', "only-matching", Flag(|a| a.only_matching = true), "print each match, not its whole line"),
        long("excerpt", Parse(value("N", Kind::Number), values::excerpt), "print each match with N bytes on either side").later(),
        long("replace", Optional(Value { optional: true, ..text("TEXT") }, |a, v| a.replacement = Some(values::replacement(v))), "print all, with labels or TEXT for the matches").later(),
        both('q', "quiet", Flag(|a| a.quiet = true), "print nothing; stop at the first selected line"),
        long("silent", Flag(|a| a.quiet = true), ""),
        both('s', "no-messages", Flag(|a| a.no_messages = true), "say nothing of files that cannot be read"),
        long("color", Parse(COLOR, values::color), "colour the output: auto, always or never"),
        long("colour", Parse(COLOR, values::color), ""),
        long("line-buffered", Flag(|a| a.line_buffered = true), "write each line at once"),
    ]),
    ("Which pattern", &[
        long("json", Flag(|a| a.json = true), "print each match as JSON, with pattern and label").ours(),
        long("overlapping", Flag(|a| a.overlapping = true), "with -o or --json, print every occurrence").ours(),
        long("report", Choose(choice("WHAT", &["counts", "found", "missing"]), |a, v| a.report = Some(Report::named(v))), "list patterns: counts, found or missing").ours(),
    ]),
    ("Line prefixes", &[
        both('n', "line-number", Flag(|a| a.line_numbers = true), "begin lines with their number"),
        both('b', "byte-offset", Flag(|a| a.byte_offsets = true), "begin lines with their offset in bytes"),
        both('H', "with-filename", Flag(|a| a.file_names = Some(true)), "begin lines with the file's name"),
        both('h', "no-filename", Flag(|a| a.file_names = Some(false)), "never begin lines with the file's name"),
        long("label", Store(text("NAME"), |a, v| a.walk.label = Some(v)), "call standard input NAME"),
        both('T', "initial-tab", Flag(|a| a.initial_tab = true), "pad prefixes, and end them with a tab"),
        both('Z', "null", Flag(|a| a.null_after_name = true), "end file names with NUL"),
        both('u', "unix-byte-offsets", Flag(|a| a.warnings.push("--unix-byte-offsets (-u) is obsolete")), ""),
    ]),
    ("Context", &[
        both('A', "after-context", Parse(NUM, |a, v| values::context(&mut a.after, &v)), "also print NUM lines after a selected one"),
        both('B', "before-context", Parse(NUM, |a, v| values::context(&mut a.before, &v)), "also print NUM lines before a selected one"),
        both('C', "context", Parse(NUM, |a, v| values::context(&mut a.around, &v)), "both; -NUM is short for this"),
        long("group-separator", Store(text("TEXT"), |a, v| a.group_separator = Some(v)), "print TEXT between groups, in place of --"),
        long("no-group-separator", Flag(|a| a.group_separator = None), "print nothing between groups"),
    ]),
    ("Engine", &[
        both('j', "threads", Parse(value("N", Kind::Number), values::threads), "use N threads (default: one for each core)").ours(),
        long("memory", Parse(value("SIZE", Kind::Number), values::memory), "cap peak memory, as in 64M or 2G").ours(),
        long("strategy", Choose(choice("NAME", resources::STRATEGIES), |a, v| a.resources.strategy = v.parse().unwrap_or_default()), "auto, resident or feed-forward").ours(),
        long("simd", Choose(choice("NAME", resources::KERNELS), |a, v| a.resources.simd = v.parse().unwrap_or_default()), "auto, avx512, avx2, neon or portable").ours(),
        long("explain", Flag(|a| a.explain = true), "print the plan and its reasons, then exit").ours(),
        long("stats", Flag(|a| a.stats = true), "report times, pass rates and memory").ours(),
        long("progress", Choose(choice("WHEN", progress::CHOICES), |a, v| a.progress = v), "show progress: auto, always or never").ours(),
    ]),
    ("About", &[
        long("help", Flag(|a| a.mode = a.mode.max(Mode::Help)), "print this help"),
        both('V', "version", Flag(|a| a.mode = Mode::Version), "print the version"),
        long("generate", Choose(choice("WHAT", DOCUMENTS), |a, v| a.mode = a.mode.max(Mode::Generate(v))), "print man, or completions for bash, zsh or fish").ours(),
    ]),
];

pub fn all() -> impl Iterator<Item = &'static Opt> {
    GROUPS.iter().flat_map(|(_, options)| *options)
}
