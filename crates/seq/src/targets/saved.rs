//! A reference's tables in a file. `docs/reference/seq.md` gives the layout.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use bloomgrep::internal::{Draft, Kmers};
use bloomgrep::{Error, Input, Result};
use bytemuck::{Pod, Zeroable, bytes_of, bytes_of_mut, cast_slice, pod_collect_to_vec};

use super::reference::{Part, Parts, Table};
use crate::finder::Finder;
use crate::names::Names;
use crate::options::{Options, cap_too_small};

const MAGIC: [u8; 8] = *b"\x89BGREFS\n";
const VERSION: u32 = 1;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    k: u32,
    parts: u64,
    /// The list of parts follows the last of them, and the names follow that to the file's end.
    list_at: u64,
    names_at: u64,
    len: u64,
    tables_checksum: u32,
    list_checksum: u32,
    names_checksum: u32,
    own_checksum: u32,
}

impl Header {
    fn checksum(&self) -> u32 {
        crc32fast::hash(&bytes_of(self)[..size_of::<Self>() - 4])
    }
}

/// A part's offset in the file, its first place in the reference, and the memory that it takes.
type Listed = [u64; 3];

/// The k-mers of a reference, ready to be mapped.
pub struct SavedReference {
    path: PathBuf,
    file: File,
    header: Header,
    parts: Vec<Listed>,
}

/// Passes bytes on, and keeps their checksum.
struct Summed<W>(W, crc32fast::Hasher);

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.0.write(bytes)?;
        self.1.update(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn damaged() -> Error {
    Error::malformed("the saved reference is damaged or cut short")
}

impl SavedReference {
    /// Saves the k-mers of `inputs`, in parts that fit the memory. Returns what looked wrong.
    pub fn build(
        inputs: Vec<Input>,
        k: usize,
        path: &Path,
        options: &Options,
    ) -> Result<Option<String>> {
        let failed = |error| Error::io(error).at(path);
        let (mut reference, draft) = (
            Parts::new(inputs, k, options)?,
            Draft::new(path).map_err(failed)?,
        );
        let mut out = BufWriter::new(draft.file());
        out.write_all(bytes_of(&Header::default()))
            .map_err(failed)?;
        let (mut out, mut names) = (Summed(out, crc32fast::Hasher::new()), Names::of_reference());
        let mut parts: Vec<Listed> = Vec::new();
        loop {
            let part = reference.next(Some(&mut names), options)?;
            let Table::Exact(kmers) = &part.table else {
                return Err(Error::unsupported(
                    "a reference is saved for exact k-mers only",
                ));
            };
            parts.push([
                out.0.stream_position().map_err(failed)?,
                part.first_place,
                kmers.size(),
            ]);
            kmers.save(&mut out).map_err(failed)?;
            if part.is_last {
                break;
            }
        }
        let (Summed(mut out, tables), list, names) = (out, cast_slice(&parts), names.to_bytes());
        let list_at = out.stream_position().map_err(failed)?;
        let mut header = Header {
            magic: MAGIC,
            version: VERSION,
            k: k as u32,
            parts: parts.len() as u64,
            list_at,
            names_at: list_at + list.len() as u64,
            len: list_at + (list.len() + names.len()) as u64,
            tables_checksum: tables.finalize(),
            list_checksum: crc32fast::hash(list),
            names_checksum: crc32fast::hash(&names),
            own_checksum: 0,
        };
        header.own_checksum = header.checksum();
        (out.write_all(list)
            .and_then(|()| out.write_all(&names))
            .and_then(|()| out.flush()))
        .and_then(|()| draft.file().write_all_at(bytes_of(&header), 0))
        .map_err(failed)?;
        drop(out);
        draft.place_durably().map_err(failed)?;
        Ok(reference.notes())
    }

    /// `None` if the file cannot be read, or is of another kind.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let mut header = Header::default();
        let Some(file) = path.is_file().then(|| File::open(path).ok()).flatten() else {
            return Ok(None);
        };
        if file.read_at(bytes_of_mut(&mut header), 0).is_err() || header.magic != MAGIC {
            return Ok(None);
        }
        let mut saved = Self {
            path: path.into(),
            file,
            header,
            parts: Vec::new(),
        };
        saved.read_list().map_err(|error| error.at(path))?;
        Ok(Some(saved))
    }

    fn read_list(&mut self) -> Result<()> {
        let header = self.header;
        if header.version > VERSION {
            return Err(Error::unsupported(format!(
                "the saved reference needs a newer bloomkit: format version {} is unknown to this one",
                header.version
            )));
        }
        let is_sound = header.own_checksum == header.checksum()
            && header.len == self.file.metadata().map_err(Error::io)?.len()
            && (header.list_at..=header.len).contains(&header.names_at)
            && header.parts > 0
            && header.parts.checked_mul(size_of::<Listed>() as u64)
                == Some(header.names_at - header.list_at);
        if !is_sound {
            return Err(damaged());
        }
        self.parts = pod_collect_to_vec(&self.read(
            header.list_at,
            header.names_at,
            header.list_checksum,
        )?);
        Ok(())
    }

    fn read(&self, start: u64, end: u64, checksum: u32) -> Result<Vec<u8>> {
        let mut bytes = vec![0; (end - start) as usize];
        self.file
            .read_exact_at(&mut bytes, start)
            .map_err(Error::io)?;
        (crc32fast::hash(&bytes) == checksum)
            .then_some(bytes)
            .ok_or_else(damaged)
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The length of its k-mers.
    pub fn k(&self) -> usize {
        self.header.k as usize
    }

    pub(super) fn parts(&self) -> usize {
        self.parts.len()
    }

    fn largest_part(&self) -> u64 {
        self.parts
            .iter()
            .map(|&[_, _, size]| size)
            .max()
            .unwrap_or(0)
    }

    pub(super) fn check_fits(&self, options: &Options) -> Result<()> {
        match options
            .targets_memory()
            .is_some_and(|cap| self.largest_part() > cap)
        {
            true => {
                let who = "unless it is built again under this cap, the saved reference needs";
                Err(cap_too_small(who, self.largest_part(), options).at(&self.path))
            }
            false => Ok(()),
        }
    }

    pub(super) fn names(&self) -> Result<Names> {
        let Header {
            names_at,
            len,
            names_checksum,
            ..
        } = self.header;
        let names = self.read(names_at, len, names_checksum);
        (names.and_then(|bytes| Names::from_bytes(&bytes).ok_or_else(damaged)))
            .map_err(|error| error.at(&self.path))
    }

    pub(super) fn finder(&self, index: usize, options: &Options) -> Result<Finder> {
        let [offset, first_place, _] = self.parts[index];
        let kmers = Kmers::open(&self.file, offset, &options.settings())
            .map_err(|error| error.at(&self.path))?;
        let part = Part {
            table: Table::Exact(kmers),
            first_place,
            is_last: false,
        };
        Ok(part.into_finder())
    }

    /// Reads all of it, and checks it against its checksums.
    pub fn verify(&self) -> Result<()> {
        let (start, mut file) = (size_of::<Header>() as u64, &self.file);
        let mut sum = Summed(io::sink(), crc32fast::Hasher::new());
        (file.seek(io::SeekFrom::Start(start)))
            .and_then(|_| {
                io::copy(
                    &mut file.take(self.header.list_at.saturating_sub(start)),
                    &mut sum,
                )
            })
            .map_err(|error| Error::io(error).at(&self.path))?;
        match sum.1.finalize() == self.header.tables_checksum {
            true => self.names().map(drop),
            false => Err(damaged().at(&self.path)),
        }
    }

    /// A few lines for a person to read.
    pub fn describe(&self) -> Result<String> {
        Ok(format!(
            "kind: the k-mers of a reference, on both strands\nformat version: {}\nk: {}\nsequences: {}\nparts: {}\nlargest part: {} MiB\n",
            self.header.version,
            self.k(),
            self.names()?.len(),
            self.parts(),
            self.largest_part().div_ceil(1 << 20)
        ))
    }
}
