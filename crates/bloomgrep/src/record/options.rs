//! Which values of which kind of records to search.

use std::str::FromStr;

use crate::base::{Error, Result};

/// How a file's records are written.
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Input, PatternList, RecordFormat, RecordOptions, Searcher};
///
/// let mut list = PatternList::new();
/// list.add_pattern("Zoë")?;
/// let records = RecordOptions::new().format(RecordFormat::JsonLines);
/// let searcher = Searcher::builder().records(records).build(list);
/// let escaped = r#"{"name":"Zo\u00eb"}"#;
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes(escaped)), [escaped]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RecordFormat {
    /// A table with commas, semicolons, tabs or bars.
    Csv,
    /// A table with tabs.
    Tsv,
    /// One JSON value on each line.
    JsonLines,
}

impl FromStr for RecordFormat {
    type Err = Error;

    /// From `csv`, `tsv` or `jsonl`.
    fn from_str(name: &str) -> Result<Self> {
        match name {
            "csv" => Ok(Self::Csv),
            "tsv" => Ok(Self::Tsv),
            "jsonl" => Ok(Self::JsonLines),
            _ => Err(Error::unsupported(format!(
                "'{name}' is not one of csv, tsv, jsonl"
            ))),
        }
    }
}

/// Options for [`SearcherBuilder::records`](crate::SearcherBuilder::records).
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Input, PatternList, RecordOptions, Searcher};
///
/// let mut list = PatternList::new();
/// list.add_pattern("Ann")?;
/// let searcher = Searcher::builder().records(RecordOptions::new().column("to")).build(list);
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes("from,to\nAnn,Bob\nBob,Ann\n")), ["Bob,Ann"]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RecordOptions {
    pub(super) format: Option<RecordFormat>,
    pub(super) columns: Vec<String>,
    pub(super) lacks_header: bool,
    pub(super) delimiter: Option<u8>,
    pub(super) trims: bool,
}

impl RecordOptions {
    /// Every value of each record, in the format that each input's content shows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the format.
    pub fn format(mut self, format: RecordFormat) -> Self {
        self.format = Some(format);
        self
    }

    /// Searches this column, beside any others given, and not all. It is a name in the header or
    /// else a number from 1. In JSON it is a key, or a path such as `user.name`.
    pub fn column(mut self, name: impl Into<String>) -> Self {
        self.columns.push(name.into());
        self
    }

    /// Names the byte between a table's cells, which must be ASCII and no quote, space or line end.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// Whether spaces around cells without quotes are dropped. By default only if the header has them.
    pub fn trim(mut self, trim: bool) -> Self {
        self.trims = trim;
        self
    }

    /// Whether a table has a header, as it does by default.
    pub fn header(mut self, header: bool) -> Self {
        self.lacks_header = !header;
        self
    }
}
