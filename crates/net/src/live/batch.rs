//! Received frames, end to end in one buffer until their verdicts are known.

use std::time::Duration;

use crate::Frame;

/// Offload can merge segments into a frame of 512 KiB.
const ROOM: usize = 513 << 10;
const BYTES: usize = 1 << 20;
const FRAMES: usize = 256;

/// Where a port put a frame in the room that it was given.
pub struct Arrival {
    /// Of what must be sent to forward the frame.
    pub wire_start: usize,
    pub start: usize,
    pub end: usize,
    /// The bytes that did not fit.
    pub missing: usize,
    pub link_type: u16,
    pub time: Duration,
}

pub struct Batch {
    bytes: Vec<u8>,
    used: usize,
    /// Each with the number of its port, and the place of its room.
    arrivals: Vec<(usize, usize, Arrival)>,
}

impl Batch {
    pub fn new() -> Self {
        Self {
            bytes: vec![0; BYTES + ROOM],
            used: 0,
            arrivals: Vec::with_capacity(FRAMES),
        }
    }

    pub fn clear(&mut self) {
        self.used = 0;
        self.arrivals.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.arrivals.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.used > BYTES || self.arrivals.len() == FRAMES
    }

    pub fn room(&mut self) -> &mut [u8] {
        &mut self.bytes[self.used..][..ROOM]
    }

    pub fn add(&mut self, side: usize, arrival: Arrival) {
        let place = self.used;
        self.used += arrival.end;
        self.arrivals.push((side, place, arrival));
    }

    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        self.arrivals.iter().map(|(_, place, arrival)| Frame {
            time: arrival.time,
            link_type: arrival.link_type,
            data: &self.bytes[*place..][arrival.start..arrival.end],
            wire_len: (arrival.end - arrival.start + arrival.missing) as u32,
        })
    }

    /// For each frame, its port and what to send to forward it. A cut frame cannot be forwarded.
    pub fn wires(&self) -> impl Iterator<Item = (usize, Option<&[u8]>)> {
        self.arrivals.iter().map(|(side, place, arrival)| {
            let wire = &self.bytes[*place..][arrival.wire_start..arrival.end];
            (*side, (arrival.missing == 0).then_some(wire))
        })
    }
}
