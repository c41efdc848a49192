//! The library's one error type.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The result of anything in this library that can fail.
///
/// ```
/// use bloomgrep::Matcher;
///
/// fn mentions_a_pet(text: &str) -> bloomgrep::Result<bool> {
///     Ok(Matcher::new(["cat", "dog"])?.is_match(text))
/// }
/// assert!(mentions_a_pet("hot dog")?);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of failure an [`Error`] is.
///
/// ```
/// use bloomgrep::{ErrorKind, Matcher, Syntax};
///
/// let unclosed = Matcher::builder().syntax(Syntax::Perl).build(["(cat"]);
/// assert_eq!(unclosed.unwrap_err().kind(), ErrorKind::Malformed);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be opened, read or written.
    Io,
    /// A file changed while it was in use.
    Changed,
    /// The input is past one of the library's limits.
    Limit,
    /// This machine cannot do what was asked.
    Unsupported,
    /// A file is cut short, corrupt, or not in the format or encoding it was read as.
    Malformed,
}

/// A failure, displayed as `path: cause`.
///
/// ```
/// use bloomgrep::Index;
///
/// let error = Index::open("absent.idx").err().unwrap();
/// assert_eq!(error.path(), Some("absent.idx".as_ref()));
/// assert_eq!(error.cause().kind(), std::io::ErrorKind::NotFound);
/// ```
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    cause: io::Error,
    wanted_memory: Option<(&'static str, u64)>,
    is_of_mixed_file: bool,
}

impl Error {
    fn new(kind: ErrorKind, cause: io::Error) -> Self {
        Self(Box::new(Details {
            kind,
            path: None,
            cause,
            wanted_memory: None,
            is_of_mixed_file: false,
        }))
    }

    /// One of our own errors that came through a reader keeps its kind.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn io(cause: io::Error) -> Self {
        (cause.downcast()).unwrap_or_else(|cause| Self::new(ErrorKind::Io, cause))
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        let cause = io::Error::new(io::ErrorKind::InvalidData, message.into());
        Self::new(ErrorKind::Malformed, cause)
    }

    /// The file may be a binary one that only begins like a compressed or encoded one.
    pub(crate) fn of_mixed_file(message: impl Into<String>) -> Self {
        let mut error = Self::malformed(message);
        error.0.is_of_mixed_file = true;
        error
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn is_of_mixed_file(&self) -> bool {
        self.0.is_of_mixed_file
    }

    pub(crate) fn changed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Changed, io::Error::other(message.into()))
    }

    /// The caller no longer wants the result.
    pub(crate) fn stopped() -> Self {
        Self::io(io::Error::other("stopped by the caller"))
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, io::Error::other(message.into()))
    }

    pub(crate) fn too_little_memory(what: &'static str, bytes: u64) -> Self {
        let mut error = Self::limit(format!("{what} needs {bytes} bytes of memory"));
        error.0.wanted_memory = Some((what, bytes));
        error
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn wanted_memory(&self) -> Option<(&'static str, u64)> {
        self.0.wanted_memory
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, io::Error::other(message.into()))
    }

    /// Names the file at fault, unless one is named already.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn at(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.path.get_or_insert_with(|| path.into());
        self
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The cause alone, without the path.
    pub fn cause(&self) -> &io::Error {
        &self.0.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", path.display())?;
        }
        // The system's own wording, without the error number that Rust appends.
        let cause = self.0.cause.to_string();
        f.write_str(cause.split(" (os error ").next().unwrap_or(&cause))
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::new(error.cause().kind(), error)
    }
}
