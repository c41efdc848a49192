//! The files under a directory, depth first and in GNU grep's order.
//!
//! A directory is listed whole and closed, so depth costs no file descriptors. The listing gives
//! each entry's type, so a regular file costs no system call until it is opened.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io, vec};

use bloomgrep::Input;
use rustix::fs::{AtFlags, Dir, FileType, statat};

use super::names::{Origin, Rules};
use super::options::{Devices, WalkOptions};
use super::system;

/// GNU grep lists this many entries at a time,
const BATCH: usize = 100_000;
/// and goes through a batch of more than this many by inode number.
const MAX_UNSORTED: usize = 10_000;

pub struct Tree {
    rules: Arc<Rules>,
    dereference: bool,
    reads_devices: bool,
    /// Taken when the walk starts.
    root: Option<PathBuf>,
    /// The path of the latest entry. Under the implied `.` it has no `./`.
    path: Vec<u8>,
    levels: Vec<Level>,
    ancestors: HashSet<Identity>,
}

/// Device and inode.
type Identity = (u64, u64);

struct Level {
    identity: Identity,
    /// How much of the path its entries share.
    prefix: usize,
    entries: vec::IntoIter<Entry>,
}

struct Entry {
    name: OsString,
    inode: u64,
    kind: FileType,
}

/// A directory that is its own ancestor. It is passed over with a warning.
#[derive(Debug)]
struct Loop;

impl fmt::Display for Loop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("warning: recursive directory loop")
    }
}

impl std::error::Error for Loop {}

/// Whether an input that failed to open only stands for the warning about a loop.
pub fn is_loop(cause: &io::Error) -> bool {
    cause.get_ref().is_some_and(|cause| cause.is::<Loop>())
}

impl Tree {
    /// With no `root`, the working directory.
    pub fn new(root: Option<&OsStr>, options: &WalkOptions, rules: &Arc<Rules>) -> Self {
        let mut path = root.unwrap_or_default().as_bytes();
        while path.len() > 2 && path.ends_with(b"//") {
            path = &path[..path.len() - 1];
        }
        Self {
            rules: Arc::clone(rules),
            dereference: options.dereference,
            reads_devices: match options.devices {
                Devices::ReadOperands => options.dereference,
                devices => devices == Devices::Read,
            },
            root: Some(root.unwrap_or(".".as_ref()).into()),
            path: path.to_vec(),
            levels: Vec::new(),
            ancestors: HashSet::new(),
        }
    }

    /// Goes down into a directory, or gives an input that says why not.
    fn enter(&mut self, path: PathBuf, follow: bool) -> Option<Input> {
        let code = match self.push_level(&path, follow) {
            Ok(true) => return None,
            Ok(false) => None,
            Err(error) => Some(error.raw_os_error().unwrap_or(libc::EIO)),
        };
        let cause =
            move || code.map_or_else(|| io::Error::other(Loop), io::Error::from_raw_os_error);
        Some(Input::file(path, move |_| Err(cause())))
    }

    /// Returns false for a loop.
    fn push_level(&mut self, path: &Path, follow: bool) -> io::Result<bool> {
        let directory = system::open_directory(path, follow)?;
        let metadata = directory.metadata()?;
        let identity = (metadata.dev(), metadata.ino());
        if self.ancestors.contains(&identity) {
            return Ok(false);
        }
        let entries = self.list(directory)?.into_iter();
        self.ancestors.insert(identity);
        if self.path.last().is_some_and(|&byte| byte != b'/') {
            self.path.push(b'/');
        }
        self.levels.push(Level {
            identity,
            prefix: self.path.len(),
            entries,
        });
        Ok(true)
    }

    fn list(&self, directory: File) -> io::Result<Vec<Entry>> {
        let mut directory = Dir::new(directory)?;
        let mut entries = Vec::new();
        while let Some(entry) = directory.read().transpose()? {
            let name = entry.file_name();
            if name == c"." || name == c".." {
                continue;
            }
            let mut kind = entry.file_type();
            if kind == FileType::Unknown || (kind == FileType::Symlink && self.dereference) {
                let flags = if self.dereference {
                    AtFlags::empty()
                } else {
                    AtFlags::SYMLINK_NOFOLLOW
                };
                // What cannot be examined counts as a file, and opening it then names the cause.
                kind = statat(directory.fd()?, name, flags).map_or(FileType::RegularFile, |stat| {
                    FileType::from_raw_mode(stat.st_mode)
                });
            }
            let name = OsString::from_vec(name.to_bytes().to_vec());
            entries.push(Entry {
                name,
                inode: entry.ino(),
                kind,
            });
        }
        for batch in entries.chunks_mut(BATCH) {
            if batch.len() > MAX_UNSORTED
                && (self.dereference || system::has_inode_order(directory.fd()?))
            {
                batch.sort_by_key(|entry| entry.inode);
            }
        }
        Ok(entries)
    }

    fn visit(&mut self, entry: &Entry) -> Option<Input> {
        let globs = match entry.kind {
            FileType::Directory => &self.rules.directories,
            _ => &self.rules.files,
        };
        if globs.excludes(&entry.name, Origin::Found) {
            return None;
        }
        self.path.extend_from_slice(entry.name.as_bytes());
        let path = PathBuf::from(OsStr::from_bytes(&self.path));
        let follow = self.dereference;
        match entry.kind {
            FileType::Directory => self.enter(path, follow),
            FileType::RegularFile => Some(Input::file(path, move |path| {
                system::open_file(path, follow)
            })),
            FileType::Symlink => None,
            _ => self.reads_devices.then(|| Input::path(path)),
        }
    }
}

impl Iterator for Tree {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        let mut found = self.root.take().and_then(|root| self.enter(root, true));
        while found.is_none() {
            let level = self.levels.last_mut()?;
            self.path.truncate(level.prefix);
            if let Some(entry) = level.entries.next() {
                found = self.visit(&entry);
            } else {
                self.ancestors.remove(&level.identity);
                self.levels.pop();
            }
        }
        found
    }
}
