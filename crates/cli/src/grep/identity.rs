//! What the printer must know of each input's file, beyond its name and its lines.

use std::collections::VecDeque;
use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bloomgrep::Input;

use super::args::{Args, Output};
use crate::walk;

#[derive(Default)]
pub struct Identity {
    name: PathBuf,
    /// The size of a regular file, where the output depends on it.
    pub size: Option<u64>,
    pub is_output: bool,
    pub stdin: Option<Stdin>,
}

/// Standard input, which the next command in a script may go on reading.
pub enum Stdin {
    /// A regular file, and where the search starts in it.
    File(File, u64),
    Pipe(File),
}

/// Identities are noted as the search takes inputs, and used as it reports them: in one order.
pub struct Identities {
    needs_sizes: bool,
    /// Standard output, if it is a regular file that a search of itself could grow without end.
    output: Option<Metadata>,
    queue: Mutex<VecDeque<Identity>>,
}

impl Identities {
    pub fn new(args: &Args, out: &File) -> Self {
        let prints_lines = matches!(
            args.output(),
            Output::Lines | Output::Matches | Output::Json
        );
        let unbounded = prints_lines && args.max_count.is_none_or(|count| count > 1);
        Self {
            needs_sizes: args.initial_tab,
            output: out.metadata().ok().filter(|out| unbounded && out.is_file()),
            queue: Mutex::default(),
        }
    }

    pub fn note(&self, input: &Input) {
        let stdin = input.is_stdin().then(Stdin::open).flatten();
        let metadata = match &stdin {
            Some(Stdin::File(file, _)) => file.metadata().ok(),
            _ if input.is_stdin() || !(self.needs_sizes || self.output.is_some()) => None,
            _ => walk::metadata(input.name()).ok().filter(Metadata::is_file),
        };
        let both = metadata.as_ref().zip(self.output.as_ref());
        self.queue().push_back(Identity {
            name: input.name().into(),
            size: metadata.as_ref().map(Metadata::len),
            is_output: both.is_some_and(|(input, output)| is_same_file(input, output)),
            stdin,
        });
    }

    /// An archive is reported as any number of members, which have no identity of their own.
    pub fn next(&self, name: Option<&Path>) -> Identity {
        let (mut queue, name) = (
            self.queue(),
            name.map_or(&[][..], |own| own.as_os_str().as_encoded_bytes()),
        );
        let rest = |own: &Identity| name.strip_prefix(own.name.as_os_str().as_encoded_bytes());
        let place = queue
            .iter()
            .position(|own| matches!(rest(own), Some([] | [b'{', .., b'}'])));
        queue.drain(..place.unwrap_or(0));
        queue
            .pop_front_if(|own| rest(own) == Some(&[]))
            .unwrap_or_default()
    }

    fn queue(&self) -> MutexGuard<'_, VecDeque<Identity>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stdin {
    fn open() -> Option<Self> {
        let mut file = File::from(io::stdin().as_fd().try_clone_to_owned().ok()?);
        let kind = file.metadata().ok()?.file_type();
        if kind.is_file() {
            let start = file.stream_position().ok()?;
            return Some(Self::File(file, start));
        }
        (kind.is_fifo() || kind.is_socket()).then_some(Self::Pipe(file))
    }

    /// Leaves a file `stopped_at` bytes after the start of the search, if `-m` ended it there.
    /// Otherwise a pipe is read to its end, so that its writer does not die of SIGPIPE.
    pub fn leave(self, stopped_at: Option<u64>) -> io::Result<()> {
        match (self, stopped_at) {
            (Self::File(mut file, start), Some(offset)) => {
                file.seek(SeekFrom::Start(start + offset)).map(drop)
            }
            (Self::Pipe(mut pipe), None) => io::copy(&mut pipe, &mut io::sink()).map(drop),
            _ => Ok(()),
        }
    }
}

pub fn is_null_device(file: &File) -> bool {
    let both = file.metadata().ok().zip(fs::metadata("/dev/null").ok());
    both.is_some_and(|(file, null)| is_same_file(&file, &null))
}

fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}
