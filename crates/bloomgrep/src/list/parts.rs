//! A list is a series of parts: literals, files and indexes.

use std::fmt;
use std::path::PathBuf;

use super::formats::Feed;
use super::lines::Lines;
use super::options::{ListFormat, ListOptions};
use super::records::Records;
use super::syntax::Claim;
use super::{formats, syntax, text};
use crate::base::{Error, Notifier, Result};
use crate::engine::pattern::{Span, Syntax};
use crate::index::{Entries, Index, SavedList};
use crate::input::{CHUNK_SIZE, Framing, Input};

/// The patterns of a search, from files, readers and literals.
///
/// Patterns are numbered in the order they are added, one number for each literal and for each
/// line of a file, skipped ones included. A regular file stays on disk and is read again for each
/// pass, so it must not change while the list is in use. A list holds up to 4,294,967,295 patterns
/// of up to 2 GiB each.
///
/// All its patterns have one [`Syntax`]. An index, or a format such as [`ListFormat::Glob`], settles
/// that for the other parts too.
///
/// ```
/// use bloomgrep::{Input, Matcher, PatternList};
///
/// let mut list = PatternList::new();
/// list.add_lines(Input::bytes("cat\r\ndog\r\n"))?;
/// list.add_pattern("newt")?;
/// let found = Matcher::builder().build_list(&list)?.find("a newt");
/// assert_eq!(found.map(|found| found.pattern()), Some(2));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Default)]
pub struct PatternList {
    pub(super) parts: Vec<ListPart>,
    /// What some parts say of their syntax, each with its name.
    pub(super) claims: Vec<(PathBuf, Claim)>,
    pub(super) feeds: Vec<Notifier>,
}

pub(super) enum ListPart {
    /// At most about one batch of patterns.
    Literals(Literals),
    Lines(PathBuf, Lines),
    Records(PathBuf, Records),
    Index(Entries, SavedList),
}

#[derive(Default)]
pub(super) struct Literals {
    pub(super) bytes: Vec<u8>,
    pub(super) spans: Vec<Span>,
}

impl PatternList {
    /// A list with no patterns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one pattern.
    ///
    /// # Errors
    /// If the pattern is longer than 2 GiB.
    pub fn add_pattern(&mut self, pattern: impl AsRef<[u8]>) -> Result<()> {
        let pattern = pattern.as_ref();
        if pattern.len() > 2 << 30 {
            return Err(Error::limit("a pattern is longer than the limit of 2 GiB"));
        }
        let mut literals = match self.parts.pop() {
            Some(ListPart::Literals(last)) if last.size() < CHUNK_SIZE => last,
            other => {
                self.parts.extend(other);
                Literals::default()
            }
        };
        literals.spans.push(Span {
            start: literals.bytes.len() as u32,
            len: pattern.len() as u32,
            id: literals.spans.len() as u32 + 1,
        });
        literals.bytes.extend_from_slice(pattern);
        self.parts.push(ListPart::Literals(literals));
        Ok(())
    }

    /// Adds each line of `input` as a pattern: [`add_list`](Self::add_list) with default options.
    ///
    /// # Errors
    /// If the input cannot be opened, decoded or copied.
    pub fn add_lines(&mut self, input: Input) -> Result<()> {
        self.add_list(input, &ListOptions::new())
    }

    /// Adds the patterns of `input`.
    ///
    /// Unless the input is raw, CRLF ends a line, as does CR in a list with no LF. An input that
    /// cannot be read twice, or needs decoding or parsing, is copied now: to memory or, past
    /// 1 MiB, to a temporary file that has no name.
    ///
    /// # Errors
    /// If the input cannot be opened, decoded or copied, or is not in the format given.
    pub fn add_list(&mut self, input: Input, options: &ListOptions) -> Result<()> {
        let (raw, notes) = (input.is_raw(), input.notifier());
        let (name, opened) = input.open_noting(notes.clone());
        if options.is_feed() {
            self.feeds.push(notes.clone());
        }
        let read = || {
            let text = text::load(opened.map_err(Error::io)?, raw)?;
            let stated = options.syntax.map(Claim::Text);
            if options.is_feed() {
                let part = match formats::open_feed(
                    text,
                    options,
                    name.as_os_str().as_encoded_bytes(),
                    &notes,
                )? {
                    Feed::Converted(records) => ListPart::Records(name.clone(), records),
                    Feed::Lines(text, feed) => {
                        ListPart::Lines(name.clone(), Lines::of_feed(text, feed)?)
                    }
                };
                return Ok((part, [None, stated]));
            }
            if let ListFormat::Lines | ListFormat::Glob = options.format {
                let own = (options.format == ListFormat::Glob).then_some(Claim::Text(Syntax::Glob));
                let lines = Lines::new(text, options, raw, notes)?;
                return Ok((ListPart::Lines(name.clone(), lines), [own, stated]));
            }
            let (mut records, own) = formats::convert(&text, options, raw, &notes)?;
            records.line_ends.notes = notes;
            Ok((ListPart::Records(name.clone(), records), [own, stated]))
        };
        let (part, claims) = read().map_err(|error: Error| error.at(&name))?;
        self.parts.push(part);
        self.claims.extend(
            claims
                .into_iter()
                .flatten()
                .map(|claim| (name.clone(), claim)),
        );
        Ok(())
    }

    /// Adds the patterns of an index, with their labels. In a list that was empty they keep
    /// their ids; otherwise the ids so far are added to theirs.
    ///
    /// A search whose whole list is one index uses it in place, if its options allow.
    pub fn add_index(&mut self, index: &Index) {
        let snapshot = index.snapshot();
        let entries = Entries::all(snapshot.clone());
        let saved = SavedList::new(index, snapshot);
        self.claims
            .push((saved.path().to_owned(), Claim::Text(saved.syntax())));
        self.parts.push(ListPart::Index(entries, saved));
    }

    /// The index that is the whole list, if one is.
    pub(crate) fn saved(&self) -> Option<&SavedList> {
        match &self.parts[..] {
            [ListPart::Index(_, saved)] => Some(saved),
            _ => None,
        }
    }

    pub(crate) fn indexes(&self) -> impl Iterator<Item = &SavedList> {
        self.parts.iter().filter_map(|part| match part {
            ListPart::Index(_, saved) => Some(saved),
            _ => None,
        })
    }

    /// Whether some file of it was parsed, and so may give labels to some patterns and not to others.
    pub(crate) fn has_tables(&self) -> bool {
        self.parts
            .iter()
            .any(|part| matches!(part, ListPart::Records(..)))
    }

    /// Sends a note for each file with a pattern that no line can hold.
    pub(crate) fn note_line_ends(&self, framing: &Framing) {
        for part in &self.parts {
            if let ListPart::Records(_, records) = part {
                records.line_ends.note(framing);
            }
        }
    }

    /// The syntax of its patterns, for a caller who `asked` for one or left it at `Fixed`.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn syntax(&self, asked: Syntax) -> Result<Syntax> {
        syntax::settle(&self.claims, asked)
    }

    /// For a user that takes only fixed strings.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn require_fixed(&self) -> Result<()> {
        match self.syntax(Syntax::Fixed)? {
            Syntax::Fixed => Ok(()),
            own => Err(Error::unsupported(format!(
                "the list holds {}, but only fixed strings can be used here",
                own.plural()
            ))),
        }
    }

    /// The size of the list's text.
    pub(crate) fn bytes(&self) -> u64 {
        let size = |part: &ListPart| match part {
            ListPart::Literals(literals) => literals.size() as u64,
            ListPart::Lines(_, lines) => lines.len(),
            ListPart::Records(_, records) => records.size(),
            ListPart::Index(entries, _) => entries.size(),
        };
        self.parts.iter().map(size).sum()
    }
}

impl Literals {
    /// The size these patterns would have as lines.
    fn size(&self) -> usize {
        self.bytes.len() + self.spans.len()
    }
}

impl fmt::Debug for PatternList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("PatternList").field("bytes", &self.bytes())).finish_non_exhaustive()
    }
}
