//! Whether and how an option is named in the manuals.

use crate::grep::options::Opt;

pub fn is_listed(option: &Opt) -> bool {
    !option.help.is_empty()
}

/// Such as `-f` and `--file`.
pub fn names(option: &Opt) -> Vec<String> {
    let short = option.short.map(|short| format!("-{short}"));
    let long = option.long.map(|long| format!("--{long}"));
    short.into_iter().chain(long).collect()
}

/// Such as `-f, --file=FILE`, with a style for the names and one for the value.
pub fn synopsis(option: &Opt, name: fn(&str) -> String, value: fn(&str) -> String) -> String {
    let names: Vec<_> = names(option).iter().map(|text| name(text)).collect();
    let names = names.join(", ");
    match option.value() {
        None => names,
        Some(taken) if taken.optional => format!("{names}[={}]", value(taken.name)),
        Some(taken) if option.long.is_some() => format!("{names}={}", value(taken.name)),
        Some(taken) => format!("{names} {}", value(taken.name)),
    }
}
