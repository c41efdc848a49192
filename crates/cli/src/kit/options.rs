//! The options that commands share with `bloomgrep`. They fill the same structures as there.

use std::ffi::OsString;
use std::num::NonZero;

use bloomgrep::{ListFormat, Normalize, Simd, Syntax};
use clap::Args;
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};

use super::context::Context;
use crate::lists::{ListOptions, Patterns};
use crate::matching::{self, Matching};
use crate::progress;
use crate::resources::{self, Resources};

// Where patterns come from, beside list files.
#[derive(Args)]
pub struct SourceArgs {
    /// Patterns, one on each line. They come after those of the lists
    #[arg(
        short = 'e',
        long = "regexp",
        value_name = "PATTERNS",
        allow_hyphen_values = true
    )]
    texts: Vec<OsString>,
    /// Take patterns and labels from this index, before those of the lists
    #[arg(long, value_name = "FILE")]
    pub index: Option<OsString>,
}

impl SourceArgs {
    /// All the sources, in the order in which their patterns are numbered.
    pub(super) fn around(self, files: Vec<OsString>) -> Vec<Patterns> {
        (self.index.into_iter().map(Patterns::Index))
            .chain(files.into_iter().map(Patterns::File))
            .chain(self.texts.into_iter().map(Patterns::Text))
            .collect()
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "List options")]
pub struct ListArgs {
    /// How the lists are written [default: lines]
    #[arg(long, value_name = "FORMAT", value_parser = PossibleValuesParser::new(ListFormat::NAMES))]
    pattern_format: Option<String>,
    /// The name or number of the patterns' column
    #[arg(long, value_name = "COLUMN")]
    pattern_column: Option<OsString>,
    /// The name or number of the labels' column
    #[arg(long, value_name = "COLUMN")]
    label_column: Option<OsString>,
    /// The encoding of lists with no byte-order mark
    #[arg(long, value_name = "NAME")]
    pattern_encoding: Option<OsString>,
    /// Drop white space around patterns
    #[arg(long)]
    trim: bool,
    /// Take lists byte for byte: no decoding, and blank lines are patterns
    #[arg(long)]
    raw: bool,
}

impl ListArgs {
    pub(super) fn options(self, patterns: Vec<Patterns>, context: &Context) -> ListOptions {
        ListOptions {
            patterns,
            format: (self.pattern_format.as_deref()).and_then(ListFormat::named),
            pattern_column: self.pattern_column,
            label_column: self.label_column,
            pattern_encoding: self.pattern_encoding,
            trim: self.trim,
            raw: self.raw,
            utf8: context.utf8,
            ..ListOptions::default()
        }
    }
}

#[derive(Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Syntax options")]
pub struct SyntaxArgs {
    /// Patterns are fixed strings (the default)
    #[arg(short = 'F', long)]
    fixed_strings: bool,
    /// Patterns are extended regular expressions
    #[arg(short = 'E', long)]
    extended_regexp: bool,
    /// Patterns are basic regular expressions
    #[arg(short = 'G', long)]
    basic_regexp: bool,
    /// Patterns are Perl regular expressions
    #[arg(short = 'P', long)]
    perl_regexp: bool,
    /// Patterns are threat feeds, and match by type
    #[arg(long)]
    indicators: bool,
}

impl SyntaxArgs {
    pub fn syntax(&self) -> Option<Syntax> {
        let flags = [
            (self.fixed_strings, Syntax::Fixed),
            (self.extended_regexp, Syntax::Extended),
            (self.basic_regexp, Syntax::Basic),
            (self.perl_regexp, Syntax::Perl),
            (self.indicators, Syntax::Indicators),
        ];
        flags
            .into_iter()
            .find_map(|(is_given, syntax)| is_given.then_some(syntax))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Matching options")]
pub struct MatchingArgs {
    /// Let letters match in either case
    #[arg(short, long)]
    ignore_case: bool,
    /// A match must be a whole word
    #[arg(short, long)]
    word_regexp: bool,
    /// A match must be a whole line
    #[arg(short = 'x', long)]
    pub line_regexp: bool,
    /// Match whole indicators (domains, IPs and hashes), or tokens (words in any script)
    #[arg(long, value_name = "KIND", value_parser = PossibleValuesParser::new(matching::BOUNDARIES))]
    boundary: Option<String>,
    /// Ignore these differences: nfc, nfkc, accents, space
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    normalize: Vec<Normalize>,
    /// A match must be all of field N, from 1
    #[arg(long, value_name = "N")]
    field: Option<NonZero<u32>>,
    /// The byte between fields [default: tab]
    #[arg(long, value_name = "C")]
    #[arg(value_parser = OsStringValueParser::new()
        .try_map(|text| expect(matching::delimiter(&text))))]
    delimiter: Option<u8>,
}

impl MatchingArgs {
    pub fn matching(&self) -> Matching {
        Matching {
            ignore_case: self.ignore_case,
            whole_words: self.word_regexp,
            boundary: self.boundary.as_deref().map(matching::boundary),
            forms: self.normalize.clone(),
            field: self.field,
            delimiter: self.delimiter,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Resource options")]
pub struct ResourceArgs {
    #[command(flatten)]
    limits: LimitArgs,
    /// The vector instructions to use: auto, avx512, avx2, neon or portable
    #[arg(long, value_name = "NAME", default_value_t)]
    simd: Simd,
}

impl ResourceArgs {
    pub fn resources(&self) -> Resources {
        Resources {
            simd: self.simd,
            ..self.limits.resources()
        }
    }
}

#[derive(Args)]
pub struct LimitArgs {
    /// Use N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Cap peak memory, as in 64M or 2G
    #[arg(long, value_name = "SIZE")]
    #[arg(value_parser = |text: &str| expect(resources::memory_cap(text)))]
    memory: Option<u64>,
}

impl LimitArgs {
    pub fn resources(&self) -> Resources {
        Resources {
            threads: self.threads.map_or(0, usize::from),
            memory: self.memory,
            ..Resources::default()
        }
    }
}

#[derive(Args)]
pub struct ProgressArgs {
    /// When to show progress on standard error
    #[arg(
        long = "progress",
        id = "progress",
        value_name = "WHEN",
        default_value = "auto"
    )]
    #[arg(value_parser = PossibleValuesParser::new(progress::CHOICES))]
    pub when: String,
}

fn expect<T>(parsed: Result<T, impl std::fmt::Display>) -> Result<T, String> {
    parsed.map_err(|expected| format!("expected {expected}"))
}
