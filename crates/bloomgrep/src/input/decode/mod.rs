//! From bytes as they were saved to text: first decompression, then the character encoding.
//!
//! Each layer is a plain [`Read`]. Formats that are not text stop after decompression.

pub(super) mod compression;
pub(super) mod container;
#[cfg(feature = "compression")]
pub(super) mod decompress;
mod encoding;
pub(super) mod layers;
#[cfg(feature = "compression")]
mod lz4;
pub(super) mod peek;
mod transcode;

pub use encoding::Encoding;
pub(crate) use layers::Decoding;
