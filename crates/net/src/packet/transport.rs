//! What IP carries: a transport header and its payload, or a tunnel.

use super::ip::{self, Header};
use super::{Decoded, Found, Nesting, Span, be16, be32, link};
use crate::{Ends, Packet, Skip, Tcp, Transport};

const ICMP: u8 = 1;
const IPV4: u8 = 4;
pub(super) const TCP: u8 = 6;
const UDP: u8 = 17;
const IPV6: u8 = 41;
const GRE: u8 = 47;
const ICMPV6: u8 = 58;
const MPLS: u8 = 137;

const VXLAN_PORT: u16 = 4789;

#[inline]
pub(super) fn decode(header: Header, span: Span<'_>) -> Decoded<'_> {
    match header.protocol {
        TCP => tcp(header, span),
        UDP => udp(header, span),
        _ => portless(header, span),
    }
}

#[inline(always)]
pub(super) fn tcp(header: Header, mut span: Span<'_>) -> Decoded<'_> {
    let fields = span.peek::<14>()?;
    let len = usize::from(fields[12] >> 4) * 4;
    if len < 20 {
        return Err(Skip::Malformed);
    }
    span.skip(len)?;
    let transport = Transport::Tcp(Tcp {
        sequence: be32(fields, 4),
        flags: fields[13],
    });
    let ports = (be16(fields, 0), be16(fields, 2));
    Ok(packet(header, transport, ports, span))
}

fn udp(header: Header, mut span: Span<'_>) -> Decoded<'_> {
    let fields = span.peek::<8>()?;
    // The length is 0 in a jumbogram.
    if let len @ 1.. = be16(fields, 4) {
        span.limit(len.into())?;
    }
    span.skip(8)?;
    let ports = (be16(fields, 0), be16(fields, 2));
    if ports.1 == VXLAN_PORT {
        // The port alone proves nothing, so what does not decode is a plain datagram.
        if let inner @ (Ok(_) | Err(Skip::TooDeep)) = vxlan(span, header.nesting) {
            return inner;
        }
    }
    Ok(packet(header, Transport::Udp, ports, span))
}

fn portless(header: Header, mut span: Span<'_>) -> Decoded<'_> {
    let inner = match header.protocol {
        ICMP => {
            span.skip(8)?;
            return Ok(packet(header, Transport::Icmp, (0, 0), span));
        }
        ICMPV6 => {
            // A few messages lack the four bytes that follow the checksum in the others.
            span.skip(span.len.clamp(4, 8))?;
            return Ok(packet(header, Transport::IcmpV6, (0, 0), span));
        }
        IPV4 | IPV6 => ip::either(span, header.nesting.deeper()?),
        GRE => gre(span, header.nesting.deeper()?),
        MPLS => link::mpls(span, header.nesting.deeper()?),
        _ => Err(Skip::NotIp),
    };
    match inner {
        Err(Skip::NotIp) => Ok(packet(
            header,
            Transport::Other(header.protocol),
            (0, 0),
            span,
        )),
        inner => inner,
    }
}

#[inline(always)]
fn packet(header: Header, transport: Transport, ports: (u16, u16), span: Span<'_>) -> Found<'_> {
    Found::Packet(Packet {
        ends: Ends {
            source: header.source,
            destination: header.destination,
            source_port: ports.0,
            destination_port: ports.1,
        },
        network: header.nesting.network,
        transport,
        payload: span.captured,
        missing: span.missing() as u32,
    })
}

fn vxlan(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    const HAS_ID: u8 = 8;
    let fields = span.take::<8>()?;
    if fields[0] & HAS_ID == 0 {
        return Err(Skip::Malformed);
    }
    // An outer id is mixed in, since two tenants may each run a network of the same id.
    let network = nesting.network.wrapping_mul(0x9e37_79b1) ^ be32(fields, 4) >> 8;
    link::ethernet(span, Nesting { network, ..nesting }.deeper()?)
}

fn gre(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    const CHECKSUM: u16 = 0x8000;
    const ROUTING: u16 = 0x4000;
    const KEY: u16 = 0x2000;
    const SEQUENCE: u16 = 0x1000;
    const ACKNOWLEDGEMENT: u16 = 0x0080;
    const BRIDGED_ETHERNET: u16 = 0x6558;
    const PPP: u16 = 0x880b;
    const ERSPAN: u16 = 0x88be;
    const ERSPAN_III: u16 = 0x22eb;

    let fields = span.take::<4>()?;
    let (flags, kind) = (be16(fields, 0), be16(fields, 2));
    let optional_words = match flags & 7 {
        0 => [CHECKSUM | ROUTING, KEY, SEQUENCE],
        1 => [KEY, SEQUENCE, ACKNOWLEDGEMENT],
        _ => return Err(Skip::NotIp),
    };
    span.skip(
        4 * optional_words
            .iter()
            .filter(|&bit| flags & bit != 0)
            .count(),
    )?;
    if flags & ROUTING != 0 {
        while let len @ 1.. = span.take::<4>()?[3] {
            span.skip(len.into())?;
        }
    }
    match kind {
        // A bare acknowledgement or keep-alive.
        _ if span.len == 0 => return Err(Skip::NotIp),
        PPP => return link::ppp(span, nesting),
        BRIDGED_ETHERNET => {}
        // Type I has no sequence number, and no header of its own.
        ERSPAN if flags & SEQUENCE == 0 => {}
        ERSPAN => span.skip(8)?,
        ERSPAN_III => {
            let has_subheader = span.take::<12>()?[11] & 1 == 1;
            span.skip(if has_subheader { 8 } else { 0 })?;
        }
        _ => return link::by_ether_type(kind, span, nesting),
    }
    link::ethernet(span, nesting)
}
