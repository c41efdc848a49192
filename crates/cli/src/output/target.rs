//! Where an output's bytes go: to a temporary file beside its name, or straight to a stream.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use bloomgrep::internal::{Draft, follow_links};
use rustix::fs::{Access, access};

use super::cleanup;
use super::dash::is_dash;
use crate::process;
use crate::progress::Results;

pub enum Target {
    Staged(Draft),
    Direct(Results),
    /// Opened at the first write: opening waits for a reader, who may want another pipe first.
    Pipe(Unopened),
}

pub struct Unopened(PathBuf);

impl Target {
    pub fn open(name: &Path) -> io::Result<Self> {
        if is_dash(name) {
            return Ok(Self::Direct(Results(process::stdout()?)));
        }
        let existing = fs::metadata(name).ok();
        let kind = existing.as_ref().map(Metadata::file_type);
        if kind.is_some_and(|kind| kind.is_fifo()) {
            return Ok(Self::Pipe(Unopened(name.into())));
        }
        match follow_links(name)? {
            Some(path) if kind.is_none_or(|kind| kind.is_file()) => {
                if existing.is_some() {
                    // A rename would replace even a file that was made read-only to protect it.
                    access(&path, Access::WRITE_OK)?;
                }
                let draft = Draft::new(&path)?;
                cleanup::remove_on_signal(draft.temporary_name());
                Ok(Self::Staged(draft))
            }
            _ => Ok(Self::Direct(Results(
                File::options().append(true).open(name)?,
            ))),
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Staged(staged) => staged.file().write_all(bytes),
            Self::Direct(out) => out.write_all(bytes),
            Self::Pipe(pipe) => {
                *self = Self::Direct(Results(File::options().write(true).open(&pipe.0)?));
                self.write(bytes)
            }
        }
    }

    /// The name that a staged file will get, free of links.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Staged(staged) => Some(staged.target()),
            _ => None,
        }
    }

    pub fn file(&self) -> Option<&File> {
        match self {
            Self::Staged(staged) => Some(staged.file()),
            Self::Direct(out) => Some(&out.0),
            Self::Pipe(_) => None,
        }
    }

    /// Of what is there now.
    pub fn metadata(&self) -> Option<Metadata> {
        match self {
            Self::Staged(staged) => fs::metadata(staged.target()),
            Self::Pipe(Unopened(path)) => fs::metadata(path),
            Self::Direct(out) => out.0.metadata(),
        }
        .ok()
    }
}

impl Drop for Unopened {
    /// Lets go a reader who is waiting for the pipe to open.
    fn drop(&mut self) {
        let _ = (File::options().write(true))
            .custom_flags(libc::O_NONBLOCK)
            .open(&self.0);
    }
}
