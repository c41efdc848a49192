//! Writing, so that at every instant the path leads to the whole old index or the whole new one.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crc32fast::Hasher;

use super::format::{ALIGNMENT, BODY, Directory, PAGE, Root, Section, Segment};
use super::snapshot::{Snapshot, is_at, wrong_checksum};
use crate::base::{Draft, Error, Result, if_supported};

/// The right to change the file at a path.
pub(crate) struct Lock {
    file: File,
    /// Stands in for the lock on a file system that has none.
    marker: Option<PathBuf>,
}

impl Lock {
    /// Waits for other writers.
    pub fn take(path: &Path) -> Result<Self> {
        if !fs::metadata(path).map_err(Error::io)?.is_file() {
            return Err(Error::malformed("an index must be a regular file"));
        }
        loop {
            let file = OpenOptions::new().read(true).write(true).open(path);
            let mut lock = Self {
                file: file.map_err(Error::io)?,
                marker: None,
            };
            if !if_supported(&lock.file, File::lock).map_err(Error::io)? {
                lock.marker = Some(make_marker(path)?);
            }
            // The writer before may have put a new file in its place.
            if is_at(&lock.file, path)? {
                return Ok(lock);
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing would not do while a child process has a copy of the descriptor.
        let _ = self.file.unlock();
        let _ = self.marker.as_ref().map(fs::remove_file);
    }
}

/// Nothing removes the marker of a writer that was killed, so waiting for it could be for ever.
fn make_marker(index: &Path) -> Result<PathBuf> {
    let marker = fs::canonicalize(index)
        .map_err(Error::io)?
        .with_added_extension("lock");
    match File::create_new(&marker) {
        Ok(_) => Ok(marker),
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Err(Error::changed(format!(
            "this file system has no locks, and another update is under way; if none is, remove {}",
            marker.display()
        ))),
        Err(cause) => Err(Error::io(cause)),
    }
}

/// Adds sections to the end of a file.
pub(crate) struct Writer<'a> {
    file: &'a File,
    end: u64,
    body: Hasher,
}

impl Writer<'_> {
    pub fn section(&mut self, bytes: &[u8]) -> Result<Section> {
        let offset = self.end.next_multiple_of(ALIGNMENT);
        let padding = &[0; ALIGNMENT as usize][..(offset - self.end) as usize];
        (self.file.write_all_at(padding, self.end)).map_err(Error::io)?;
        self.body.update(padding);
        self.end = offset;
        let mut section = Section {
            offset,
            len: 0,
            checksum: 0,
        };
        self.extend(&mut section, bytes).map(|()| section)
    }

    /// Adds to the section that was begun last.
    pub fn extend(&mut self, section: &mut Section, bytes: &[u8]) -> Result<()> {
        (self.file.write_all_at(bytes, self.end)).map_err(Error::io)?;
        let (mut own, mut whole) = (Hasher::new(), Hasher::new_with_initial(section.checksum));
        own.update(bytes);
        self.body.combine(&own);
        whole.combine(&own);
        self.end += bytes.len() as u64;
        (section.len, section.checksum) = (self.end - section.offset, whole.finalize());
        Ok(())
    }

    /// Brings a segment over from another file. Damage is refused, not given a new checksum.
    pub(crate) fn copy(&mut self, from: &Snapshot, segment: &mut Segment) -> Result<()> {
        for section in segment.sections_mut() {
            let mut copy = self.section(&[])?;
            for piece in from.map[section.range()].chunks(1 << 20) {
                self.extend(&mut copy, piece)?;
                from.release();
            }
            if copy.checksum != section.checksum {
                return Err(wrong_checksum(*section).at(&from.path));
            }
            *section = copy;
        }
        Ok(())
    }

    fn finish(mut self, fill: impl Fill, generation: u64) -> Result<Root> {
        let directory = fill(&mut self)?;
        Ok(Root {
            generation,
            directory: self.section(&directory.encode())?,
            body_checksum: self.body.finalize(),
        })
    }
}

/// Writes the new sections, and returns the directory of the new state.
pub(crate) trait Fill: FnOnce(&mut Writer<'_>) -> Result<Directory> {}

impl<F: FnOnce(&mut Writer<'_>) -> Result<Directory>> Fill for F {}

/// Adds to the file of `old`, and then points its roots at what was added.
pub(crate) fn append_to_index(
    Lock { file, .. }: &Lock,
    old: &Snapshot,
    fill: impl Fill,
) -> Result<()> {
    let end = old.root.end();
    // An update that was killed may have left bytes that no root leads to.
    file.set_len(end).map_err(Error::io)?;
    let writer = Writer {
        file,
        end,
        body: Hasher::new_with_initial(old.root.body_checksum),
    };
    let root = (writer.finish(fill, old.root.generation.saturating_add(1)))
        .and_then(|root| {
            if_supported(file, File::sync_data)
                .map(|_| root)
                .map_err(Error::io)
        })
        .inspect_err(|_| drop(file.set_len(end)))?;
    for copy in [old.spare_root, 1 - old.spare_root] {
        (file.write_all_at(&root.encode(), (copy * PAGE) as u64))
            .and_then(|()| if_supported(file, File::sync_data))
            .map_err(Error::io)?;
    }
    Ok(())
}

/// Writes a whole new file, and then gives it the name `path`.
pub(crate) fn replace_index(path: &Path, generation: u64, fill: impl Fill) -> Result<()> {
    if cfg!(target_endian = "big") {
        return Err(Error::unsupported("an index needs a little-endian machine"));
    }
    let draft = Draft::new(path).map_err(Error::io)?;
    let writer = Writer {
        file: draft.file(),
        end: BODY,
        body: Hasher::new(),
    };
    let root = writer.finish(fill, generation)?;
    (draft.file().write_all_at(&root.encode().repeat(2), 0))
        .and_then(|()| {
            // No writer may build on the new file before its name is durable.
            let lock = Lock {
                file: draft.file().try_clone()?,
                marker: None,
            };
            if_supported(&lock.file, File::lock)?;
            draft.place_durably()
        })
        .map_err(Error::io)
}
