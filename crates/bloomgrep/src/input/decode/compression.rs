//! Recognises compressed data by its first bytes.

use super::peek::Sniff;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input) enum Compression {
    Gzip,
    Zlib,
    Zstd,
    Xz,
    /// The format before xz.
    Lzma,
    Bzip2,
    Lz4,
    /// Written by `lz4 -l`. It has no end mark.
    Lz4Legacy,
    /// A frame of other data, which zstd and lz4 files may hold anywhere.
    Skippable,
}

/// The fixed bytes at the start, then the lowest and highest value of each byte that follows.
type Signature = (Compression, &'static [u8], &'static [(u8, u8)]);

const ANY: (u8, u8) = (0, 255);

const fn is(byte: u8) -> (u8, u8) {
    (byte, byte)
}

#[rustfmt::skip]
const SIGNATURES: [Signature; 11] = [
    (Compression::Gzip, b"\x1f\x8b\x08", &[(0, 0x1f)]),
    (Compression::Zstd, b"\x28\xb5\x2f\xfd", &[]),
    (Compression::Xz, b"\xfd7zXZ\0", &[]),
    // The magic numbers are all printable. The top of the first block's 24-bit pointer never is.
    (Compression::Bzip2, b"BZh", &[
        (b'1', b'9'), is(b'1'), is(b'A'), is(b'Y'), is(b'&'), is(b'S'), is(b'Y'),
        ANY, ANY, ANY, ANY, (0, 6),
    ]),
    // The same with the flag for a randomised block, which Hadoop sets.
    (Compression::Bzip2, b"BZh", &[
        (b'1', b'9'), is(b'1'), is(b'A'), is(b'Y'), is(b'&'), is(b'S'), is(b'Y'),
        ANY, ANY, ANY, ANY, (0x80, 0x86),
    ]),
    // The usual settings and a dictionary of whole 64 KiB, and then a size that is unknown or sane.
    (Compression::Lzma, b"\x5d\0\0", &[
        ANY, (0, 0x60), is(255), is(255), is(255), is(255), is(255), is(255), is(255), is(255), is(0),
    ]),
    (Compression::Lzma, b"\x5d\0\0", &[ANY, (0, 0x60), ANY, ANY, ANY, ANY, ANY, is(0), is(0), is(0), is(0)]),
    // A stream with no blocks.
    (Compression::Bzip2, b"BZh", &[
        (b'1', b'9'), is(0x17), is(0x72), is(0x45), is(0x38), is(0x50), is(0x90),
    ]),
    (Compression::Lz4, b"\x04\x22\x4d\x18", &[]),
    (Compression::Lz4Legacy, b"\x02\x21\x4c\x18", &[]),
    (Compression::Skippable, b"", &[
        (0x50, 0x5f), is(0x2a), is(0x4d), is(0x18), ANY, ANY, ANY, ANY,
    ]),
];

impl Compression {
    pub(in crate::input) fn sniff(head: &[u8], ended: bool) -> Sniff<Self> {
        if let [b'x'] | [b'x', 0x01 | 0x5e | 0x9c | 0xda, ..] = head {
            return sniff_zlib(head, ended);
        }
        if let [0x5d, 0, 0, low, high, ..] = *head
            && !matches!(u16::from_le_bytes([low, high]).count_ones(), 1 | 2)
        {
            return Sniff::Absent;
        }
        for (format, fixed, ranges) in SIGNATURES {
            let expected = (fixed.iter().map(|&byte| is(byte))).chain(ranges.iter().copied());
            if !(expected.zip(head)).all(|((low, high), byte)| (low..=high).contains(byte)) {
                continue;
            }
            if head.len() >= fixed.len() + ranges.len() {
                return Sniff::Found(format);
            }
            if !ended {
                return Sniff::Undecided;
            }
            // A file cut inside its signature, unless what is left could be text.
            if head.len() >= 2 && str::from_utf8(head).is_err() {
                return Sniff::Found(format);
            }
        }
        Sniff::Absent
    }

    pub(in crate::input) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Lzma => "lzma",
            Self::Zlib => "zlib",
            Self::Bzip2 => "bzip2",
            Self::Lz4 | Self::Lz4Legacy => "lz4",
            Self::Skippable => "zstd or lz4",
        }
    }
}

/// Two bytes say little, so the start of the data has to be binary, and has to inflate.
fn sniff_zlib(head: &[u8], ended: bool) -> Sniff<Compression> {
    const ENOUGH: usize = 512;
    let head = &head[..head.len().min(ENOUGH)];
    let is_text = head
        .iter()
        .all(|byte| matches!(byte, b'\t'..=b'\r' | 0x1b | b' '..))
        && !str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
    match (
        is_text,
        ended || head.len() == ENOUGH || is_text && head.contains(&b'\n'),
    ) {
        (_, false) => Sniff::Undecided,
        (false, _) if inflates(head) => Sniff::Found(Compression::Zlib),
        _ => Sniff::Absent,
    }
}

/// Git's objects are left alone, or a search of a working tree would also be one of its history.
#[cfg(feature = "compression")]
fn inflates(head: &[u8]) -> bool {
    let (mut inflater, mut text) = (flate2::Decompress::new(true), Vec::with_capacity(4 << 10));
    let status = inflater.decompress_vec(head, &mut text, flate2::FlushDecompress::None);
    let mut words = text.splitn(3, |byte| b" \0".contains(byte));
    let is_git = matches!(
        (
            words.next(),
            words.next(),
            text.iter().take(32).any(|&byte| byte == 0)
        ),
        (
            Some(b"blob" | b"tree" | b"commit" | b"tag"),
            Some([b'0'..=b'9', ..]),
            true
        )
    );
    !is_git && status.is_ok_and(|status| status == flate2::Status::StreamEnd || text.len() >= 64)
}

#[cfg(not(feature = "compression"))]
fn inflates(_: &[u8]) -> bool {
    false
}

/// The empty block that ends a file of BGZF, which is gzip in members of at most 64 KiB.
#[cfg(any(feature = "compression", feature = "internal"))]
pub const BGZF_END: [u8; 28] =
    *b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

/// The size of the block of BGZF that `head` begins.
#[cfg(any(feature = "compression", feature = "internal"))]
pub(in crate::input) fn bgzf_block_size(head: &[u8]) -> Option<usize> {
    match *head {
        [
            0x1f,
            0x8b,
            _,
            4,
            _,
            _,
            _,
            _,
            _,
            _,
            6,
            0,
            b'B',
            b'C',
            2,
            0,
            low,
            high,
            ..,
        ] => Some(usize::from(u16::from_le_bytes([low, high])) + 1),
        _ => None,
    }
}
