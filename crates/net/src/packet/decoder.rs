//! Decodes frames, and decodes again each datagram that a fragment completes.

use std::time::Duration;

use super::datagram::{Datagram, Fragment};
use super::fragments::Fragments;
use super::layers::{Decoded, Found, extensions};
use super::link;
use super::span::Span;
use crate::tcp::FlowKey;
use crate::{Frame, Packet, Skip};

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
        while let Found::Fragment(inner) = reassembled(&datagram)? {
            datagram = self.fragments.add(&inner, now).ok_or(Skip::Fragment)?;
        }
        match reassembled(self.datagram.insert(datagram))? {
            Found::Packet(packet) => Ok(packet),
            Found::Fragment(_) => Err(Skip::Fragment),
        }
    }
}

fn reassembled(datagram: &Datagram) -> Decoded<'_> {
    let found = extensions(datagram.header, datagram.span())?;
    // Fragment headers one after another count as tunnels, so that there is an end to them.
    if let Found::Fragment(mut inner) = found {
        if inner.header.nesting.depth == datagram.header.nesting.depth {
            inner.header.nesting = inner.header.nesting.deeper()?;
        }
        return Ok(Found::Fragment(inner));
    }
    Ok(found)
}
