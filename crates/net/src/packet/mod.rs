//! From a frame to its innermost packet, through tunnels and IP fragments.
//!
//! Checksums are not checked: a capture made on the sender has them wrong, because the card fills
//! them in later.

mod datagram;
mod decoder;
mod fragments;
mod header;
mod layers;
mod link;
mod numbers;
mod pieces;
mod span;

pub use decoder::Decoder;
pub(crate) use numbers::link_type;
