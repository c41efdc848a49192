//! The one table of options, which drives parsing and `--help`.

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::num::NonZero;
use std::str::FromStr;

use crate::args::{Args, Mode, Patterns};

pub struct Opt {
    pub short: Option<char>,
    pub long: &'static str,
    pub action: Action,
    /// Empty for an option that `--help` leaves out.
    pub help: &'static str,
}

pub enum Action {
    Flag(fn(&mut Args)),
    /// The value's name, and a setter that may fail with what it expected.
    Value(
        &'static str,
        fn(&mut Args, OsString) -> Result<(), &'static str>,
    ),
    /// Asks for regular expressions.
    Refused,
}

use Action::{Flag, Refused, Value};

const fn both(short: char, long: &'static str, action: Action, help: &'static str) -> Opt {
    Opt {
        short: Some(short),
        long,
        action,
        help,
    }
}

const fn long(long: &'static str, action: Action, help: &'static str) -> Opt {
    Opt {
        short: None,
        long,
        action,
        help,
    }
}

#[rustfmt::skip]
const GROUPS: &[(&str, &[Opt])] = &[
    ("Patterns", &[
        both('f', "file", Value("FILE", add_file), "read patterns from FILE, one on each line"),
        both('e', "regexp", Value("PATTERNS", add_text), "search for PATTERNS, one on each line"),
        both('F', "fixed-strings", Flag(|_| {}), "accepted; patterns are always fixed strings"),
        both('E', "extended-regexp", Refused, ""),
        both('G', "basic-regexp", Refused, ""),
        both('P', "perl-regexp", Refused, ""),
    ]),
    ("Matching", &[
        both('i', "ignore-case", Flag(|a| a.ignore_case = true), "let ASCII letters match in either case"),
        long("no-ignore-case", Flag(|a| a.ignore_case = false), "undo an earlier -i"),
        both('w', "word-regexp", Flag(|a| a.whole_words = true), "a match must be a whole word"),
        both('x', "line-regexp", Flag(|a| a.whole_lines = true), "a match must be a whole line"),
        both('v', "invert-match", Flag(|a| a.invert = true), "select the lines with no match"),
        both('a', "text", Flag(|a| a.binary_as_text = true), "treat files with NUL bytes as text"),
        long("raw", Flag(|_| {}), "take lists and files byte for byte, as GNU grep does"),
    ]),
    ("Output", &[
        both('c', "count", Flag(|a| a.count = true), "print each file's number of selected lines"),
        both('l', "files-with-matches", Flag(|a| a.list_files = true), "print the names of files with a selected line"),
        both('o', "only-matching", Flag(|a| a.only_matching = true), "print each match, not its whole line"),
        both('q', "quiet", Flag(|a| a.quiet = true), "print nothing; stop at the first selected line"),
        long("silent", Flag(|a| a.quiet = true), ""),
        both('n', "line-number", Flag(|a| a.line_numbers = true), "begin lines with their number"),
        both('b', "byte-offset", Flag(|a| a.byte_offsets = true), "begin lines with their offset in bytes"),
        both('H', "with-filename", Flag(|a| a.file_names = Some(true)), "begin lines with the file's name"),
        both('h', "no-filename", Flag(|a| a.file_names = Some(false)), "never begin lines with the file's name"),
    ]),
    ("Engine", &[
        both('j', "threads", Value("N", set_threads), "use N threads (default: one for each core)"),
        long("strategy", Value("NAME", set_strategy), STRATEGIES),
        long("simd", Value("NAME", set_simd), KERNELS),
        long("explain", Flag(|a| a.explain = true), "print the plan and its reasons, then exit"),
        long("stats", Flag(|a| a.stats = true), "print times, pass rates and memory on standard error"),
    ]),
    ("About", &[
        long("help", Flag(|a| a.mode = a.mode.max(Mode::Help)), "print this help"),
        both('V', "version", Flag(|a| a.mode = Mode::Version), "print the version"),
    ]),
];

const STRATEGIES: &str = "auto, resident or feed-forward";
const KERNELS: &str = "auto, avx512, avx2 or portable";

pub fn all() -> impl Iterator<Item = &'static Opt> {
    GROUPS.iter().flat_map(|(_, options)| *options)
}

fn add_file(args: &mut Args, value: OsString) -> Result<(), &'static str> {
    args.patterns.push(Patterns::File(value));
    Ok(())
}

fn add_text(args: &mut Args, value: OsString) -> Result<(), &'static str> {
    args.patterns.push(Patterns::Text(value));
    Ok(())
}

fn set_threads(args: &mut Args, value: OsString) -> Result<(), &'static str> {
    args.threads = parse::<NonZero<usize>>(&value)
        .ok_or("a number from 1 up")?
        .get();
    Ok(())
}

fn set_strategy(args: &mut Args, value: OsString) -> Result<(), &'static str> {
    args.strategy = parse(&value).ok_or(STRATEGIES)?;
    Ok(())
}

fn set_simd(args: &mut Args, value: OsString) -> Result<(), &'static str> {
    args.simd = parse(&value).ok_or(KERNELS)?;
    Ok(())
}

fn parse<T: FromStr>(value: &OsStr) -> Option<T> {
    value.to_str()?.parse().ok()
}

pub fn usage(program: &str) -> String {
    format!("Usage: {program} [OPTION]... PATTERNS [FILE]...")
}

pub fn help(program: &str) -> String {
    let mut text = format!(
        "{}\nPrint the lines that contain any of a list of fixed strings, however long the list.\n\
         Example: {program} -f indicators.txt proxy.log\n",
        usage(program)
    );
    for (title, options) in GROUPS {
        let _ = writeln!(text, "\n{title}:");
        for option in options.iter().filter(|option| !option.help.is_empty()) {
            let short = option
                .short
                .map_or(String::new(), |short| format!("-{short},"));
            let long = match option.action {
                Value(name, _) => format!("{}={name}", option.long),
                _ => option.long.to_owned(),
            };
            let _ = writeln!(text, "  {short:3} --{long:19} {}", option.help);
        }
    }
    text + "\nWith no FILE, or where FILE is -, standard input is read.\n\
            Exit status: 0 if a line was selected, 1 if none was, 2 after an error.\n"
}
