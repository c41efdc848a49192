//! IPv4 and IPv6, with their options and extension headers.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::fragments::{Datagram, Fragment};
use super::{Decoded, Found, Nesting, Span, be16, be32, transport};
use crate::Skip;

const HOP_BY_HOP: u8 = 0;
const ROUTING: u8 = 43;
const FRAGMENT: u8 = 44;
const AUTHENTICATION: u8 = 51;
const NO_NEXT_HEADER: u8 = 59;
const DESTINATION_OPTIONS: u8 = 60;
const SHIM6: u8 = 140;

/// What the headers so far say of the bytes after them.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub source: IpAddr,
    pub destination: IpAddr,
    pub protocol: u8,
    pub nesting: Nesting,
}

pub(super) fn either(span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    match span.peek::<1>()?[0] >> 4 {
        6 => v6(span, nesting),
        _ => v4(span, nesting),
    }
}

#[inline(always)]
pub(super) fn v4(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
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
        0 if header.protocol == transport::TCP => transport::tcp(header, span),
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

pub(super) fn v6(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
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
    if len != 0 || header.protocol == NO_NEXT_HEADER {
        span.limit(len.into())?;
    }
    extensions(header, span)
}

pub(super) fn reassembled(datagram: &Datagram) -> Decoded<'_> {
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

#[inline]
fn extensions(mut header: Header, mut span: Span<'_>) -> Decoded<'_> {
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
            _ => return transport::decode(header, span),
        }
    }
}
