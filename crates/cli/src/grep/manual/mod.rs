//! `--help`, the man page and shell completions, all made from the table of options.

mod completions;
mod man;

use std::fmt::Write;

use super::options::{GROUPS, Opt};

pub const DOCUMENTS: &[&str] = &["man", "bash", "zsh", "fish"];

/// Where the descriptions start in `--help`.
const HELP_COLUMN: usize = 32;

pub fn usage(program: &str) -> String {
    format!("Usage: {program} [OPTION]... PATTERNS [FILE]...")
}

pub fn help(program: &str) -> String {
    let mut text = format!(
        "{}\nPrint the lines that contain any of a list of fixed strings, however long.\n\
         Example: {program} -f indicators.txt proxy.log\n",
        usage(program)
    );
    for (title, options) in GROUPS {
        let _ = writeln!(text, "\n{title}:");
        for option in options.iter().filter(|option| is_listed(option)) {
            let indent = if option.short.is_some() { 2 } else { 6 };
            let names = " ".repeat(indent) + &synopsis(option, str::to_owned, str::to_owned);
            let _ = writeln!(text, "{names:0$} {1}", HELP_COLUMN - 1, option.help);
        }
    }
    text + "\nFILE - is standard input. With no FILE, that is searched, or . under -r.\n\
            Exit status: 0 if a line was selected, 1 if none was, 2 after an error.\n\
            The manual: bloomgrep --generate man | man -l -\n"
}

/// `document` is one of [`DOCUMENTS`].
pub fn generate(document: &str) -> String {
    match document {
        "bash" => completions::bash(),
        "zsh" => completions::zsh(),
        "fish" => completions::fish(),
        _ => man::page(),
    }
}

fn is_listed(option: &Opt) -> bool {
    !option.help.is_empty()
}

/// Such as `-f` and `--file`.
fn names(option: &Opt) -> Vec<String> {
    let short = option.short.map(|short| format!("-{short}"));
    let long = option.long.map(|long| format!("--{long}"));
    short.into_iter().chain(long).collect()
}

/// Such as `-f, --file=FILE`, with a style for the names and one for the value.
fn synopsis(option: &Opt, name: fn(&str) -> String, value: fn(&str) -> String) -> String {
    let names: Vec<_> = names(option).iter().map(|text| name(text)).collect();
    let names = names.join(", ");
    match option.value() {
        None => names,
        Some(taken) if taken.optional => format!("{names}[={}]", value(taken.name)),
        Some(taken) if option.long.is_some() => format!("{names}={}", value(taken.name)),
        Some(taken) => format!("{names} {}", value(taken.name)),
    }
}
