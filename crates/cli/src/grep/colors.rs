//! The colours of the output, as `GREP_COLORS` and `GREP_COLOR` choose them.

use std::env;
use std::io::{self, Write};

use crate::process::Program;

/// The escape sequences around one kind of text. Both are empty for plain text.
#[derive(Default)]
pub struct Style {
    pub start: Vec<u8>,
    pub end: Vec<u8>,
}

impl Style {
    /// With `erases`, each sequence also clears the rest of the terminal's line.
    fn new(parameters: &str, erases: bool) -> Self {
        if parameters.is_empty() {
            return Self::default();
        }
        let erase = if erases { "\x1b[K" } else { "" };
        Self {
            start: format!("\x1b[{parameters}m{erase}").into(),
            end: format!("\x1b[m{erase}").into(),
        }
    }

    pub fn is_plain(&self) -> bool {
        self.start.is_empty()
    }

    #[inline]
    pub fn write(&self, out: &mut impl Write, text: &[u8]) -> io::Result<()> {
        if self.is_plain() {
            return out.write_all(text);
        }
        out.write_all(&self.start)?;
        out.write_all(text)?;
        out.write_all(&self.end)
    }
}

#[derive(Default)]
pub struct LineStyles {
    pub text: Style,
    pub matches: Style,
}

/// The default has no colour.
#[derive(Default)]
pub struct Palette {
    pub selected: LineStyles,
    pub context: LineStyles,
    pub name: Style,
    pub number: Style,
    pub offset: Style,
    pub separator: Style,
}

fn is_parameters(text: &str) -> bool {
    text.bytes()
        .all(|byte| byte == b';' || byte.is_ascii_digit())
}

impl Palette {
    pub fn from_environment(program: &Program, invert: bool) -> Self {
        let old = env::var("GREP_COLOR")
            .ok()
            .filter(|old| !old.is_empty() && is_parameters(old));
        let entries = env::var_os("GREP_COLORS").unwrap_or_default();
        let entries = entries.to_string_lossy();

        let (mut selected_match, mut context_match) = (None, None);
        let (mut selected, mut context) = ("", "");
        let (mut name, mut number, mut offset, mut separator) = ("35", "32", "32", "36");
        let (mut swapped, mut erases) = (false, true);
        for entry in entries.split(':') {
            let (key, value) = entry
                .split_once('=')
                .map_or((entry, None), |(key, value)| (key, Some(value)));
            match (key, value) {
                // A malformed entry ends the list.
                (_, Some(value)) if key.is_empty() || !is_parameters(value) => break,
                ("mt", _) => {
                    selected_match = value.or(selected_match);
                    context_match = selected_match;
                }
                ("ms", Some(_)) => selected_match = value,
                ("mc", Some(_)) => context_match = value,
                ("sl", Some(value)) => selected = value,
                ("cx", Some(value)) => context = value,
                ("fn", Some(value)) => name = value,
                ("ln", Some(value)) => number = value,
                ("bn", Some(value)) => offset = value,
                ("se", Some(value)) => separator = value,
                ("rv", _) => swapped = invert,
                ("ne", _) => erases = false,
                _ => {}
            }
        }
        if let Some(old) = &old
            && selected_match.and(context_match).is_none()
        {
            let warning =
                format!("warning: GREP_COLOR='{old}' is deprecated; use GREP_COLORS='mt={old}'");
            program.say(None, &warning);
        }
        if swapped {
            (selected, context) = (context, selected);
        }

        let style = |parameters| Style::new(parameters, erases);
        let line = |text, matches: Option<_>| LineStyles {
            text: style(text),
            matches: style(matches.or(old.as_deref()).unwrap_or("01;31")),
        };
        Self {
            selected: line(selected, selected_match),
            context: line(context, context_match),
            name: style(name),
            number: style(number),
            offset: style(offset),
            separator: style(separator),
        }
    }
}
