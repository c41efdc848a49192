//! An output file that is compressed as its name says, and appears only once it is complete.

mod bgzf;
mod cleanup;
mod dash;
mod encoder;
mod target;

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use bloomgrep_seq::Packer;

use crate::process::{Failure, describe};
use crate::progress::Results;
pub use cleanup::keep_on_signal;
pub use dash::is_dash;
use encoder::Encoder;
use target::Target;

/// Bounds the compressed bytes that wait to be written.
const PIECE: usize = 128 << 10;

/// Dropped without [`finish`], it leaves no file, and no end mark on a compressed stream.
/// Writes are not buffered, and their errors name the file.
pub struct Output {
    name: PathBuf,
    target: Target,
    encoder: Option<Encoder>,
}

impl Output {
    /// `-` is standard output, and among `inputs` standard input. An output that is one of
    /// `inputs` is refused.
    pub fn create(name: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        let shown = if is_dash(name) {
            Path::new("(standard output)")
        } else {
            name
        };
        let invalid = |error| Failure::Invalid(named(shown, &error).to_string());
        let own = (metadata(name, io::stdout().as_fd()).filter(Metadata::is_file)).map(identity);
        let is_own = |input: &&Path| metadata(input, io::stdin().as_fd()).map(identity) == own;
        if own.is_some() && inputs.iter().any(is_own) {
            let cause = "the same file cannot be an input and the output";
            return Err(invalid(io::Error::other(cause)));
        }
        Ok(Self {
            name: shown.into(),
            encoder: Encoder::for_name(name).map_err(invalid)?,
            target: Target::open(name).map_err(invalid)?,
        })
    }

    /// Like [`create`](Self::create), but adds to the end of a file at once.
    pub fn append(name: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        let mut output = Self::create(name, inputs)?;
        if output.target.path().is_some() {
            let file = File::options().append(true).create(true).open(name);
            output.target = Target::Direct(Results(
                file.map_err(|error| Failure::Invalid(named(name, &error).to_string()))?,
            ));
        }
        Ok(output)
    }

    /// Refuses two outputs that would run into each other.
    pub fn check_apart(&self, other: &Self) -> Result<(), Failure> {
        let paths = self.target.path().zip(other.target.path());
        let existing = |output: &Self| output.target.metadata().map(identity);
        let null = fs::metadata("/dev/null").ok().map(identity);
        let same_file = existing(self).is_some_and(|own| Some(own) == existing(other));
        if (same_file && existing(self) != null) || paths.is_some_and(|(own, other)| own == other) {
            let name = other.name.display();
            return Err(Failure::Invalid(format!(
                "{name}: the same file cannot be both outputs"
            )));
        }
        Ok(())
    }

    /// The most memory that compression takes.
    pub fn memory(&self) -> u64 {
        self.encoder.as_ref().map_or(0, Encoder::memory)
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// What compresses bytes for [`write_packed`](Self::write_packed) on any thread.
    pub fn packer(&self) -> Option<Packer> {
        matches!(self.encoder, Some(Encoder::Gzip(_))).then_some(bgzf::pack)
    }

    pub fn write_packed(&mut self, packed: &[u8]) -> io::Result<()> {
        let earlier = match &mut self.encoder {
            Some(Encoder::Gzip(encoder)) => encoder.flush(),
            _ => Vec::new(),
        };
        (self
            .target
            .write(&earlier)
            .and_then(|()| self.target.write(packed)))
        .map_err(|error| named(&self.name, &error))
    }

    pub fn is_compressed(&self) -> bool {
        self.encoder.is_some()
    }

    /// Whether bytes go straight to a pipe or device, where a reader may be waiting for them.
    pub fn is_direct(&self) -> bool {
        self.target.path().is_none()
    }

    /// The open file, except for a named pipe before its first write.
    pub fn file(&self) -> Option<&File> {
        self.target.file()
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(encoder) = &mut self.encoder else {
            return self.target.write(bytes);
        };
        bytes.chunks(PIECE).try_for_each(|piece| {
            let ready = encoder.compress(piece)?;
            self.target.write(ready)?;
            ready.clear();
            Ok(())
        })
    }

    fn end(&mut self) -> io::Result<()> {
        let rest = self.encoder.take().map(Encoder::finish).transpose()?;
        self.target.write(&rest.unwrap_or_default())?;
        self.file()
            .map_or(Ok(()), bloomgrep::internal::check_stored)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.put(bytes).map_err(|error| named(&self.name, &error))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Completes all of `outputs`, and only then gives them their names.
pub fn finish(outputs: impl IntoIterator<Item = Output>) -> Result<(), Failure> {
    let failure = |name: &Path, error| Failure::Write(named(name, &error));
    let mut complete = Vec::new();
    for mut output in outputs {
        output.end().map_err(|error| failure(&output.name, error))?;
        // A pipe closes here: its reader may want to see the end before it turns to the next.
        if let Target::Staged(staged) = output.target {
            complete.push((output.name, staged));
        }
    }
    cleanup::without_interruption(|| {
        let mut placed = Vec::new();
        for (name, staged) in complete {
            let path = staged.target().to_owned();
            match staged.place() {
                Ok(()) => placed.push(path),
                Err(error) => {
                    placed.iter().for_each(|path| drop(fs::remove_file(path)));
                    return Err(failure(&name, error));
                }
            }
        }
        Ok(())
    })
}

fn metadata(name: &Path, dash: BorrowedFd<'_>) -> Option<Metadata> {
    if is_dash(name) {
        File::from(dash.try_clone_to_owned().ok()?).metadata().ok()
    } else {
        fs::metadata(name).ok()
    }
}

fn identity(file: Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

fn named(name: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!("{}: {}", name.display(), describe(error)))
}
