//! What the command line asks for, and the searcher that does it.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::IsTerminal;

use bloomgrep::{Detail, PatternList, Report, Searcher};

use super::format::Role;
use super::identity;
use super::parse::parse;
use super::walk::WalkOptions;
use crate::lists::{ListOptions, Patterns};
use crate::locale;
use crate::matching::Matching;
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
    Json,
    /// Nothing until all inputs are read.
    Report(Report),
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

    pub matching: Matching,
    pub invert: bool,
    pub max_count: Option<u64>,
    pub binary_files: BinaryFiles,
    pub null_data: bool,

    pub count: bool,
    pub listing: Option<Listing>,
    pub only_matching: bool,
    pub json: bool,
    pub overlapping: bool,
    pub report: Option<Report>,
    pub quiet: bool,
    /// Nobody will see the output.
    pub discarded: bool,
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
        if args.mode == Mode::Search {
            args.check_reports()?;
        }
        args.matching.check(&args.lists)?;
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

    /// Whether the output says which patterns matched, in a form that any bytes fit.
    fn names_patterns(&self) -> bool {
        self.json || self.report.is_some()
    }

    fn check_reports(&self) -> Result<(), Failure> {
        if !self.names_patterns() {
            return match self.overlapping && !self.only_matching {
                true => Err(Failure::Invalid("--overlapping needs -o or --json".into())),
                false => Ok(()),
            };
        }
        let is_report = self.report.is_some();
        let has_context = [self.before, self.after]
            .iter()
            .any(|side| side.or(self.around) > Some(0));
        let conflicts = [
            (self.invert, "-v"),
            (self.count, "-c"),
            (self.listing == Some(Listing::Matching), "-l"),
            (self.listing == Some(Listing::Others), "-L"),
            (has_context, "context (-A, -B or -C)"),
            (is_report && self.max_count.is_some(), "-m"),
        ];
        let ours = if is_report { "--report" } else { "--json" };
        match conflicts.iter().find(|(given, _)| *given) {
            Some((_, other)) => Err(Failure::Invalid(format!(
                "{ours} cannot be used with {other}"
            ))),
            None => Ok(()),
        }
    }

    /// Settles what depends on where standard output leads.
    pub fn aim_at(&mut self, out: &File) {
        if self.color == Color::Auto {
            let capable =
                out.is_terminal() && env::var_os("TERM").is_some_and(|name| name != "dumb");
            self.color = if capable { Color::Always } else { Color::Never };
        }
        // Only where grep is copied exactly: people also send output there to time a search.
        self.discarded = self.lists.raw
            && !self.stats
            && self.max_count.is_none()
            && identity::is_null_device(out);
    }

    pub fn terminator(&self) -> u8 {
        if self.null_data { 0 } else { b'\n' }
    }

    /// Under `-v` the lines with matches are the context.
    pub fn shows_matches_in(&self, role: Role) -> bool {
        (role == Role::Selected) != self.invert
    }

    pub fn output(&self) -> Output {
        if let Some(report) = self.report {
            return Output::Report(report);
        }
        match self.listing {
            _ if self.quiet || self.discarded => Output::Nothing,
            Some(listing) => Output::Name(listing),
            None if self.count => Output::Count,
            None if self.json => Output::Json,
            None if self.only_matching => Output::Matches,
            None => Output::Lines,
        }
    }

    pub fn searcher(&self, list: PatternList) -> Searcher {
        let detail = match self.output() {
            Output::Nothing | Output::Name(_) => Detail::Presence,
            Output::Count => Detail::Count,
            Output::Matches | Output::Json => Detail::Matches,
            Output::Report(report) => Detail::Report(report),
            Output::Lines if self.color == Color::Always => Detail::Matches,
            Output::Lines => Detail::Lines,
        };
        let detects_binary = match self.binary_files {
            BinaryFiles::Binary => !self.names_patterns(),
            BinaryFiles::Text => false,
            BinaryFiles::WithoutMatch => true,
        };
        let lines = |side: Option<u64>| {
            usize::try_from(side.or(self.around).unwrap_or(0)).unwrap_or(usize::MAX)
        };
        (self.resources.apply(Searcher::builder()))
            .case(self.matching.case(&self.lists))
            .boundary(self.matching.boundary(&self.lists))
            .invert(self.invert)
            .words_like_grep(!self.json)
            .overlapping(self.overlapping)
            .utf8(self.lists.utf8)
            .crlf(!self.lists.raw)
            .terminator(self.terminator())
            .context(lines(self.before), lines(self.after))
            .max_count(self.max_count)
            .detail(detail)
            .line_numbers(self.line_numbers || self.json)
            .line_stats(self.stats)
            .map_files(true)
            .detect_binary(detects_binary)
            .skip_binary(self.binary_files == BinaryFiles::WithoutMatch)
            .build(list)
    }
}
