//! What the command line asks for, as plain data.

use std::ffi::OsString;

use bloomgrep::{Also, MinPatterns, RecordOptions, Replacement, Report};

use crate::lists::ListOptions;
use crate::matching::Matching;
use crate::resources::Resources;
use crate::walk::WalkOptions;

/// What `--generate` can print.
pub const DOCUMENTS: &[&str] = &["man", "bash", "zsh", "fish"];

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
    pub archives: bool,
    pub also: Vec<Also>,
    /// Present if the files hold records.
    pub records: Option<RecordOptions>,
    pub no_header: bool,
    pub except: Vec<OsString>,
    pub min_patterns: Option<MinPatterns>,
    pub max_per_pattern: Option<u64>,
    pub excerpt: Option<usize>,
    pub replacement: Option<Replacement>,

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
    /// Whether the output says which patterns matched, in a form that any bytes fit.
    pub fn names_patterns(&self) -> bool {
        self.json || self.report.is_some()
    }

    pub fn terminator(&self) -> u8 {
        if self.null_data { 0 } else { b'\n' }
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
            None if self.only_matching || self.excerpt.is_some() => Output::Matches,
            None => Output::Lines,
        }
    }
}
