//! The man page: the options go into the prose of `bloomgrep.1.in`.

use std::fmt::Write;

use super::entry::{is_listed, synopsis};
use crate::examples::{self, roff_text};
use crate::grep::options::GROUPS;

pub fn page() -> String {
    let mut options = String::new();
    for (title, group) in GROUPS {
        let _ = writeln!(options, ".SS {title}");
        for option in group.iter().filter(|option| is_listed(option)) {
            let bold = |text: &str| format!("\\fB{}\\fR", roff_text(text));
            let italic = |text: &str| format!("\\fI{}\\fR", roff_text(text));
            let names = synopsis(option, bold, italic);
            let _ = writeln!(options, ".TP\n{names}\n\\&{}", roff_text(option.help));
        }
    }
    include_str!("bloomgrep.1.in")
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
        .replace("@OPTIONS@\n", &options)
        .replace("@EXAMPLES@\n", &examples::for_man_page(examples::BLOOMGREP))
}
