//! Sets of addresses and of ports.

use std::net::IpAddr;

/// A family (ports, IPv4 or IPv6) and a number in it, so that one order covers them all.
pub(super) type Key = (u8, u128);

/// From the first key up to, but not including, the second.
pub(super) type Span = (Key, Key);

const PORTS: u8 = 0;
const IPV4: u8 = 1;
const IPV6: u8 = 2;

pub(super) fn port_key(port: u16) -> Key {
    (PORTS, port.into())
}

pub(super) fn address_key(address: IpAddr) -> Key {
    match address {
        IpAddr::V4(address) => (IPV4, address.to_bits().into()),
        IpAddr::V6(address) => (IPV6, address.to_bits()),
    }
}

fn span(first: Key, (family, last): Key) -> Option<Span> {
    let end = last
        .checked_add(1)
        .map_or((family + 1, 0), |end| (family, end));
    (first.0 == family && first.1 <= last).then_some((first, end))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Address,
    Port,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Address => "address",
            Self::Port => "port",
        }
    }

    pub fn everything(self) -> Vec<Span> {
        match self {
            Self::Address => vec![((IPV4, 0), (IPV4, 1 << 32)), ((IPV6, 0), (IPV6 + 1, 0))],
            Self::Port => vec![((PORTS, 0), (PORTS, 1 << 16))],
        }
    }

    /// Reads one value, range or network.
    pub fn parse(self, text: &str) -> Option<Span> {
        match self {
            Self::Address => parse_addresses(text),
            Self::Port => parse_ports(text),
        }
    }
}

fn parse_ports(text: &str) -> Option<Span> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    if first.is_empty() && last.is_empty() {
        return None;
    }
    let port = |text: &str, open| match text.trim() {
        "" => Some(port_key(open)),
        digits => digits.parse().ok().map(port_key),
    };
    span(port(first, 0)?, port(last, u16::MAX)?)
}

fn parse_addresses(text: &str) -> Option<Span> {
    let address = |text: &str| text.trim().parse().ok().map(address_key);
    let Some((network, mask)) = text.split_once('/') else {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        return span(address(first)?, address(last)?);
    };
    let (family, network) = address(network)?;
    let all = if family == IPV4 {
        u32::MAX.into()
    } else {
        u128::MAX
    };
    let hosts = match mask.parse::<u32>() {
        Ok(bits) if bits <= all.count_ones() => all.checked_shr(bits).unwrap_or(0),
        _ => all ^ address(mask).filter(|mask| mask.0 == family)?.1,
    };
    if hosts & hosts.wrapping_add(1) != 0 {
        return None;
    }
    span((family, network & !hosts), (family, network | hosts))
}

/// Spans in order, which neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Set(Vec<Span>);

impl Set {
    pub fn new(mut spans: Vec<Span>) -> Self {
        spans.sort_unstable();
        spans.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1;
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        Self(spans)
    }

    pub fn spans(&self) -> &[Span] {
        &self.0
    }

    pub fn contains(&self, key: Key) -> bool {
        let at = self.0.partition_point(|span| span.1 <= key);
        self.0.get(at).is_some_and(|span| span.0 <= key)
    }

    pub fn without(&self, other: &Self) -> Self {
        let mut left = Vec::new();
        for &(mut start, end) in &self.0 {
            let holes = &other.0[other.0.partition_point(|hole| hole.1 <= start)..];
            for hole in holes.iter().take_while(|hole| hole.0 < end) {
                if start < hole.0 {
                    left.push((start, hole.0));
                }
                start = hole.1;
            }
            if start < end {
                left.push((start, end));
            }
        }
        Self(left)
    }
}
