//! How a list file is to be read.

use crate::engine::pattern::Syntax;

/// The layout of a list file.
///
/// ```
/// use bloomgrep::{Input, ListFormat, ListOptions, Matcher, PatternList};
///
/// let mut list = PatternList::new();
/// let options = ListOptions::new().format(ListFormat::Hosts);
/// list.add_list(Input::bytes("0.0.0.0 ads.example # banners\n"), &options)?;
/// assert!(Matcher::builder().build_list(&list)?.is_match("GET ads.example"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ListFormat {
    /// A pattern on each line.
    #[default]
    Lines,
    /// A pattern on each line, as pairs of hexadecimal digits, with any wildcards of [`Syntax::Hex`].
    Hex,
    /// A table as spreadsheets write it, with commas, semicolons or tabs.
    Csv,
    /// A table with tabs.
    Tsv,
    /// A hosts file, or a name or address on each line, with `#` comments.
    Hosts,
    /// A pattern of [`Syntax::Glob`] on each line.
    Glob,
    /// ClamAV's `.ndb`: `NAME:TARGET:OFFSET:SIGNATURE` on each line. The name becomes the label.
    Clamav,
}

#[cfg(feature = "internal")]
#[doc(hidden)]
impl ListFormat {
    /// What users call the formats.
    pub const NAMES: &[&str] = &["lines", "hex", "csv", "tsv", "hosts", "glob", "clamav"];

    pub fn named(name: &str) -> Option<Self> {
        let formats = [
            Self::Lines,
            Self::Hex,
            Self::Csv,
            Self::Tsv,
            Self::Hosts,
            Self::Glob,
            Self::Clamav,
        ];
        (Self::NAMES.iter().zip(formats)).find_map(|(&own, format)| (own == name).then_some(format))
    }

    pub fn has_columns(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv)
    }
}

/// A column of a CSV or TSV list.
///
/// ```
/// use bloomgrep::{Column, Input, ListFormat, ListOptions, Matcher, PatternList};
///
/// let options = ListOptions::new().format(ListFormat::Csv);
/// let options = options.pattern_column(Column::Name("host".into()));
/// let mut list = PatternList::new();
/// list.add_list(Input::bytes("day,host\nMonday,bad.example\n"), &options)?;
/// let matcher = Matcher::builder().build_list(&list)?;
/// assert!(matcher.is_match("bad.example") && !matcher.is_match("Monday"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// By position, from 1.
    Number(usize),
    /// By its name in the header, in any letter case. Rows down to the header are not patterns.
    Name(String),
}

/// Options for [`PatternList::add_list`](crate::PatternList::add_list).
///
/// ```
/// use bloomgrep::{Input, ListOptions, Matcher, PatternList};
///
/// let mut list = PatternList::new();
/// list.add_list(Input::bytes("  cat  \n"), &ListOptions::new().trim(true))?;
/// assert!(Matcher::builder().build_list(&list)?.is_match("cat"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ListOptions {
    pub(super) format: ListFormat,
    pub(super) is_format_given: bool,
    pub(super) syntax: Option<Syntax>,
    pub(super) trim: bool,
    pub(super) keep_blank_lines: bool,
    pub(super) pattern_column: Option<Column>,
    pub(super) label_column: Option<Column>,
}

impl ListOptions {
    /// A pattern on each line, with blank lines skipped.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn is_feed(&self) -> bool {
        self.syntax == Some(Syntax::Indicators)
    }

    /// Sets the file's layout. That of a feed of [`Syntax::Indicators`] is otherwise recognised.
    #[must_use]
    pub fn format(mut self, format: ListFormat) -> Self {
        (self.format, self.is_format_given) = (format, true);
        self
    }

    /// Says how the patterns are written, so that the builder need not. No note then says that
    /// the list looks like regexes. With [`Syntax::Indicators`] the file is read as a threat feed,
    /// and its name begins the label of each entry.
    #[must_use]
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.syntax = Some(syntax);
        self
    }

    /// Drops white space around patterns, no-break and other Unicode spaces included.
    #[must_use]
    pub fn trim(mut self, yes: bool) -> Self {
        self.trim = yes;
        self
    }

    /// Reads a blank line of a `Lines` or `Hex` list as the empty pattern, as a raw input does.
    #[must_use]
    pub fn keep_blank_lines(mut self, yes: bool) -> Self {
        self.keep_blank_lines = yes;
        self
    }

    /// Sets the column that holds a table's patterns. The default is the first.
    #[must_use]
    pub fn pattern_column(mut self, column: Column) -> Self {
        self.pattern_column = Some(column);
        self
    }

    /// Sets the column that holds a table's labels. By default there are none.
    #[must_use]
    pub fn label_column(mut self, column: Column) -> Self {
        self.label_column = Some(column);
        self
    }
}
