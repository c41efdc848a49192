//! Walks down through archives, and names and opens what is not itself one.

use std::ffi::OsString;
use std::io::{self, Read};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;

use super::allowance::Allowance;
use super::member::{Archive, Member};
use super::tar::Tar;
use super::zip;
use crate::base::{Error, Notifier, Result};
use crate::input::decode::Decoding;
use crate::input::decode::compression::Compression;
use crate::input::decode::container::Container;
use crate::input::decode::layers::{HEAD, unpack};
use crate::input::decode::peek::Peek;
use crate::input::opened::{Decoded, Opened};
use crate::input::region::Region;

const MOST_DEPTH: usize = 8;
/// A zip file is read from its end, so one that is not a file by itself has to be held in memory.
const MOST_HELD: u64 = 1 << 30;

struct Level {
    archive: Archive,
    /// The names of the members that lead to it.
    path: Vec<u8>,
    held: u64,
}

/// An input that is no archive is its own only member.
pub(in crate::input) struct Members {
    name: PathBuf,
    unopened: Option<io::Result<Opened>>,
    decoding: Decoding,
    notes: Notifier,
    allowance: Arc<Allowance>,
    levels: Vec<Level>,
}

impl Members {
    pub fn new(
        name: PathBuf,
        bytes: io::Result<Opened>,
        decoding: Decoding,
        notes: Notifier,
    ) -> Self {
        let size = match &bytes {
            Ok(Opened::Region(region)) => Some(region.len()),
            _ => None,
        };
        Self {
            name,
            unopened: Some(bytes),
            decoding,
            notes,
            allowance: Allowance::new(size),
            levels: Vec::new(),
        }
    }

    fn name_of(&self, path: &[u8]) -> PathBuf {
        let outer = self.name.as_os_str().as_encoded_bytes();
        if path.is_empty() {
            self.name.clone()
        } else {
            OsString::from_vec([outer, b"{", path, b"}"].concat()).into()
        }
    }

    /// What the archives that are open leave for the next decoder.
    fn memory(&self) -> Option<u64> {
        let held: u64 = self.levels.iter().map(|level| level.held).sum();
        self.decoding
            .memory
            .map(|memory| memory.saturating_sub(held))
    }

    /// `None` if it is an archive, which is then entered.
    fn open_outermost(&mut self, bytes: Opened) -> Result<Option<Opened>> {
        let (reader, is_live) = match bytes {
            Opened::Region(region) => {
                let mut head = [0; HEAD];
                let len = region.read_at(0, &mut head)?;
                match Container::sniff(&head[..len], true).found() {
                    Some(Container::Zip) => {
                        return self.enter_zip(region, 0, Vec::new()).map(|()| None);
                    }
                    None if Compression::sniff(&head[..len], true).found().is_none() => {
                        // A program that unpacks itself is searched both as it is and as an archive.
                        if zip::ends_like_zip(&region)?
                            && let Some(copy) = region.try_clone()
                        {
                            self.enter_zip(copy, 0, Vec::new())?;
                        }
                        return self
                            .decoding
                            .apply(Opened::Region(region), self.notes.clone())
                            .map(Some)
                            .map_err(Error::io);
                    }
                    _ => (Opened::Region(region).into_reader(), false),
                }
            }
            stream => (self.allowance.earning(stream.into_reader()), true),
        };
        let (mut bytes, is_packed) = unpack(Peek::new(reader), self.memory())?;
        let Some(kind) = bytes.sniff(Container::sniff).map_err(Error::io)? else {
            let reader = self.decoding.text_of_unpacked(bytes, &self.notes)?;
            return Ok(Some(if is_live {
                Opened::Stream(reader)
            } else {
                Opened::Decoded(Decoded {
                    reader,
                    size: None,
                    fallback: None,
                })
            }));
        };
        self.enter(kind, self.metered(bytes, is_packed), Vec::new())
            .map(|()| None)
    }

    fn open_member(&mut self, member: Member, path: &[u8]) -> Result<Option<Opened>> {
        let (bytes, is_packed) = unpack(Peek::with_first_read(member.bytes?, HEAD), self.memory())?;
        let mut bytes = self.metered(bytes, is_packed);
        if let Some(kind) = bytes.sniff(Container::sniff).map_err(Error::io)? {
            return self.enter(kind, bytes, path.to_vec()).map(|()| None);
        }
        let reader = self
            .decoding
            .text_of_unpacked(bytes, &self.notes.renamed(&self.name_of(path)))?;
        let size = member.detached_size.filter(|_| !is_packed);
        Ok(Some(Opened::Decoded(Decoded {
            reader,
            size,
            fallback: None,
        })))
    }

    fn metered(&self, bytes: Peek, is_packed: bool) -> Peek {
        if is_packed {
            Peek::new(self.allowance.spending(Box::new(bytes)))
        } else {
            bytes
        }
    }

    fn enter(&mut self, kind: Container, bytes: Peek, path: Vec<u8>) -> Result<()> {
        if self.levels.len() == MOST_DEPTH {
            return Err(Error::limit(format!(
                "archives are nested past the limit of {MOST_DEPTH} deep"
            )));
        } else if kind == Container::Tar {
            let archive = Box::new(Tar::new(bytes, Arc::clone(&self.allowance)));
            self.levels.push(Level {
                archive,
                path,
                held: 0,
            });
            return Ok(());
        }
        let (most, mut whole) = (
            self.memory()
                .map_or(MOST_HELD, |memory| MOST_HELD.min(memory / 4 * 3)),
            Vec::new(),
        );
        let held = bytes
            .take(most + 1)
            .read_to_end(&mut whole)
            .map_err(Error::io)? as u64;
        if held > most {
            return Err(Error::limit(format!(
                "a zip file inside another file or from a pipe is held in memory, and this one passes the limit of {} MiB",
                most >> 20
            )));
        }
        self.enter_zip(Region::memory(whole), held, path)
    }

    fn enter_zip(&mut self, bytes: Region, held: u64, path: Vec<u8>) -> Result<()> {
        let archive = zip::open(
            bytes,
            &self.allowance,
            self.memory().map(|memory| memory.saturating_sub(held)),
        )?;
        self.levels.push(Level {
            archive,
            path,
            held,
        });
        Ok(())
    }
}

/// A member's name is its author's text, and must not break a line of output or drive a terminal.
fn joined(path: &[u8], name: &[u8]) -> Vec<u8> {
    let mut path = if path.is_empty() {
        Vec::new()
    } else {
        [path, b":"].concat()
    };
    for byte in if name.is_empty() { b"(no name)" } else { name } {
        if byte.is_ascii_control() {
            path.extend(byte.escape_ascii())
        } else {
            path.push(*byte)
        }
    }
    path
}

impl Iterator for Members {
    type Item = (PathBuf, io::Result<Opened>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (path, opened) = if let Some(bytes) = self.unopened.take() {
                (
                    Vec::new(),
                    bytes
                        .map_err(Error::io)
                        .and_then(|bytes| self.open_outermost(bytes)),
                )
            } else if let Err(error) = self.allowance.spend(0)
                && !self.levels.is_empty()
            {
                self.levels.clear();
                (Vec::new(), Err(error))
            } else {
                let level = self.levels.last_mut()?;
                match level.archive.next() {
                    Some(Ok(member)) => {
                        let path = joined(&level.path, &member.name);
                        let opened = self.open_member(member, &path);
                        (path, opened)
                    }
                    Some(Err(error)) => (level.path.clone(), Err(error)),
                    None => (self.levels.pop()?.path, Ok(None)),
                }
            };
            if opened.is_err() && self.allowance.spend(0).is_err() {
                self.levels.clear();
            }
            if let Some(opened) = opened.transpose() {
                return Some((self.name_of(&path), opened.map_err(io::Error::from)));
            }
        }
    }
}
