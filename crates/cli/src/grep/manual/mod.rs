//! `--help`, the man page and shell completions, all made from the table of options.

mod completions;
mod entry;
mod help;
mod man;

pub use help::{help, usage};

/// `document` is one of [`DOCUMENTS`](super::args::DOCUMENTS).
pub fn generate(document: &str) -> String {
    match document {
        "bash" => completions::bash(),
        "zsh" => completions::zsh(),
        "fish" => completions::fish(),
        _ => man::page(),
    }
}
