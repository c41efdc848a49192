//! From the command line to a ready searcher and its inputs.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use bloomgrep::{Boundary, Case, Detail, Input, PatternList, Searcher, Simd, Strategy};
use lexopt::Arg;

use crate::options::{self, Action};

/// What the program is to do. A later variant wins over an earlier one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    #[default]
    Search,
    Help,
    Version,
}

pub enum Patterns {
    Text(OsString),
    File(OsString),
}

/// What is printed for each input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Nothing,
    Name,
    Count,
    Matches,
    Lines,
}

#[derive(Default)]
pub struct Args {
    pub mode: Mode,
    pub patterns: Vec<Patterns>,
    pub files: Vec<OsString>,
    pub ignore_case: bool,
    pub whole_words: bool,
    pub whole_lines: bool,
    pub invert: bool,
    pub binary_as_text: bool,
    pub count: bool,
    pub list_files: bool,
    pub only_matching: bool,
    pub quiet: bool,
    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub file_names: Option<bool>,
    pub threads: usize,
    pub strategy: Strategy,
    pub simd: Simd,
    pub explain: bool,
    pub stats: bool,
}

pub enum ArgError {
    /// The command has the wrong form, so the usage line follows the message.
    Usage(Option<String>),
    Invalid(String),
}

impl Args {
    pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Self, ArgError> {
        let mut args = Self::default();
        let mut parser = lexopt::Parser::from_args(arguments);
        // `-e=x` searches for `=x`.
        parser.set_short_equals(false);
        while let Some(argument) = parser.next().map_err(|error| usage(error.to_string()))? {
            match argument {
                Arg::Value(operand) => args.files.push(operand),
                Arg::Short(short) => args.apply_short(short, &mut parser)?,
                Arg::Long(long) => {
                    let long = long.to_owned();
                    args.apply_long(&long, &mut parser)?;
                }
            }
        }
        if args.patterns.is_empty() && args.mode == Mode::Search {
            if args.files.is_empty() {
                return Err(ArgError::Usage(None));
            }
            args.patterns.push(Patterns::Text(args.files.remove(0)));
        }
        if args.files.is_empty() {
            args.files.push("-".into());
        }
        Ok(args)
    }

    fn apply_short(&mut self, short: char, parser: &mut lexopt::Parser) -> Result<(), ArgError> {
        let option = (options::all().find(|option| option.short == Some(short)))
            .ok_or_else(|| usage(format!("invalid option -- '{short}'")))?;
        self.apply(&option.action, &format!("-{short}"), || {
            (parser.value()).map_err(|_| usage(format!("option requires an argument -- '{short}'")))
        })
    }

    fn apply_long(&mut self, long: &str, parser: &mut lexopt::Parser) -> Result<(), ArgError> {
        let name = format!("--{long}");
        let attached = parser.optional_value();
        let Some(option) = options::all().find(|option| option.long == long) else {
            let value = attached.map_or(String::new(), |value| format!("={}", value.display()));
            return Err(usage(format!("unrecognized option '{name}{value}'")));
        };
        if attached.is_some() && !matches!(option.action, Action::Value(..)) {
            return Err(usage(format!("option '{name}' doesn't allow an argument")));
        }
        self.apply(&option.action, &name, || {
            (attached.or_else(|| parser.value().ok()))
                .ok_or_else(|| usage(format!("option '{name}' requires an argument")))
        })
    }

    fn apply(
        &mut self,
        action: &Action,
        name: &str,
        value: impl FnOnce() -> Result<OsString, ArgError>,
    ) -> Result<(), ArgError> {
        match action {
            Action::Flag(set) => {
                set(self);
                Ok(())
            }
            Action::Value(_, set) => {
                let value = value()?;
                set(self, value.clone()).map_err(|expected| {
                    let value = value.display();
                    ArgError::Invalid(format!(
                        "invalid argument '{value}' for '{name}': expected {expected}"
                    ))
                })
            }
            Action::Refused => Err(ArgError::Invalid(format!(
                "{name} is not supported: patterns are fixed strings, not regular expressions"
            ))),
        }
    }

    pub fn output(&self) -> Output {
        match self {
            Self { quiet: true, .. } => Output::Nothing,
            Self {
                list_files: true, ..
            } => Output::Name,
            Self { count: true, .. } => Output::Count,
            Self {
                only_matching: true,
                ..
            } => Output::Matches,
            _ => Output::Lines,
        }
    }

    pub fn searcher(&self) -> bloomgrep::Result<Searcher> {
        let boundary = match self {
            Self {
                whole_lines: true, ..
            } => Boundary::Line,
            Self {
                whole_words: true, ..
            } => Boundary::Word,
            _ => Boundary::None,
        };
        let detail = match self.output() {
            Output::Nothing | Output::Name => Detail::Presence,
            Output::Count => Detail::Count,
            Output::Matches => Detail::Matches,
            Output::Lines => Detail::Lines,
        };
        let builder = Searcher::builder()
            .case(if self.ignore_case {
                Case::IgnoreAscii
            } else {
                Case::Sensitive
            })
            .boundary(boundary)
            .invert(self.invert)
            .detail(detail)
            .line_numbers(self.line_numbers)
            .line_stats(self.stats)
            .detect_binary(!self.binary_as_text)
            .strategy(self.strategy)
            .simd(self.simd)
            .threads(self.threads);
        Ok(builder.build(self.list()?))
    }

    fn list(&self) -> bloomgrep::Result<PatternList> {
        let mut list = PatternList::new();
        for patterns in &self.patterns {
            match patterns {
                Patterns::File(path) => list.add_lines(input(path))?,
                Patterns::Text(text) => (text.as_bytes().split(|&byte| byte == b'\n'))
                    .try_for_each(|pattern| list.add_pattern(pattern))?,
            }
        }
        Ok(list)
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input> + Send {
        self.files.iter().map(|file| input(file))
    }
}

fn input(operand: &OsStr) -> Input {
    if operand == "-" {
        Input::stdin()
    } else {
        Input::path(operand)
    }
}

fn usage(message: String) -> ArgError {
    ArgError::Usage(Some(message))
}
