//! What the command line asks for, and the searcher that does it.

use std::ffi::OsString;

use bloomgrep::{Boundary, Case, Detail, PatternList, Searcher};

use super::parse::parse;
use super::walk::WalkOptions;
use crate::lists::{ListOptions, Patterns};
use crate::locale;
use crate::process::{Failure, Program};
use crate::resources::Resources;

/// What the program is to do. A later variant wins over an earlier one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    #[default]
    Search,
    Generate(&'static str),
    Help,
    Version,
}

/// What is printed for each input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Nothing,
    Name(Listing),
    Count,
    Matches,
    Lines,
}

/// Which files are named: those with a selected line, or the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Matching,
    Others,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum BinaryFiles {
    #[default]
    Binary,
    Text,
    WithoutMatch,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Color {
    #[default]
    Never,
    Auto,
    Always,
}

#[derive(Default)]
pub struct Args {
    pub mode: Mode,
    pub warnings: Vec<&'static str>,
    pub lists: ListOptions,
    pub walk: WalkOptions,
    pub resources: Resources,

    pub ignore_case: bool,
    pub whole_words: bool,
    pub invert: bool,
    pub max_count: Option<i64>,
    pub binary_files: BinaryFiles,
    pub null_data: bool,

    pub count: bool,
    pub listing: Option<Listing>,
    pub only_matching: bool,
    pub quiet: bool,
    pub no_messages: bool,
    pub color: Color,
    pub line_buffered: bool,

    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub file_names: Option<bool>,
    pub initial_tab: bool,
    pub null_after_name: bool,

    pub before: Option<u64>,
    pub after: Option<u64>,
    /// Stands in for whichever of `before` and `after` is not given.
    pub around: Option<u64>,
    pub group_separator: Option<OsString>,

    pub explain: bool,
    pub stats: bool,
    pub progress: &'static str,
}

impl Args {
    pub fn new(
        program: &Program,
        arguments: impl IntoIterator<Item = OsString>,
    ) -> Result<Self, Failure> {
        let mut args = Self {
            group_separator: Some("--".into()),
            progress: "auto",
            ..Self::default()
        };
        args.lists.raw = matches!(&*program.name, "grep" | "fgrep");
        args.lists.utf8 = locale::adopt();
        let parsed = parse(&mut args, arguments);
        for warning in &args.warnings {
            program.say(None, &format!("warning: {warning}"));
        }
        parsed?;
        if args.lists.patterns.is_empty() && args.mode == Mode::Search {
            if args.walk.operands.is_empty() {
                return Err(Failure::Usage(None));
            }
            args.lists
                .patterns
                .push(Patterns::Text(args.walk.operands.remove(0)));
        }
        Ok(args)
    }

    pub fn output(&self) -> Output {
        match self.listing {
            _ if self.quiet => Output::Nothing,
            Some(listing) => Output::Name(listing),
            None if self.count => Output::Count,
            None if self.only_matching => Output::Matches,
            None => Output::Lines,
        }
    }

    pub fn searcher(&self, list: PatternList) -> Searcher {
        let case = match self.ignore_case {
            true => Case::IgnoreAscii,
            false => Case::Sensitive,
        };
        let boundary = match (self.lists.whole_lines, self.whole_words) {
            (true, _) => Boundary::Line,
            (_, true) => Boundary::Word,
            _ => Boundary::None,
        };
        let detail = match self.output() {
            Output::Nothing | Output::Name(_) => Detail::Presence,
            Output::Count => Detail::Count,
            Output::Matches => Detail::Matches,
            Output::Lines => Detail::Lines,
        };
        (self.resources.apply(Searcher::builder()))
            .case(case)
            .boundary(boundary)
            .invert(self.invert)
            .detail(detail)
            .line_numbers(self.line_numbers)
            .line_stats(self.stats)
            .detect_binary(self.binary_files != BinaryFiles::Text)
            .build(list)
    }
}
