//! The compressors, at levels that favour speed: outputs are often as large as their inputs.

use std::io::{self, Write};
use std::path::Path;

use bzip2::write::BzEncoder;
use liblzma::write::XzEncoder;
use lz4_flex::frame::{BlockSize, FrameEncoder, FrameInfo};

use super::bgzf::Bgzf;

/// Each writes to memory, because some would put an end mark on a file when dropped after an error.
pub enum Encoder {
    Gzip(Bgzf),
    Zstd(zstd::Encoder<'static, Vec<u8>>),
    Xz(XzEncoder<Vec<u8>>),
    Bzip2(BzEncoder<Vec<u8>>),
    Lz4(FrameEncoder<Vec<u8>>),
}

impl Encoder {
    pub fn for_name(name: &Path) -> io::Result<Option<Self>> {
        let extension = name.extension().unwrap_or_default().to_ascii_lowercase();
        let out = Vec::new();
        Ok(Some(match extension.to_str() {
            Some("gz" | "bgz") => Self::Gzip(Bgzf::default()),
            Some("zst") => {
                let mut encoder = zstd::Encoder::new(out, 3)?;
                encoder.include_checksum(true)?;
                Self::Zstd(encoder)
            }
            Some("xz") => Self::Xz(XzEncoder::new(out, 1)),
            Some("bz2") => Self::Bzip2(BzEncoder::new(out, bzip2::Compression::best())),
            Some("lz4") => {
                let frame =
                    (FrameInfo::new().block_size(BlockSize::Max64KB)).content_checksum(true);
                Self::Lz4(FrameEncoder::with_frame_info(frame, out))
            }
            _ => return Ok(None),
        }))
    }

    pub fn memory(&self) -> u64 {
        match self {
            Self::Gzip(_) | Self::Lz4(_) => 1 << 20,
            Self::Zstd(_) => 4 << 20,
            Self::Xz(_) | Self::Bzip2(_) => 10 << 20,
        }
    }

    /// Returns what is ready to be written, for the caller to empty.
    pub fn compress(&mut self, bytes: &[u8]) -> io::Result<&mut Vec<u8>> {
        match self {
            Self::Gzip(encoder) => Ok(encoder.compress(bytes)),
            Self::Zstd(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
            Self::Xz(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
            Self::Bzip2(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
            Self::Lz4(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
        }
    }

    /// Returns the last bytes.
    pub fn finish(self) -> io::Result<Vec<u8>> {
        match self {
            Self::Gzip(encoder) => Ok(encoder.finish()),
            Self::Zstd(encoder) => encoder.finish(),
            Self::Xz(encoder) => encoder.finish(),
            Self::Bzip2(encoder) => encoder.finish(),
            Self::Lz4(encoder) => Ok(encoder.finish()?),
        }
    }
}
