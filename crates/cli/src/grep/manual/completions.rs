//! Completion scripts for bash, zsh and fish.

use std::fmt::Write;

use super::entry::{is_listed, names};
use crate::grep::options::{self, Kind, Opt};

fn listed() -> impl Iterator<Item = &'static Opt> {
    options::all().filter(|option| is_listed(option))
}

pub fn bash() -> String {
    let mut values = String::new();
    for option in listed() {
        let Some(value) = option.value() else {
            continue;
        };
        let mut forms = if value.optional {
            Vec::new()
        } else {
            names(option)
        };
        forms.extend(option.long.map(|long| format!("--{long}=")));
        let action = match value.kind {
            Kind::File => "return ".into(),
            Kind::Choice(choices) => format!("words='{}' ", choices.join(" ")),
            _ => String::new(),
        };
        let _ = writeln!(values, "        {}) {action};;", forms.join(" | "));
    }
    let names: Vec<_> = listed().flat_map(names).collect();
    include_str!("bloomgrep.bash.in")
        .replace("@VALUES@\n", &values)
        .replace("@NAMES@", &names.join(" "))
}

pub fn zsh() -> String {
    let mut text = String::from("#compdef bloomgrep\n\n_arguments -s -S \\\n");
    for option in listed() {
        let help = (option.help.replace('\\', "\\\\").replace('\'', "'\\''"))
            .replace('[', "\\[")
            .replace(']', "\\]");
        for name in names(option) {
            let (joint, argument) = option.value().map_or(("", String::new()), |value| {
                let action = match value.kind {
                    Kind::File => "_files".into(),
                    Kind::Choice(choices) => format!("({})", choices.join(" ")),
                    _ => " ".into(),
                };
                let (joint, colons) = match name.starts_with("--") {
                    true if value.optional => ("=-", "::"),
                    true => ("=", ":"),
                    false => ("+", ":"),
                };
                (joint, format!("{colons}{}:{action}", value.name))
            });
            let _ = writeln!(text, "  '*{name}{joint}[{help}]{argument}' \\");
        }
    }
    text + "  '*:file:_files'\n"
}

pub fn fish() -> String {
    let mut text = String::new();
    for option in listed() {
        text += "complete -c bloomgrep";
        text.extend(option.short.map(|short| format!(" -s {short}")));
        text.extend(option.long.map(|long| format!(" -l {long}")));
        if let Some(value) = option.value() {
            text += if value.optional { "" } else { " -r" };
            match value.kind {
                Kind::File => text += " -F",
                Kind::Choice(choices) => text += &format!(" -f -a '{}'", choices.join(" ")),
                _ => text += " -f",
            }
        }
        let help = option.help.replace('\\', "\\\\").replace('\'', "\\'");
        let _ = writeln!(text, " -d '{help}'");
    }
    text
}
