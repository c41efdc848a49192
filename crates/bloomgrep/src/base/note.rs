//! Remarks on files that can be read, but probably not as their owner meant.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What a [`Note`] is about.
///
/// ```
/// use bloomgrep::{Input, Matcher, NoteKind, PatternList};
///
/// let (sender, kinds) = std::sync::mpsc::channel();
/// let input = Input::bytes("cat\n\ndog\n").on_note(move |note| sender.send(note.kind()).unwrap());
/// let mut list = PatternList::new();
/// list.add_lines(input)?;
/// Matcher::builder().build_list(&list)?;
/// assert_eq!(kinds.try_recv(), Ok(NoteKind::Blank));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// A list's blank line was skipped.
    Blank,
    /// A table's row was skipped, because its pattern is blank.
    EmptyCell,
    /// A pattern has white space around it, which must match too.
    WhiteSpace,
    /// A list with LF line ends has a CR inside a line.
    CarriageReturn,
    /// The file looks like UTF-16 or UTF-32, but has no byte-order mark.
    Unmarked,
    /// A pattern is not valid UTF-8. This matters only if the text searched is.
    NotUtf8,
    /// A list read as lines looks like a hosts file, or has `#` comments.
    LooksLikeHosts,
    /// A list read as lines looks like CSV.
    LooksLikeCsv,
    /// A list read as lines looks like TSV.
    LooksLikeTsv,
    /// A table's first row looks like a title or header, and no column was chosen by name.
    Header,
    /// A table's rows do not divide into columns in one clear way.
    Columns,
    /// A search cannot use an index's filters, and reads its patterns as a list.
    IndexAsList,
    /// An index was built to ignore case or with a boundary, and a search does not ask for that.
    IndexOptions,
    /// A list read as fixed strings looks like regexes.
    LooksLikeRegex,
    /// A list read as fixed strings looks like globs.
    LooksLikeGlob,
    /// Some of a list's entries are of a kind that is not supported, and were left out.
    Skipped,
    /// A list read as POSIX regexes has constructs of Perl's.
    LooksLikePerl,
    /// A list read as fixed strings looks like hex signatures.
    LooksLikeHex,
    /// A list read as fixed strings looks like ClamAV's `.ndb`.
    LooksLikeClamav,
    /// A pattern holds an LF, and the search is of lines that end with one.
    LineEnd,
    /// A pattern holds a NUL, which in this search ends a line.
    Nul,
    /// How many indicators of each type were read. If any is not understood, the kind is `Skipped`.
    Indicators,
    /// A list read as lines looks like JSON.
    LooksLikeJson,
    /// A file is an archive, and its members are not searched.
    Archive,
    /// A file has a format that is recognised but not decoded, so its text may be hidden.
    Undecoded,
    /// A list or feed has no entries.
    Empty,
    /// A file that is searched by fields has quotes, or another delimiter.
    Fields,
    /// The row that is taken for a table's header holds a pattern.
    MatchInHeader,
    /// Patterns use a notation that their syntax reads as plain text.
    Notation,
    /// A list read as lines looks like FASTA.
    LooksLikeFasta,
    /// A list read as lines looks like rules of Snort or Suricata.
    LooksLikeRules,
}

/// A likely mistake in a file, displayed on one line as `path: remark`.
///
/// See [`Input::on_note`](crate::Input::on_note).
///
/// ```
/// use bloomgrep::{Input, Matcher, PatternList};
///
/// let (sender, notes) = std::sync::mpsc::channel();
/// let input = Input::bytes("cat\n\ndog\n").named("pets.txt");
/// let input = input.on_note(move |note| sender.send(note.to_string()).unwrap());
/// let mut list = PatternList::new();
/// list.add_lines(input)?;
/// Matcher::builder().build_list(&list)?;
/// assert!(notes.try_recv().unwrap().starts_with("pets.txt: "));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Note {
    kind: NoteKind,
    path: PathBuf,
    remark: String,
}

impl Note {
    pub(crate) fn new(path: &Path, (kind, remark): (NoteKind, String)) -> Self {
        Self {
            kind,
            path: path.to_owned(),
            remark,
        }
    }

    /// What the note is about.
    pub fn kind(&self) -> NoteKind {
        self.kind
    }

    /// The file's name.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.remark)
    }
}

pub(crate) type NoteHandler = Arc<dyn Fn(&Note) + Send + Sync>;

/// Hands over one file's notes, each kind once.
#[derive(Clone, Default)]
pub(crate) struct Notifier(Option<Arc<Listener>>);

struct Listener {
    handler: NoteHandler,
    path: PathBuf,
    sent: AtomicU64,
}

impl Notifier {
    pub(crate) fn new(handler: Option<&NoteHandler>, path: &Path) -> Self {
        Self(handler.map(|handler| {
            Arc::new(Listener {
                handler: Arc::clone(handler),
                path: path.to_owned(),
                sent: AtomicU64::new(0),
            })
        }))
    }

    /// For another file, with the same listener.
    pub(crate) fn renamed(&self, path: &Path) -> Self {
        Self::new(self.0.as_ref().map(|to| &to.handler), path)
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.0.as_ref().map(|to| to.path.as_path())
    }

    pub(crate) fn has_sent(&self, kind: NoteKind) -> bool {
        let sent = |to: &Arc<Listener>| to.sent.load(Ordering::Relaxed) & 1 << kind as u32 != 0;
        self.0.as_ref().is_some_and(sent)
    }

    pub(crate) fn send(&self, kind: NoteKind, remark: impl fmt::Display) {
        let bit = 1 << kind as u32;
        if let Some(to) = &self.0
            && to.sent.fetch_or(bit, Ordering::Relaxed) & bit == 0
        {
            (to.handler)(&Note {
                kind,
                path: to.path.clone(),
                remark: remark.to_string(),
            });
        }
    }
}
