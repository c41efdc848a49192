//! One state of an index file, mapped. Its bytes never change: updates only append.

use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memmap2::{Mmap, MmapOptions};

use super::format::{
    BODY, Directory, PAGE, RecordBlock, Root, Section, Segment, damaged, has_checksum,
};
use crate::base::{Error, Result, if_supported};

/// Sections up to this size are checked on opening. The size is an unmeasured choice: a larger one
/// finds more damage, and delays the start of every search.
const CHEAP_TO_CHECK: u64 = 256 << 10;

pub(crate) struct Snapshot {
    pub path: PathBuf,
    pub map: Arc<Mmap>,
    pub directory: Directory,
    pub(crate) file: File,
    pub(crate) root: Root,
    /// A copy of the root that is not newer than the other, and so is overwritten first.
    pub(super) spare_root: usize,
}

impl Snapshot {
    pub(crate) fn open(path: &Path) -> Result<Arc<Self>> {
        Self::read(path)
            .map(Arc::new)
            .map_err(|error| error.at(path))
    }

    fn read(path: &Path) -> Result<Self> {
        if cfg!(target_endian = "big") {
            return Err(Error::unsupported("an index needs a little-endian machine"));
        }
        if !fs::metadata(path).map_err(Error::io)?.is_file() {
            return Err(Error::malformed("an index must be a regular file"));
        }
        let file = File::open(path).map_err(Error::io)?;
        // One read can overlap the writing of both copies.
        let (root, spare_root) = newest_root(&file).or_else(|_| newest_root(&file))?;
        let len = file.metadata().map_err(Error::io)?.len();
        if len < root.end() {
            let end = root.end();
            return Err(damaged(format!("it is cut short, at byte {len} of {end}")));
        }
        #[allow(unsafe_code)]
        // SAFETY: writers never change or cut the body before a committed end, and the roots are
        // not read through the map. Whatever the bytes are, every use of them is bounds-checked.
        let map = unsafe { MmapOptions::new().len(root.end() as usize).map(&file) };
        let map = Arc::new(map.map_err(Error::io)?);
        let directory = Directory::decode(checked(&map, root.directory)?, root.directory.offset)?;
        for segment in &directory.segments {
            let small = segment
                .sections()
                .filter(|section| section.len <= CHEAP_TO_CHECK);
            for section in small.chain([segment.blocks, segment.removed]) {
                checked(&map, section)?;
            }
        }
        Ok(Self {
            path: path.to_owned(),
            map,
            directory,
            file,
            root,
            spare_root,
        })
    }

    pub(super) fn checked(&self, section: Section) -> Result<&[u8]> {
        checked(&self.map, section).map_err(|error| error.at(&self.path))
    }

    pub(crate) fn blocks(&self, segment: &Segment) -> &[RecordBlock] {
        bytemuck::cast_slice(&self.map[segment.blocks.range()])
    }

    pub(crate) fn removed(&self, segment: &Segment) -> &[u64] {
        bytemuck::cast_slice(&self.map[segment.removed.range()])
    }

    /// Lets go of the pages that have been touched, so that they no longer count as resident.
    pub(crate) fn release(&self) {
        #[allow(unsafe_code)]
        // SAFETY: the mapping is shared and never written to, so its pages come back as they were.
        let _ = unsafe {
            self.map
                .unchecked_advise(memmap2::UncheckedAdvice::DontNeed)
        };
    }

    /// Whether the file has another name, which a new file would leave with the old patterns.
    pub(crate) fn has_other_name(&self) -> bool {
        self.file.metadata().is_ok_and(|own| own.nlink() > 1)
    }

    /// The bytes that a search may touch.
    pub fn bytes_in_use(&self) -> u64 {
        self.directory.sections().map(|section| section.len).sum()
    }

    /// Whether the path still leads to this state.
    pub(crate) fn is_current(&self) -> Result<bool> {
        Ok(is_at(&self.file, &self.path)? && newest_root(&self.file)?.0 == self.root)
    }

    /// Checks every byte up to the directory's end.
    pub(crate) fn verify(&self) -> Result<()> {
        // No writer may be halfway through a root.
        if_supported(&self.file, File::lock_shared).map_err(Error::io)?;
        let head = head(&self.file);
        if_supported(&self.file, File::unlock).map_err(Error::io)?;
        for (index, page) in head?.chunks(PAGE).enumerate() {
            if !Root::decode(page).is_ok_and(|root| root.encode() == page) {
                let at = index * PAGE;
                return Err(damaged(format!(
                    "the copy of its root at byte {at} is spoilt (the next update mends it)"
                )));
            }
        }
        if has_checksum(&self.map[BODY as usize..], self.root.body_checksum) {
            return Ok(());
        }
        for section in self.directory.sections() {
            self.checked(section)?;
        }
        Err(damaged("bytes that are not in use have changed"))
    }
}

pub(super) fn is_at(file: &File, path: &Path) -> Result<bool> {
    let (own, named) = (
        file.metadata().map_err(Error::io)?,
        fs::metadata(path).map_err(Error::io)?,
    );
    Ok((own.dev(), own.ino()) == (named.dev(), named.ino()))
}

fn checked(map: &[u8], section: Section) -> Result<&[u8]> {
    let bytes = &map[section.range()];
    if has_checksum(bytes, section.checksum) {
        return Ok(bytes);
    }
    Err(wrong_checksum(section))
}

pub(crate) fn wrong_checksum(section: Section) -> Error {
    let (start, end) = (section.offset, section.offset + section.len);
    damaged(format!("bytes {start} to {end} have the wrong checksum"))
}

/// The pages of both roots, or as much of them as there is.
fn head(file: &File) -> Result<Vec<u8>> {
    let mut head = vec![0; file.metadata().map_err(Error::io)?.len().min(BODY) as usize];
    file.read_exact_at(&mut head, 0).map_err(Error::io)?;
    Ok(head)
}

/// Also returns which copy it did not come from.
fn newest_root(file: &File) -> Result<(Root, usize)> {
    let head = head(file)?;
    let (first, second) = head.split_at(head.len().min(PAGE));
    match (Root::decode(first), Root::decode(second)) {
        (Ok(first), Ok(second)) if second.generation > first.generation => Ok((second, 0)),
        (Ok(first), _) => Ok((first, 1)),
        (Err(_), Ok(second)) => Ok((second, 0)),
        (Err(error), Err(_)) => Err(error),
    }
}
