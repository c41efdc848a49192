//! The header that starts a frame, which the capture's link type names.

use super::header::Nesting;
use super::layers::{Decoded, by_ether_type, ethernet, ip, ipv4, ipv6, ppp};
use super::numbers::{ether_type, link_type};
use super::span::{Span, be16};
use crate::Skip;

const IPV4_TYPE: [u8; 2] = ether_type::IPV4.to_be_bytes();

#[inline(always)]
pub(super) fn frame(link: u16, mut span: Span<'_>) -> Decoded<'_> {
    use link_type::*;
    let nesting = Nesting::default();
    match link {
        // The usual case is inlined, which keeps its fields in registers.
        ETHERNET if span.captured.get(12..14) == Some(&IPV4_TYPE) => {
            span.skip(14)?;
            ipv4(span, nesting)
        }
        ETHERNET => ethernet(span, nesting),
        LINUX_SLL => by_ether_type(be16(span.take::<16>()?, 14), span, nesting),
        LINUX_SLL2 => by_ether_type(be16(span.take::<20>()?, 0), span, nesting),
        CISCO_HDLC => by_ether_type(be16(span.take::<4>()?, 2), span, nesting),
        RAW | OLD_RAW | OPENBSD_RAW | IPV4 | IPV6 => ip(span, nesting),
        NFLOG => nflog(span),
        PPP | PPP_HDLC => ppp(span, nesting),
        // An address family, in either byte order. Systems differ in their number for IPv6.
        NULL | LOOP => match *span.take()? {
            [2, 0, 0, 0] | [0, 0, 0, 2] => ipv4(span, nesting),
            [10 | 23 | 24 | 28 | 30, 0, 0, 0] | [0, 0, 0, 10 | 23 | 24 | 28 | 30] => {
                ipv6(span, nesting)
            }
            _ => Err(Skip::NotIp),
        },
        _ => Err(Skip::UnknownLink),
    }
}

/// The packet is the last of a series of attributes, in the byte order of the host that logged it.
fn nflog(mut span: Span<'_>) -> Decoded<'_> {
    const PACKET: u8 = 9;
    span.skip(4)?;
    loop {
        let (len, kind) = match *span.take()? {
            [low, high, kind @ 1..=u8::MAX, _] => (u16::from_le_bytes([low, high]), kind),
            [high, low, _, kind] => (u16::from_be_bytes([high, low]), kind),
        };
        if kind == PACKET {
            return ip(span, Nesting::default());
        }
        span.skip(
            usize::from(len)
                .next_multiple_of(4)
                .checked_sub(4)
                .ok_or(Skip::Malformed)?,
        )?;
    }
}
