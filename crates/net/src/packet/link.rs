//! What lies below IP: link headers, tags and labels.

use super::{Decoded, Nesting, Span, be16, ip};
use crate::Skip;

/// The `LINKTYPE_` numbers that are decoded.
pub(crate) mod link_type {
    pub const NULL: u16 = 0;
    pub const ETHERNET: u16 = 1;
    pub const PPP: u16 = 9;
    /// Systems' own numbers for `RAW`, which older programs wrote into files.
    pub const OLD_RAW: u16 = 12;
    pub const OPENBSD_RAW: u16 = 14;
    pub const PPP_HDLC: u16 = 50;
    pub const RAW: u16 = 101;
    pub const CISCO_HDLC: u16 = 104;
    pub const LOOP: u16 = 108;
    pub const LINUX_SLL: u16 = 113;
    pub const IPV4: u16 = 228;
    pub const IPV6: u16 = 229;
    pub const LINUX_SLL2: u16 = 276;
}

/// Up to here the field is an IEEE 802.3 length, and an LLC header follows.
const MAX_LENGTH: u16 = 1500;
const IPV4: u16 = 0x0800;
const IPV4_TYPE: [u8; 2] = IPV4.to_be_bytes();
const IPV6: u16 = 0x86dd;
const VLAN: u16 = 0x8100;
const QINQ: u16 = 0x88a8;
const OLD_QINQ: u16 = 0x9100;
const MPLS: u16 = 0x8847;
const MPLS_MULTICAST: u16 = 0x8848;
const PPPOE_SESSION: u16 = 0x8864;

#[inline(always)]
pub(super) fn frame(link: u16, mut span: Span<'_>) -> Decoded<'_> {
    use link_type::*;
    let nesting = Nesting::default();
    match link {
        // The usual case is inlined, which keeps its fields in registers.
        ETHERNET if span.captured.get(12..14) == Some(&IPV4_TYPE) => {
            span.skip(14)?;
            ip::v4(span, nesting)
        }
        ETHERNET => ethernet(span, nesting),
        LINUX_SLL => by_ether_type(be16(span.take::<16>()?, 14), span, nesting),
        LINUX_SLL2 => by_ether_type(be16(span.take::<20>()?, 0), span, nesting),
        CISCO_HDLC => by_ether_type(be16(span.take::<4>()?, 2), span, nesting),
        RAW | OLD_RAW | OPENBSD_RAW | IPV4 | IPV6 => ip::either(span, nesting),
        PPP | PPP_HDLC => ppp(span, nesting),
        // An address family, in either byte order. Systems differ in their number for IPv6.
        NULL | LOOP => match *span.take()? {
            [2, 0, 0, 0] | [0, 0, 0, 2] => ip::v4(span, nesting),
            [10 | 23 | 24 | 28 | 30, 0, 0, 0] | [0, 0, 0, 10 | 23 | 24 | 28 | 30] => {
                ip::v6(span, nesting)
            }
            _ => Err(Skip::NotIp),
        },
        _ => Err(Skip::UnknownLink),
    }
}

#[inline]
pub(super) fn ethernet(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    by_ether_type(be16(span.take::<14>()?, 12), span, nesting)
}

#[inline]
pub(super) fn by_ether_type(mut kind: u16, mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    loop {
        kind = match kind {
            IPV4 => return ip::v4(span, nesting),
            IPV6 => return ip::v6(span, nesting),
            VLAN | QINQ | OLD_QINQ => be16(span.take::<4>()?, 2),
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
            _ => return Err(Skip::NotIp),
        };
    }
}

/// Labels do not say what they carry, so that is told from its first four bits.
pub(super) fn mpls(mut span: Span<'_>, nesting: Nesting) -> Decoded<'_> {
    while span.take::<4>()?[2] & 1 == 0 {}
    let bridged = |span| ethernet(span, nesting.deeper()?);
    match span.peek::<1>()?[0] >> 4 {
        // An Ethernet address may start with any of these too.
        4 | 6 => ip::either(span, nesting).or_else(|skip| bridged(span).or(Err(skip))),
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
        0x21 => ip::v4(span, nesting),
        0x57 => ip::v6(span, nesting),
        0x281 | 0x283 => mpls(span, nesting),
        _ => Err(Skip::NotIp),
    }
}
