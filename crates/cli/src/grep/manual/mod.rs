//! `--help`, the man page and shell completions, all made from the table of options.

use std::fmt::Write;

use super::options::GROUPS;
use crate::process::Failure;

pub const DOCUMENTS: &[&str] = &["man", "bash", "zsh", "fish"];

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
                .map_or(String::new(), |short| format!("-{short}"));
            let long = match (option.long, option.value()) {
                (Some(long), Some(value)) => format!("--{long}={}", value.name),
                (Some(long), None) => format!("--{long}"),
                (None, _) => String::new(),
            };
            let _ = writeln!(text, "  {short:3} {long:26} {}", option.help);
        }
    }
    text + "\nWith no FILE, or where FILE is -, standard input is read.\n\
            Exit status: 0 if a line was selected, 1 if none was, 2 after an error.\n"
}

/// `document` is one of [`DOCUMENTS`].
pub fn generate(document: &str) -> Result<String, Failure> {
    Err(Failure::Invalid(format!("cannot generate '{document}'")))
}
