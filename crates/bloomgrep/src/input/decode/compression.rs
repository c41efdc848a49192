//! Recognises compressed data by its first bytes.

use super::peek::Sniff;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Xz,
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
const SIGNATURES: [Signature; 8] = [
    (Compression::Gzip, b"\x1f\x8b\x08", &[(0, 0x1f)]),
    (Compression::Zstd, b"\x28\xb5\x2f\xfd", &[]),
    (Compression::Xz, b"\xfd7zXZ\0", &[]),
    // The magic numbers are all printable. The top of the first block's 24-bit pointer never is.
    (Compression::Bzip2, b"BZh", &[
        (b'1', b'9'), is(b'1'), is(b'A'), is(b'Y'), is(b'&'), is(b'S'), is(b'Y'),
        ANY, ANY, ANY, ANY, (0, 6),
    ]),
    // A stream with no blocks.
    (Compression::Bzip2, b"BZh", &[
        (b'1', b'9'), is(0x17), is(0x72), is(0x45), is(0x38), is(0x50), is(0x90),
    ]),
    (Compression::Lz4, b"\x04\x22\x4d\x18", &[]),
    (Compression::Lz4Legacy, b"\x02\x21\x4c\x18", &[]),
    (Compression::Skippable, b"", &[
        (0x50, 0x5f), is(0x2a), is(0x4d), is(0x18), ANY, ANY, ANY, is(0),
    ]),
];

impl Compression {
    pub(super) fn sniff(head: &[u8], ended: bool) -> Sniff<Self> {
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

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Lz4 | Self::Lz4Legacy => "lz4",
            Self::Skippable => "zstd or lz4",
        }
    }
}
