//! Tar files, read from start to end. The `tar` crate parses the headers, but its own reader
//! lends each member for too short a time, and holds a long name whatever its size.

use std::io::{self, Cursor, Read};
use std::sync::{Arc, Mutex};

use tar::{EntryType, Header, PaxExtensions};

use super::allowance::{Allowance, MEMBER_COST};
use super::member::Member;
use crate::base::{Error, Result, lock};
use crate::input::decode::container::{TAR_BLOCK, is_tar_header};
use crate::input::decode::peek::Peek;

/// A member up to this size is copied, which is quicker than giving it a thread.
const LARGEST_COPIED: u64 = 256 << 10;
const LARGEST_EXTENSION: u64 = 1 << 20;

struct Tape {
    bytes: Peek,
    /// Counts members. The reader of one that was passed over may still be running.
    member: u64,
    /// What is unread of it, and of the zeros that fill its last block.
    left: u64,
    padding: u64,
    has_failed: bool,
}

impl Tape {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.left.min(buffer.len() as u64) as usize;
        let read = match self.bytes.read(&mut buffer[..wanted]) {
            Ok(0) if wanted > 0 => Err(cut().into()),
            read => read,
        };
        self.has_failed |= read.is_err();
        read.inspect(|&len| self.left -= len as u64)
    }

    fn skip_rest(&mut self) -> Result<()> {
        let rest = std::mem::take(&mut self.left).saturating_add(std::mem::take(&mut self.padding));
        let skipped =
            io::copy(&mut self.bytes.by_ref().take(rest), &mut io::sink()).map_err(Error::io)?;
        if skipped < rest { Err(cut()) } else { Ok(()) }
    }

    fn block(&mut self) -> Result<Option<[u8; TAR_BLOCK]>> {
        let block = self
            .bytes
            .at_least(TAR_BLOCK)
            .map_err(Error::io)?
            .first_chunk()
            .copied();
        io::BufRead::consume(&mut self.bytes, block.map_or(0, |_| TAR_BLOCK));
        Ok(block)
    }

    /// What is left of the member, with the error that cuts it short.
    fn take_rest(&mut self) -> (Vec<u8>, Option<io::Error>) {
        let (mut bytes, mut filled) = (vec![0; self.left as usize], 0);
        while filled < bytes.len() {
            match self.read(&mut bytes[filled..]) {
                Ok(read) => filled += read,
                Err(cause) => return (bytes[..filled].to_vec(), Some(cause)),
            }
        }
        (bytes, None)
    }
}

fn cut() -> Error {
    Error::malformed("tar data ends early: the file is cut short (truncated)")
}

struct Attached(Arc<Mutex<Tape>>, u64);

impl Read for Attached {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut tape = lock(&self.0);
        if tape.member == self.1 {
            tape.read(buffer)
        } else {
            Ok(0)
        }
    }
}

struct Failing(Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

pub(super) struct Tar {
    tape: Arc<Mutex<Tape>>,
    allowance: Arc<Allowance>,
    /// A header was damaged, and no sound one has come since.
    is_lost: bool,
}

impl Tar {
    pub fn new(bytes: Peek, allowance: Arc<Allowance>) -> Self {
        let tape = Tape {
            bytes,
            member: 0,
            left: 0,
            padding: 0,
            has_failed: false,
        };
        Self {
            tape: Arc::new(Mutex::new(tape)),
            allowance,
            is_lost: false,
        }
    }

    /// The inner error is one that the archive outlasts.
    fn next_member(&mut self, tape: &mut Tape) -> Result<Option<Result<Member>>> {
        let (mut name, mut size, mut has_ended) = (None, None, false);
        loop {
            tape.skip_rest()?;
            let Some(block) = tape.block()? else {
                return if has_ended || self.is_lost {
                    Ok(None)
                } else {
                    Err(cut())
                };
            };
            let header = Header::from_byte_slice(&block);
            has_ended = block == [0; TAR_BLOCK];
            let Some(own_size) = header
                .entry_size()
                .ok()
                .filter(|_| !has_ended && is_tar_header(&block))
            else {
                if has_ended || std::mem::replace(&mut self.is_lost, true) {
                    continue;
                }
                return Ok(Some(Err(Error::malformed(
                    "a tar header is damaged, and its member was not searched",
                ))));
            };
            self.is_lost = false;
            let kind = header.entry_type();
            let mut is_extended = kind == EntryType::GNUSparse
                && header.as_gnu().is_some_and(|own| own.is_extended());
            while is_extended {
                is_extended = tape.block()?.ok_or_else(cut)?[504] != 0;
            }
            let is_extension = matches!(
                kind,
                EntryType::GNULongName
                    | EntryType::GNULongLink
                    | EntryType::XHeader
                    | EntryType::XGlobalHeader
            );
            tape.left = if is_extension {
                own_size
            } else {
                size.take().unwrap_or(own_size)
            };
            tape.padding = tape.left.wrapping_neg() % TAR_BLOCK as u64;
            self.allowance.spend(MEMBER_COST)?;
            self.allowance.foresee(tape.left)?;
            match kind {
                EntryType::GNULongName if tape.left <= LARGEST_EXTENSION => {
                    name = tape
                        .take_rest()
                        .0
                        .split(|&byte| byte == 0)
                        .next()
                        .map(<[u8]>::to_vec);
                }
                EntryType::XHeader if tape.left <= LARGEST_EXTENSION => {
                    for field in PaxExtensions::new(&tape.take_rest().0).flatten() {
                        match field.key_bytes() {
                            b"GNU.sparse.name" => name = Some(field.value_bytes().to_vec()),
                            b"path" => name = name.or(Some(field.value_bytes().to_vec())),
                            b"size" => size = field.value().ok().and_then(|text| text.parse().ok()),
                            _ => {}
                        }
                    }
                }
                _ if is_extension => {}
                _ if tape.left == 0 && !kind.is_file() => name = None,
                _ => {
                    return Ok(Some(Ok(self.member(
                        name.unwrap_or_else(|| header.path_bytes().into_owned()),
                        tape,
                    ))));
                }
            }
        }
    }

    fn member(&self, name: Vec<u8>, tape: &mut Tape) -> Member {
        if tape.left > LARGEST_COPIED {
            return Member {
                name,
                detached_size: None,
                bytes: Ok(Box::new(Attached(Arc::clone(&self.tape), tape.member))),
            };
        }
        let (bytes, failure) = tape.take_rest();
        let detached_size = failure.is_none().then_some(bytes.len() as u64);
        Member {
            name,
            detached_size,
            bytes: Ok(Box::new(Cursor::new(bytes).chain(Failing(failure)))),
        }
    }
}

impl Iterator for Tar {
    type Item = Result<Member>;

    fn next(&mut self) -> Option<Self::Item> {
        let shared = Arc::clone(&self.tape);
        let mut tape = lock(&shared);
        tape.member += 1;
        if tape.has_failed {
            // The member that met the failure may have been left early, and never reported it.
            return std::mem::take(&mut tape.left).checked_sub(1).map(|_| {
                Err(Error::malformed(
                    "the rest of the tar data could not be read",
                ))
            });
        }
        self.next_member(&mut tape).unwrap_or_else(|error| {
            (tape.has_failed, tape.left) = (true, 0);
            Some(Err(error))
        })
    }
}
