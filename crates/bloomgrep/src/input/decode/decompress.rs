//! Decompresses a file member by member.
//!
//! The libraries differ in what they make of padding, of trailing bytes and of a cut between
//! blocks. So each is given one member at a time, and those cases are settled here.

use std::io::{self, BufRead, ErrorKind, Read};

use super::compression::{BGZF_END, Compression, bgzf_block_size};
use super::lz4;
use super::peek::Peek;
use crate::base::Error;

/// As written by `zstd --long=31`.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

pub(in crate::input) struct Decompressor {
    /// That of the latest member.
    format: Compression,
    /// `None` after the end or a failure.
    member: Option<Member>,
    memory: u64,
    /// The latest member is a block of BGZF, which ends with an empty one.
    is_in_bgzf: bool,
}

enum Member {
    Between(Peek),
    Gzip(Box<flate2::bufread::GzDecoder<Peek>>),
    Zstd(zstd::Decoder<'static, Peek>),
    Xz(liblzma::bufread::XzDecoder<Peek>),
    Bzip2(bzip2::bufread::BzDecoder<Peek>),
    Lz4(Box<lz4_flex::frame::FrameDecoder<lz4::Frame>>),
    Lz4Legacy(lz4::Legacy),
    Zlib(Box<flate2::bufread::ZlibDecoder<Peek>>),
}

impl Decompressor {
    pub(in crate::input) fn new(bytes: Peek, format: Compression, memory: Option<u64>) -> Self {
        Self {
            memory: memory.unwrap_or(u64::MAX),
            format,
            member: Some(Member::Between(bytes)),
            is_in_bgzf: false,
        }
    }

    fn next_member(&mut self, mut bytes: Peek) -> io::Result<Option<Member>> {
        // Tapes and xz pad with zeros.
        loop {
            let next = bytes.fill_buf()?;
            match next.iter().take_while(|&&byte| byte == 0).count() {
                0 if next.is_empty() && self.is_in_bgzf => {
                    return Err(self.damaged(
                        "lacks the end marker of BGZF: the file is cut short (truncated)",
                    ));
                }
                0 if next.is_empty() => return Ok(None),
                0 => break,
                zeros => bytes.consume(zeros),
            }
        }
        self.format = (bytes.sniff(Compression::sniff)?).ok_or_else(|| {
            Error::of_mixed_file(format!(
                "{} data is followed by other bytes",
                self.format.name()
            ))
        })?;
        self.is_in_bgzf = self.format == Compression::Gzip
            && bgzf_block_size(bytes.at_least(18)?).is_some_and(|size| size != BGZF_END.len());
        Ok(Some(match self.format {
            Compression::Gzip => Member::Gzip(Box::new(flate2::bufread::GzDecoder::new(bytes))),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(bytes)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW_LOG.min(self.memory.max(1024).ilog2()))?;
                Member::Zstd(decoder)
            }
            Compression::Xz => {
                let stream = liblzma::stream::Stream::new_stream_decoder(self.memory, 0)?;
                Member::Xz(liblzma::bufread::XzDecoder::new_stream(bytes, stream))
            }
            Compression::Lzma => {
                let stream = liblzma::stream::Stream::new_lzma_decoder(self.memory)?;
                Member::Xz(liblzma::bufread::XzDecoder::new_stream(bytes, stream))
            }
            Compression::Zlib => Member::Zlib(Box::new(flate2::bufread::ZlibDecoder::new(bytes))),
            Compression::Bzip2 => Member::Bzip2(bzip2::bufread::BzDecoder::new(bytes)),
            Compression::Lz4 | Compression::Lz4Legacy => {
                // The decoder holds a block both ways. The frame's sixth byte gives its size.
                let block = match bytes.at_least(6)?.get(5) {
                    Some(code) if self.format == Compression::Lz4 => 1 << (8 + 2 * (code >> 4 & 7)),
                    _ => lz4::LEGACY_BLOCK as u64,
                };
                if 2 * block > self.memory {
                    return Err(self.too_large());
                }
                match self.format {
                    Compression::Lz4 => Member::Lz4(Box::new(lz4_flex::frame::FrameDecoder::new(
                        lz4::Frame::new(bytes)?,
                    ))),
                    _ => Member::Lz4Legacy(lz4::Legacy::new(bytes)?),
                }
            }
            Compression::Skippable => {
                let Some(&[_, _, _, _, size @ ..]) = bytes.at_least(8)?.first_chunk::<8>() else {
                    return Err(self.cut());
                };
                let len = 8 + u64::from(u32::from_le_bytes(size));
                if io::copy(&mut bytes.by_ref().take(len), &mut io::sink())? < len {
                    return Err(self.cut());
                }
                Member::Between(bytes)
            }
        }))
    }

    fn damaged(&self, how: &str) -> io::Error {
        Error::malformed(format!("{} data {how}", self.format.name())).into()
    }

    fn too_large(&self) -> io::Error {
        let (format, memory) = (self.format.name(), self.memory);
        Error::limit(format!(
            "{format} data needs more than the {memory} bytes that the memory cap \
             leaves for decompressing; raise the cap"
        ))
        .into()
    }

    fn cut(&self) -> io::Error {
        self.damaged("ends early: the file is cut short (truncated)")
    }
}

impl Read for Decompressor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty()
            && let Some(mut member) = self.member.take()
        {
            if let Member::Between(bytes) = member {
                self.member = self.next_member(bytes)?;
                continue;
            }
            let read = member.read(buffer);
            if let Ok(len @ 1..) = read {
                self.member = Some(member);
                return Ok(len);
            }
            let bytes = member.into_bytes();
            match read {
                Err(cause) if bytes.failed => return Err(cause),
                Err(cause)
                    if cause.kind() == ErrorKind::UnexpectedEof
                        || self.format == Compression::Lz4 && bytes.ended =>
                {
                    return Err(self.cut());
                }
                Err(cause) if self.memory < u64::MAX && cause.to_string().contains("memory") => {
                    return Err(self.too_large());
                }
                Err(cause) => return Err(self.damaged(&format!("is corrupt ({cause})"))),
                Ok(_) => self.member = Some(Member::Between(bytes)),
            }
        }
        Ok(0)
    }
}

impl Member {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Between(_) => Ok(0),
            Self::Gzip(decoder) => decoder.read(buffer),
            Self::Zstd(decoder) => decoder.read(buffer),
            Self::Xz(decoder) => decoder.read(buffer),
            Self::Bzip2(decoder) => decoder.read(buffer),
            Self::Lz4(decoder) => decoder.read(buffer),
            Self::Lz4Legacy(decoder) => decoder.read(buffer),
            Self::Zlib(decoder) => decoder.read(buffer),
        }
    }

    fn into_bytes(self) -> Peek {
        match self {
            Self::Between(bytes) => bytes,
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Bzip2(decoder) => decoder.into_inner(),
            Self::Lz4(decoder) => decoder.into_inner().bytes,
            Self::Lz4Legacy(decoder) => decoder.bytes,
            Self::Zlib(decoder) => decoder.into_inner(),
        }
    }
}
