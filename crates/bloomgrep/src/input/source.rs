//! Where an input's bytes come from, and opening it.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decode::{Decoding, Encoding};
use super::opened::{Opened, Reader, read_some};
use super::region::Region;
use crate::base::{Error, Note, NoteHandler, Notifier, Result};

/// A named source of lines: a corpus to search, or a list of patterns. It is opened when used.
///
/// Unless it is [`raw`](Self::raw), gzip, zlib, zstd, xz, lzma, bzip2 and lz4 are recognised by
/// content and undone, a byte-order mark is dropped, and UTF-16 or UTF-32 with one becomes UTF-8. Offsets are
/// those of the resulting text.
///
/// ```
/// use bloomgrep::Input;
///
/// let file = Input::path("proxy.log.gz");
/// let text = Input::bytes("GET bad.example\n").named("a request");
/// assert_eq!(file.name().to_str(), Some("proxy.log.gz"));
/// assert_eq!(text.name().to_str(), Some("a request"));
/// ```
pub struct Input {
    name: PathBuf,
    pub(super) source: Source,
    pub(super) decoding: Decoding,
    on_note: Option<NoteHandler>,
}

pub(crate) type Texts = Box<dyn Iterator<Item = (PathBuf, io::Result<Opened>)> + Send>;

pub(super) enum Source {
    Path(PathBuf),
    File(Box<dyn Fn() -> io::Result<File> + Send>),
    Stdin,
    Bytes(Vec<u8>),
    Reader(Reader),
}

impl Input {
    /// The file, named pipe or device at `path`.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::new(path.clone(), Source::Path(path))
    }

    /// The regular file that `open` gives for `path`, for callers that choose how files are opened.
    ///
    /// `open` may be called more than once and must not wait. Its error is reported in the
    /// input's turn.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn file(
        path: impl Into<PathBuf>,
        open: impl Fn(&Path) -> io::Result<File> + Send + 'static,
    ) -> Self {
        let path = path.into();
        Self::new(path.clone(), Source::File(Box::new(move || open(&path))))
    }

    /// Standard input from its current position, named `(standard input)`.
    pub fn stdin() -> Self {
        Self::new("(standard input)".into(), Source::Stdin)
    }

    /// Text in memory, named `(bytes)`.
    pub fn bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::new("(bytes)".into(), Source::Bytes(bytes.into()))
    }

    /// Any reader, named `(reader)`.
    ///
    /// A search reads it on a thread of its own. If the search stops early, that thread drops the
    /// reader once the read in progress returns.
    pub fn reader(reader: impl Read + Send + 'static) -> Self {
        Self::new("(reader)".into(), Source::Reader(Box::new(reader)))
    }

    /// Sets the name used in results and errors.
    #[must_use]
    pub fn named(self, name: impl Into<PathBuf>) -> Self {
        Self {
            name: name.into(),
            ..self
        }
    }

    /// Recognises nothing by content. A raw list also keeps its CRs and blank lines.
    #[must_use]
    pub fn raw(mut self, yes: bool) -> Self {
        self.decoding.raw = yes;
        self
    }

    /// Makes a search take each member of a zip or tar file as an input, named `ARCHIVE{MEMBER}`.
    /// `docs/reference/files.md` has the limits.
    #[cfg(feature = "compression")]
    #[must_use]
    pub fn archives(mut self, yes: bool) -> Self {
        self.decoding.opens_archives = yes;
        self
    }

    /// Makes a search go on to the bytes as they are, if only their start is compressed or encoded.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    #[must_use]
    pub fn may_be_mixed(mut self, yes: bool) -> Self {
        self.decoding.may_be_mixed = yes;
        self
    }

    /// Sets the encoding of text that has no byte-order mark.
    ///
    /// What is not valid in it becomes U+FFFD, and the input then ends with an error.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.decoding.encoding = Some(encoding);
        self
    }

    /// Sets what is called, on any thread, if the input looks wrong: once for each kind of note.
    ///
    /// A list's notes come when it is added or first read, and so before any result.
    #[must_use]
    pub fn on_note(mut self, handler: impl Fn(&Note) + Send + Sync + 'static) -> Self {
        self.on_note = Some(Arc::new(handler));
        self
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.decoding.raw
    }

    pub(crate) fn notifier(&self) -> Notifier {
        Notifier::new(self.on_note.as_ref(), &self.name)
    }

    /// Whether this is standard input, whatever its name.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn is_stdin(&self) -> bool {
        matches!(self.source, Source::Stdin)
    }

    /// Keeps decompression to its share of a cap of `bytes` on the whole process. A
    /// [`Searcher`](crate::Searcher) with a cap does this to its inputs; do it to those of its list.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.decoding.memory = Some(decoder_memory(bytes));
        self
    }

    /// The name used in results and errors.
    pub fn name(&self) -> &Path {
        &self.name
    }

    fn new(name: PathBuf, source: Source) -> Self {
        Self {
            name,
            source,
            decoding: Decoding::default(),
            on_note: None,
        }
    }

    /// Opens the text to be read from start to end.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn into_reader(self) -> Result<Reader> {
        let (name, opened) = self.open();
        opened
            .map(Opened::into_reader)
            .map_err(|error| Error::io(error).at(name))
    }

    /// Opens the bytes, with only compression undone. Waits for the first of them.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn into_binary_reader(self) -> Result<Reader> {
        let (name, decoding) = (self.name.clone(), self.decoding.clone());
        (decoding.binary(self.raw(true).into_reader()?)).map_err(|error| error.at(name))
    }

    /// The first `len` bytes of the text, and an input that still has all of it.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn peek(self, len: u64) -> Result<(Vec<u8>, Self)> {
        let (name, raw, on_note) = (self.name.clone(), self.is_raw(), self.on_note.clone());
        let (mut reader, mut head) = (self.into_reader()?, Vec::new());
        let read = reader.by_ref().take(len).read_to_end(&mut head);
        read.map_err(|error| Error::io(error).at(&name))?;
        let whole = Self::reader(Cursor::new(head.clone()).chain(reader));
        let whole = whole.named(name).raw(raw);
        Ok((head, Self { on_note, ..whole }))
    }

    /// The input, or else its members, each opened in its turn.
    pub(crate) fn into_texts(self) -> Texts {
        #[cfg(feature = "compression")]
        if self.decoding.opens_archives {
            let (decoding, notes) = (self.decoding.clone(), self.notifier());
            let (name, bytes) = Self {
                decoding: Decoding::default(),
                ..self
            }
            .raw(true)
            .open();
            return Box::new(super::archive::Members::new(name, bytes, decoding, notes));
        }
        Box::new([self.open()].into_iter())
    }

    /// Opens the input without waiting for a writer.
    pub(crate) fn open(self) -> (PathBuf, io::Result<Opened>) {
        let notes = self.notifier();
        self.open_noting(notes)
    }

    pub(crate) fn open_noting(self, notes: Notifier) -> (PathBuf, io::Result<Opened>) {
        let opened = match self.source {
            Source::Path(path) => open_path(path),
            Source::File(open) => open().and_then(open_file),
            Source::Stdin => open_stdin(),
            Source::Bytes(bytes) => Ok(Opened::Region(Region::memory(bytes))),
            Source::Reader(reader) => Ok(Opened::Stream(reader)),
        };
        (
            self.name,
            opened.and_then(|opened| self.decoding.apply(opened, notes)),
        )
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Input").field(&self.name).finish()
    }
}

/// The share of a memory cap that decompression gets.
pub(crate) fn decoder_memory(cap: u64) -> u64 {
    (cap / 10 * 3).min(2 << 30)
}

fn open_path(path: PathBuf) -> io::Result<Opened> {
    if fs::metadata(&path)?.file_type().is_fifo() {
        return Ok(Opened::Stream(Box::new(NamedPipe { path, file: None })));
    }
    open_file(File::open(path)?)
}

fn open_file(file: File) -> io::Result<Opened> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Ok(Opened::Stream(Box::new(file)));
    }
    match metadata.len() {
        0 => open_unsized(file),
        len => Ok(Opened::Region(Region::file(file, 0..len))),
    }
}

fn open_stdin() -> io::Result<Opened> {
    let mut file = stdin_file()?;
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Ok(Opened::Stream(Box::new(file)));
    }
    let start = file.stream_position()?;
    if start >= metadata.len() {
        return open_unsized(file);
    }
    // Positioned reads leave the offset alone, and the next reader expects it at the end.
    file.seek(SeekFrom::Start(metadata.len()))?;
    Ok(Opened::Region(Region::file(file, start..metadata.len())))
}

pub(super) fn stdin_file() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Opens a file that claims to be empty, as those under /proc do whatever they hold.
fn open_unsized(mut file: File) -> io::Result<Opened> {
    let mut head = [0; 8192];
    Ok(match read_some(&mut file, &mut head)? {
        0 => Opened::Region(Region::memory(Vec::new())),
        len => Opened::Stream(Box::new(Cursor::new(head[..len].to_vec()).chain(file))),
    })
}

/// Opened at the first read, because opening waits for a writer.
struct NamedPipe {
    path: PathBuf,
    file: Option<File>,
}

impl Read for NamedPipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.file {
            Some(file) => file.read(buffer),
            none => none.insert(File::open(&self.path)?).read(buffer),
        }
    }
}
