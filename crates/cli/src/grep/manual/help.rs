//! The usage line and `--help`.

use std::fmt::Write;

use super::entry::{is_listed, synopsis};
use crate::examples;
use crate::grep::options::GROUPS;

/// Where the descriptions start in `--help`.
const HELP_COLUMN: usize = 32;

pub fn usage(program: &str) -> String {
    format!("Usage: {program} [OPTION]... PATTERNS [FILE]...")
}

pub fn help(program: &str) -> String {
    let mut text = format!(
        "{}\nPrint the lines that hold any pattern of a list, however long the list is.\n\n{}\n",
        usage(program),
        examples::for_help(examples::BLOOMGREP),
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
            The man page: bloomgrep --generate man | man -l -\n\
            For indexes, disk images, DNA reads and network traffic: bloomkit --help\n"
}
