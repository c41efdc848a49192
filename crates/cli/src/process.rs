//! The process itself: its name, messages, signals, memory and exit status.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use bloomgrep::{Index, internal};
use bloomgrep_seq::SavedReference;

use crate::progress;

#[derive(Clone, Copy)]
pub enum Status {
    Success = 0,
    NothingSelected = 1,
    Trouble = 2,
}

/// What ends a run early.
pub enum Failure {
    /// The command has the wrong form, so the usage line follows the message.
    Usage(Option<String>),
    Invalid(String),
    Search(bloomgrep::Error),
    Write(io::Error),
}

impl From<bloomgrep::Error> for Failure {
    fn from(error: bloomgrep::Error) -> Self {
        Self::Search(error)
    }
}

#[derive(Clone)]
pub struct Program {
    /// The name it was called by, without its folder.
    pub name: String,
}

impl Program {
    pub fn new(called_as: Option<OsString>) -> Self {
        let name = called_as
            .as_deref()
            .and_then(|path| Path::new(path).file_name());
        Self {
            name: name.map_or("bloomgrep".into(), |name| name.to_string_lossy().into()),
        }
    }

    /// Prints `program: path: message` on standard error, with the path's own bytes.
    pub fn say(&self, path: Option<&Path>, message: &str) {
        let mut line = format!("{}: ", self.name).into_bytes();
        if let Some(path) = path {
            line.extend_from_slice(path.as_os_str().as_bytes());
            line.extend_from_slice(b": ");
        }
        line.extend_from_slice(message.as_bytes());
        line.push(b'\n');
        to_stderr(line);
    }

    pub fn fail(&self, failure: Failure, usage: &str) {
        match failure {
            Failure::Usage(message) => {
                if let Some(message) = message {
                    self.say(None, &message);
                }
                let name = &self.name;
                to_stderr(format!(
                    "{usage}\nTry '{name} --help' for more information.\n"
                ));
            }
            Failure::Invalid(message) => self.say(None, &message),
            Failure::Search(error) => self.report(&error),
            Failure::Write(error) => self.say(None, &format!("write error: {}", describe(&error))),
        }
    }

    pub fn report(&self, error: &bloomgrep::Error) {
        self.say(error.path(), &describe(error.cause()));
    }

    pub fn open_index(&self, path: &Path) -> bloomgrep::Result<Index> {
        if self.open_reference(path)?.is_some() {
            let message = "this is a saved reference, which only `bloomkit seq --index` can search";
            return Err(bloomgrep::Error::unsupported(message).at(path));
        }
        Index::open_unparsed(path)
    }

    /// `None` if the file is of another kind. Should it be cut short while it is mapped, the
    /// process ends with a message, whatever its kind.
    pub fn open_reference(&self, path: &Path) -> bloomgrep::Result<Option<SavedReference>> {
        let message = format!(
            "{}: {}: the index was cut short while it was in use; replace one by renaming another over it\n",
            self.name,
            path.display()
        );
        internal::exit_on_lost_page(message.into());
        SavedReference::open(path)
    }
}

/// The system's own wording, without the error number that Rust appends.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error ").unwrap_or(text.len()));
    text
}

pub fn to_stderr(text: impl AsRef<[u8]>) {
    progress::write_message(text.as_ref());
}

/// Standard output without the standard library's line buffer.
pub fn stdout() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

/// Reports the failures of writes that some file systems keep back. It must come before any copy
/// from [`stdout`] is closed, as only the first close is told.
pub fn check_stdout() -> io::Result<()> {
    internal::check_stored(io::stdout())
}

static CALLER_IGNORES_SIGPIPE: AtomicBool = AtomicBool::new(false);

/// Runs before Rust's runtime, which ignores SIGPIPE whatever the caller chose.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
#[used]
// SAFETY: the loader calls each function of this section once, and this one needs no runtime.
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn look() {
        // SAFETY: this installs no handler, and the runtime is about to do the same.
        let before = unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
        CALLER_IGNORES_SIGPIPE.store(before == libc::SIG_IGN, Ordering::Relaxed);
    }
    look
};

/// Lets a closed pipe end the process, as it ends grep, unless the caller has SIGPIPE ignored.
#[allow(unsafe_code)]
pub fn die_on_closed_pipe() {
    if !CALLER_IGNORES_SIGPIPE.load(Ordering::Relaxed) {
        // SAFETY: this restores a signal's default action and installs no handler.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
    }
}

/// The most memory that has been resident at once, where the system tells.
pub fn peak_memory() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let field = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(field.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}
