//! Recognises the formats that hide text from a plain search: archives, and those never decoded.

use std::path::Path;

use super::peek::Sniff;
use crate::base::{NoteKind, Notifier};

pub(in crate::input) const TAR_BLOCK: usize = 512;

const UNDECODED: [(&[u8], &str); 11] = [
    (b"PAR1\x15", "Parquet"),
    (b"Obj\x01", "Avro"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
    (b"Rar!\x1a\x07", "RAR"),
    (b"MSCF\0\0\0\0", "CAB"),
    (b"\xff\x06\0\0sNaPpY", "Snappy"),
    (b"\x82SNAPPY\0", "Snappy"),
    (b"\x89LZO\0", "LZO"),
    (b"LZIP\x01", "lzip"),
    (b"\x1f\x9d\x90", "compress (.Z)"),
    (b"PAR1\0", "Parquet"),
];
/// Formats that begin with nothing in particular.
const ENDINGS: [(&str, &str); 4] = [
    ("snappy", "Snappy"),
    ("br", "Brotli"),
    ("orc", "ORC"),
    ("lz4", "Hadoop's lz4"),
];

#[derive(Clone, Copy, PartialEq)]
pub(in crate::input) enum Container {
    Zip,
    Tar,
}

impl Container {
    pub(in crate::input) fn sniff(head: &[u8], ended: bool) -> Sniff<Self> {
        // A tar file begins with a name, which a line of text rules out.
        let is_text = head
            .iter()
            .take_while(|&&byte| byte != 0)
            .any(|&byte| byte == b'\n');
        match head {
            [b'P', b'K', 3, 4, ..]
            | [b'P', b'K', 5, 6, ..]
            | [b'P', b'K', 7, 8, b'P', b'K', ..] => Sniff::Found(Self::Zip),
            _ if head.first_chunk().is_some_and(|block| {
                is_tar_header(block) || block[257..].starts_with(b"ustar") && block[99] == 0
            }) =>
            {
                Sniff::Found(Self::Tar)
            }
            _ if ended || is_text || head.len() >= TAR_BLOCK => Sniff::Absent,
            _ => Sniff::Undecided,
        }
    }
}

/// The oldest tar files have no magic number, but all have a checksum.
pub(in crate::input) fn is_tar_header(block: &[u8; TAR_BLOCK]) -> bool {
    let written = str::from_utf8(&block[148..156])
        .map(|text| i32::from_str_radix(text.trim_matches([' ', '\0']), 8));
    let sum = |value: fn(u8) -> i32| {
        block[..148]
            .iter()
            .chain(b"        ")
            .chain(&block[156..])
            .map(|&byte| value(byte))
            .sum()
    };
    matches!(written, Ok(Ok(own)) if block.contains(&0) && [sum(i32::from), sum(|byte| (byte as i8).into())].contains(&own))
}

pub(super) fn note_container(head: &[u8], notes: &Notifier) {
    let by_ending = || {
        let ending = notes.path().and_then(Path::extension)?;
        let is_binary = str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
            || head.starts_with(b"\0");
        ENDINGS
            .iter()
            .find(|(own, _)| ending == *own && is_binary)
            .map(|(_, name)| name)
    };
    let by_start = UNDECODED
        .iter()
        .find(|(start, _)| head.starts_with(start))
        .map(|(_, name)| name);
    match (Container::sniff(head, true).found(), by_start.or_else(by_ending)) {
        (Some(Container::Zip), _) => notes.send(NoteKind::Archive, "is a zip archive, and is not unpacked"),
        (Some(Container::Tar), _) => notes.send(NoteKind::Archive, "is a tar archive, and is not unpacked"),
        (_, Some(&"Parquet")) => notes.send(
            NoteKind::Undecoded,
            "is in the Parquet format, which is not decoded, so matches may be missed; docs/guides/records.md has a recipe for it in Python",
        ),
        (_, Some(name)) => notes.send(NoteKind::Undecoded, format_args!("is in the {name} format, which is not decoded, so matches may be missed")),
        _ => {}
    }
}
