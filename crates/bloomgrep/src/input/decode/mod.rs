//! From bytes as they were saved to text: first decompression, then the character encoding.
//!
//! Each layer is a plain [`Read`]. Formats that are not text stop after [`decompressed`].

mod compression;
#[cfg(feature = "compression")]
mod decompress;
mod encoding;
mod layers;
mod peek;
mod transcode;

pub use encoding::Encoding;
pub(crate) use layers::Decoding;
