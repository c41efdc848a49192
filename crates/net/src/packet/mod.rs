//! From a frame to its innermost packet, through tunnels and IP fragments.
//!
//! Each layer is a function that takes its header off a [`Span`] and calls the next. Checksums are
//! not checked: a capture made on the sender has them wrong, because the card fills them in later.

mod fragments;
mod ip;
mod link;
mod pieces;
mod span;
mod transport;

use std::time::Duration;

use crate::tcp::FlowKey;
use crate::{Frame, Packet, Skip};
use fragments::{Datagram, Fragment, Fragments};
pub(crate) use link::link_type;
use span::Span;

/// How many tunnels may lie inside one another.
const MAX_DEPTH: u8 = 8;

/// Finds the packet in each frame, and holds fragments until their datagram is whole.
pub struct Decoder {
    fragments: Fragments,
    /// The one that the latest fragment completed.
    datagram: Option<Datagram>,
    /// What the latest frame was a fragment of.
    pub(crate) fragment_of: Option<FlowKey>,
}

impl Decoder {
    /// Fragments are kept within `fragment_memory` bytes.
    pub fn new(fragment_memory: u64) -> Self {
        Self {
            fragments: Fragments::new(fragment_memory),
            datagram: None,
            fragment_of: None,
        }
    }

    #[inline(always)]
    pub fn decode<'a>(&'a mut self, frame: &Frame<'a>) -> Result<Packet<'a>, Skip> {
        let missing = (frame.wire_len as usize).saturating_sub(frame.data.len());
        self.fragment_of = None;
        match link::frame(frame.link_type, Span::new(frame.data, missing))? {
            Found::Packet(packet) => Ok(packet),
            Found::Fragment(fragment) => self.defragment(&fragment, frame.time),
        }
    }

    /// The fragments given up: timed out, evicted or invalid.
    pub fn abandoned_fragments(&self) -> u64 {
        self.fragments.abandoned()
    }

    /// The fragments that still wait for the rest of their datagram.
    pub fn held_fragments(&self) -> u64 {
        self.fragments.held()
    }

    fn defragment(&mut self, fragment: &Fragment, now: Duration) -> Result<Packet<'_>, Skip> {
        let Fragment { header, id, .. } = fragment;
        self.fragment_of = Some(FlowKey::of_datagram(
            [header.source, header.destination],
            *id,
        ));
        let mut datagram = self.fragments.add(fragment, now).ok_or(Skip::Fragment)?;
        // A tunnel's datagram may itself carry a fragment.
        while let Found::Fragment(inner) = ip::reassembled(&datagram)? {
            datagram = self.fragments.add(&inner, now).ok_or(Skip::Fragment)?;
        }
        match ip::reassembled(self.datagram.insert(datagram))? {
            Found::Packet(packet) => Ok(packet),
            Found::Fragment(_) => Err(Skip::Fragment),
        }
    }
}

enum Found<'a> {
    Packet(Packet<'a>),
    Fragment(Fragment<'a>),
}

type Decoded<'a> = Result<Found<'a>, Skip>;

/// The tunnels around a layer.
#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: u8,
    network: u32,
}

impl Nesting {
    fn deeper(self) -> Result<Self, Skip> {
        let depth = self.depth + 1;
        (depth <= MAX_DEPTH)
            .then_some(Self { depth, ..self })
            .ok_or(Skip::TooDeep)
    }
}

#[inline]
fn be16(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}

#[inline]
fn be32(bytes: &[u8], at: usize) -> u32 {
    u32::from_be_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}
