//! What tells one flow from another.

use std::net::IpAddr;

use crate::Packet;

/// The same for both directions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FlowKey {
    addresses: [[u64; 2]; 2],
    /// Ports, protocol and network.
    rest: u64,
}

impl FlowKey {
    /// The key, and which of its two sides sent the packet.
    #[inline]
    pub fn of(packet: &Packet<'_>) -> (Self, usize) {
        let ends = &packet.ends;
        let from = (bits(ends.source), ends.source_port);
        let to = (bits(ends.destination), ends.destination_port);
        let (low, high) = (from.min(to), from.max(to));
        let kind = packet.network << 8 | u32::from(packet.transport.number());
        let key = Self {
            addresses: [halves(low.0), halves(high.0)],
            rest: u64::from(kind) << 32 | u64::from(low.1) << 16 | u64::from(high.1),
        };
        (key, usize::from(from > to))
    }

    /// Stands for the fragments of one datagram, under a protocol number that is reserved.
    pub fn of_datagram(addresses: [IpAddr; 2], id: u32) -> Self {
        Self {
            addresses: addresses.map(bits).map(halves),
            rest: 255 << 32 | u64::from(id),
        }
    }
}

#[inline]
fn bits(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().to_bits(),
        IpAddr::V6(address) => address.to_bits(),
    }
}

/// Needs less alignment than the whole.
#[inline]
fn halves(bits: u128) -> [u64; 2] {
    [bits as u64, (bits >> 64) as u64]
}
