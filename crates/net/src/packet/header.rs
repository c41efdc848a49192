//! What one layer tells the next: the addresses, the protocol and the tunnels around it.

use std::net::IpAddr;

use crate::Skip;

/// How many tunnels may lie inside one another.
const MAX_DEPTH: u8 = 8;

/// What the headers so far say of the bytes after them.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub source: IpAddr,
    pub destination: IpAddr,
    pub protocol: u8,
    pub nesting: Nesting,
}

/// The tunnels around a layer.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    pub depth: u8,
    pub network: u32,
}

impl Nesting {
    /// An outer id is mixed in, since two tenants may each run a network of the same id.
    pub fn in_network(self, id: u32) -> Result<Self, Skip> {
        Self {
            network: self.network.wrapping_mul(0x9e37_79b1) ^ id,
            ..self
        }
        .deeper()
    }

    pub fn deeper(self) -> Result<Self, Skip> {
        let depth = self.depth + 1;
        (depth <= MAX_DEPTH)
            .then_some(Self { depth, ..self })
            .ok_or(Skip::TooDeep)
    }
}
