//! Zip files. Each member has a reader of its own, so any thread can unpack it.

use std::io::{self, BufReader, Cursor, Read};
use std::sync::Arc;

use rawzip::{RangeReader, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

use super::allowance::{Allowance, MEMBER_COST};
use super::member::{Archive, Member};
use crate::base::{Error, Result};
use crate::input::decode::compression::Compression;
use crate::input::decode::decompress::Decompressor;
use crate::input::decode::peek::Peek;
use crate::input::opened::Reader;
use crate::input::region::Region;

/// The longest entry of a directory.
const BUFFER: usize = 46 + 3 * u16::MAX as usize;

impl ReaderAt for Region {
    fn read_at(&self, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        Ok(Region::read_at(self, position, buffer)?)
    }
}

struct Listed {
    name: Vec<u8>,
    place: ZipArchiveEntryWayfinder,
    method: u16,
    checksum: u32,
    is_encrypted: bool,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed(format!("zip data is damaged or cut short ({cause})"))
}

/// Whether the last bytes are the record that ends a zip file, with any short comment.
pub(super) fn ends_like_zip(bytes: &Region) -> Result<bool> {
    let mut tail = [0; 1 << 10];
    let len = bytes.read_at(bytes.len().saturating_sub(tail.len() as u64), &mut tail)?;
    let record = memchr::memmem::rfind(&tail[..len], b"PK\x05\x06")
        .and_then(|at| tail[at..len].split_first_chunk::<22>());
    Ok(record.is_some_and(|(own, comment)| {
        usize::from(u16::from_le_bytes([own[20], own[21]])) == comment.len()
    }))
}

pub(super) fn open(bytes: Region, allowance: &Allowance, memory: Option<u64>) -> Result<Archive> {
    let (mut buffer, len) = (vec![0; BUFFER], bytes.len());
    let (mut start, mut first_member) = ([0; 4], u64::MAX);
    bytes.read_at(0, &mut start)?;
    let located = ZipLocator::new().locate_in_reader(Arc::new(bytes), &mut buffer, len);
    let archive = located.map_err(|(_, cause)| damaged(cause))?;
    let (mut entries, mut listed, mut held) = (archive.entries(&mut buffer), Vec::new(), 0);
    let failure = loop {
        let entry = entries.next_entry();
        if let Ok(Some(entry)) = &entry {
            first_member = first_member.min(entry.local_header_offset());
        }
        let entry = match entry {
            Ok(Some(entry)) if entry.is_dir() && entry.uncompressed_size_hint() == 0 => continue,
            Ok(Some(entry)) => entry,
            other => break other.err().map(damaged),
        };
        allowance.spend(entry.uncompressed_size_hint().max(MEMBER_COST))?;
        let name = entry.file_path().as_ref().to_vec();
        held += 2 * (size_of::<Listed>() + name.len()) as u64;
        if memory.is_some_and(|memory| held > memory) {
            return Err(Error::limit(
                "the zip file lists more members than the memory cap leaves room for; raise the cap",
            ));
        }
        listed.push(Listed {
            name,
            place: entry.wayfinder(),
            method: entry.compression_method().as_u16(),
            checksum: entry.crc32(),
            is_encrypted: entry.flags().is_encrypted(),
        });
    };
    let is_joined = start == *b"PK\x03\x04" && first_member > 0;
    let failure = failure.or(is_joined.then(|| {
        damaged("it begins with members that it does not list, and those were not searched")
    }));
    let members = listed.into_iter().map(move |own| {
        let bytes = unpacked(&archive, &own, memory);
        Ok(Member {
            detached_size: Some(own.place.uncompressed_size_hint()),
            name: own.name,
            bytes,
        })
    });
    Ok(Box::new(members.chain(failure.map(Err))))
}

fn unpacked(
    archive: &ZipArchive<Arc<Region>>,
    own: &Listed,
    memory: Option<u64>,
) -> Result<Reader> {
    if own.is_encrypted {
        return Err(Error::unsupported("is encrypted, and was not searched"));
    }
    let (start, end) = archive
        .get_entry(own.place)
        .map_err(damaged)?
        .compressed_data_range();
    let capacity = (end - start).clamp(1, 64 << 10) as usize;
    let mut packed = BufReader::with_capacity(
        capacity,
        RangeReader::new(Arc::clone(archive.get_ref()), start..end),
    );
    let size = own.place.uncompressed_size_hint();
    let through =
        |packed: Reader, format| Box::new(Decompressor::new(Peek::new(packed), format, memory));
    let reader: Reader = match own.method {
        _ if size == 0 && start == end => Box::new(io::empty()),
        0 => Box::new(packed),
        8 => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
        9 => Box::new(deflate64::Deflate64Decoder::with_buffer(packed)),
        12 => through(Box::new(packed), Compression::Bzip2),
        14 => {
            // After a version and a length come the settings that also begin an .lzma file.
            let mut head = [0; 9];
            packed.read_exact(&mut head).map_err(damaged)?;
            let lzma = Cursor::new([&head[4..], &size.to_le_bytes()].concat()).chain(packed);
            let decoder = liblzma::stream::Stream::new_lzma_decoder(memory.unwrap_or(u64::MAX))
                .map_err(damaged)?;
            Box::new(liblzma::bufread::XzDecoder::new_stream(lzma, decoder))
        }
        93 => through(Box::new(packed), Compression::Zstd),
        95 => through(Box::new(packed), Compression::Xz),
        method => {
            return Err(Error::unsupported(format!(
                "is packed with zip's method {method}, which is not decoded"
            )));
        }
    };
    Ok(Box::new(Checked {
        reader,
        left: size,
        checksum: own.checksum,
        hasher: crc32fast::Hasher::new(),
    }))
}

/// Holds a member to the size and checksum that the directory gives.
struct Checked {
    reader: Reader,
    left: u64,
    checksum: u32,
    hasher: crc32fast::Hasher,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self
            .reader
            .read(buffer)
            .map_err(|cause| cause.downcast().unwrap_or_else(damaged))?;
        self.left = self
            .left
            .checked_sub(read as u64)
            .ok_or_else(|| damaged("it is longer than its stated size"))?;
        self.hasher.update(&buffer[..read]);
        if read == 0
            && !buffer.is_empty()
            && (self.left, self.hasher.clone().finalize()) != (0, self.checksum)
        {
            return Err(damaged("wrong size or checksum").into());
        }
        Ok(read)
    }
}
