//! The layers of a packet, from Ethernet to TCP.
//!
//! Each is a function that takes its header off a [`Span`] and calls the next. A tunnel leads back
//! to an earlier layer: `ethernet`, `ipv4`, `udp`, `vxlan`, and `ethernet` again. [`Nesting`] bounds
//! the depth. This is recursion and not a loop, because MPLS and VXLAN have to guess what they
//! carry, and read the same bytes another way if the guess fails further in.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::datagram::Fragment;
use super::header::{Header, Nesting};
use super::numbers::{ether_type, protocol};
use super::span::{Span, be16, be32};
use crate::{Ends, Packet, Skip, Tcp, Transport};

const VXLAN_PORT: u16 = 4789;
const GENEVE_PORT: u16 = 6081;

pub(super) enum Found<'a> {
    Packet(Packet<'a>),
    Fragment(Fragment<'a>),
}

pub(super) type Decoded<'a> = Result<Found<'a>, Skip>;

#[inline]
pub(super) fn ethernet(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    by_ether_type(be16(span.take::<14>()?, 12), span, nesting)
}

#[inline]
pub(super) fn by_ether_type(mut kind: u16, mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    use ether_type::*;
    loop {
        kind = match kind {
            IPV4 => return ipv4(span, nesting),
            IPV6 => return ipv6(span, nesting),
            VLAN | QINQ | OLD_QINQ => be16(span.take::<4>()?, 2),
            VN_TAG => be16(span.take::<6>()?, 4),
            MPLS | MPLS_MULTICAST => return mpls(span, nesting),
            PPPOE_SESSION => {
                span.skip(6)?;
                return ppp(span, nesting);
            }
            // LLC with SNAP, whose organisation says that an EtherType follows.
            0..=MAX_LENGTH => match span.take() {
                Ok(header @ [0xaa, 0xaa, 3, 0, 0, 0 | 0xf8, _, _]) => be16(header, 6),
                Err(Skip::CutHeader) => return Err(Skip::CutHeader),
                _ => return Err(Skip::NotIp),
            },
            kind if CONTROL.contains(&kind) => return Err(Skip::NotIp),
            _ => return Err(Skip::UnknownEtherType),
        };
    }
}

/// Labels do not say what they carry, so that is told from its first four bits.
fn mpls(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    while span.take::<4>()?[2] & 1 == 0 {}
    let bridged = |span| ethernet(span, nesting.deeper()?);
    match span.peek::<1>()?[0] >> 4 {
        // An Ethernet address may start with any of these too.
        4 | 6 => ip(span, nesting).or_else(|skip| bridged(span).or(Err(skip))),
        0 => {
            let mut after_control_word = span;
            after_control_word.skip(4)?;
            bridged(after_control_word).or_else(|skip| bridged(span).or(Err(skip)))
        }
        _ => bridged(span),
    }
}

pub(super) fn ppp(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    if span.peek()? == &[0xff, 3] {
        span.skip(2)?;
    }
    // The protocol's first byte may be left out if it is 0. Its last is always odd.
    let protocol = match *span.take()? {
        [last] if last & 1 == 1 => last.into(),
        [first] => u16::from_be_bytes([first, span.take::<1>()?[0]]),
    };
    match protocol {
        0x21 => ipv4(span, nesting),
        0x57 => ipv6(span, nesting),
        0x281 | 0x283 => mpls(span, nesting),
        _ => Err(Skip::NotIp),
    }
}

pub(super) fn ip(span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    match span.peek::<1>()?[0] >> 4 {
        6 => ipv6(span, nesting),
        _ => ipv4(span, nesting),
    }
}

#[inline(always)]
pub(super) fn ipv4(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    let fixed = span.peek::<20>()?;
    if !(0x45..=0x4f).contains(&fixed[0]) {
        return Err(Skip::Malformed);
    }
    // With segmentation offload the length may be left for the card to fill in.
    if let len @ 1.. = be16(fixed, 2) {
        span.limit(len.into())?;
    }
    span.skip(usize::from(fixed[0] & 15) * 4)?;
    let header = Header {
        source: Ipv4Addr::from_bits(be32(fixed, 12)).into(),
        destination: Ipv4Addr::from_bits(be32(fixed, 16)).into(),
        protocol: fixed[9],
        nesting,
    };
    match be16(fixed, 6) & 0x3fff {
        0 if header.protocol == protocol::TCP => tcp(header, span),
        0 => extensions(header, span),
        place => Ok(Found::Fragment(Fragment {
            header,
            id: be16(fixed, 4).into(),
            offset: usize::from(place & 0x1fff) * 8,
            is_last: place & 0x2000 == 0,
            span,
        })),
    }
}

pub(super) fn ipv6(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    let fixed = span.take::<8>()?;
    if fixed[0] >> 4 != 6 {
        return Err(Skip::Malformed);
    }
    let header = Header {
        source: Ipv6Addr::from(*span.take::<16>()?).into(),
        destination: Ipv6Addr::from(*span.take::<16>()?).into(),
        protocol: fixed[6],
        nesting,
    };
    // A jumbogram has no length here, and nor may a segment that is offloaded.
    let len = be16(fixed, 4);
    if len != 0 || header.protocol == protocol::NO_NEXT_HEADER {
        span.limit(len.into())?;
    }
    extensions(header, span)
}

#[inline]
pub(super) fn extensions(mut header: Header, mut span: Span<'_>) -> Decoded<'_> {
    use protocol::*;
    loop {
        match header.protocol {
            AUTHENTICATION => {
                let &[next, words] = span.peek()?;
                span.skip((usize::from(words) + 2) * 4)?;
                header.protocol = next;
            }
            HOP_BY_HOP | ROUTING | DESTINATION_OPTIONS | SHIM6 if header.source.is_ipv6() => {
                let &[next, units] = span.peek()?;
                span.skip((usize::from(units) + 1) * 8)?;
                header.protocol = next;
            }
            FRAGMENT if header.source.is_ipv6() => {
                let fields = span.take::<8>()?;
                header.protocol = fields[0];
                let (offset, is_last) = (usize::from(be16(fields, 2) & !7), fields[3] & 1 == 0);
                if offset != 0 || !is_last {
                    return Ok(Found::Fragment(Fragment {
                        header,
                        id: be32(fields, 4),
                        offset,
                        is_last,
                        span,
                    }));
                }
            }
            _ => return by_protocol(header, span),
        }
    }
}

#[inline]
fn by_protocol(header: Header, span: Span<'_>) -> Decoded<'_> {
    match header.protocol {
        protocol::TCP => tcp(header, span),
        protocol::UDP => udp(header, span),
        _ => portless(header, span),
    }
}

#[inline(always)]
fn tcp(header: Header, mut span: Span<'_>) -> Decoded<'_> {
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
    // The port alone proves nothing, so what does not decode is a plain datagram.
    let inner = match ports.1 {
        VXLAN_PORT => vxlan(span, header.nesting),
        GENEVE_PORT => geneve(span, header.nesting),
        _ => Err(Skip::NotIp),
    };
    if let Ok(_) | Err(Skip::TooDeep) = inner {
        return inner;
    }
    Ok(packet(header, Transport::Udp, ports, span))
}

fn portless(header: Header, mut span: Span<'_>) -> Decoded<'_> {
    use protocol::*;
    let inner = match header.protocol {
        SCTP => {
            let ports = span
                .peek::<4>()
                .map_or((0, 0), |own| (be16(own, 0), be16(own, 2)));
            return Ok(packet(header, Transport::Other(SCTP), ports, span));
        }
        ICMP => {
            let kind = *span.peek()?;
            span.skip(8)?;
            return Ok(packet(header, Transport::Icmp(kind), (0, 0), span));
        }
        ICMPV6 => {
            let kind = *span.peek()?;
            // A few messages lack the four bytes that follow the checksum in the others.
            span.skip(span.len.clamp(4, 8))?;
            return Ok(packet(header, Transport::IcmpV6(kind), (0, 0), span));
        }
        IPV4 | IPV6 => ip(span, header.nesting.deeper()?),
        GRE => gre(span, header.nesting.deeper()?),
        MPLS => mpls(span, header.nesting.deeper()?),
        _ => Err(Skip::NotIp),
    };
    match inner {
        Err(Skip::NotIp | Skip::UnknownEtherType) => Ok(packet(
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
    ethernet(span, nesting.in_network(be32(fields, 4) >> 8)?)
}

fn geneve(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    let fields = span.take::<8>()?;
    if fields[0] >> 6 != 0 {
        return Err(Skip::Malformed);
    }
    span.skip(usize::from(fields[0]) * 4)?;
    let nesting = nesting.in_network(be32(fields, 4) >> 8)?;
    match be16(fields, 2) {
        ether_type::BRIDGED => ethernet(span, nesting),
        kind => by_ether_type(kind, span, nesting),
    }
}

fn gre(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    const CHECKSUM: u16 = 0x8000;
    const ROUTING: u16 = 0x4000;
    const KEY: u16 = 0x2000;
    const SEQUENCE: u16 = 0x1000;
    const ACKNOWLEDGEMENT: u16 = 0x0080;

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
        PPP => return ppp(span, nesting),
        ether_type::BRIDGED => {}
        // Type I has no sequence number, and no header of its own.
        ERSPAN if flags & SEQUENCE == 0 => {}
        ERSPAN => span.skip(8)?,
        ERSPAN_III => {
            let has_subheader = span.take::<12>()?[11] & 1 == 1;
            span.skip(if has_subheader { 8 } else { 0 })?;
        }
        _ => return by_ether_type(kind, span, nesting),
    }
    match ethernet(span, nesting) {
        // A mirror may cut a frame short, which then claims more bytes than were sent.
        Err(Skip::Malformed) if kind != ether_type::BRIDGED => {
            ethernet(Span::new(span.captured, u16::MAX.into()), nesting)
        }
        decoded => decoded,
    }
}
