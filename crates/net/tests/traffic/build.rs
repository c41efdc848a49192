//! Builds packets layer by layer. Checksums are left 0.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use bloomgrep_net::{Frame, Tcp};

pub const ETHERNET: u16 = 1;
pub const RAW: u16 = 101;
pub const IPV4: u16 = 0x0800;
pub const IPV6: u16 = 0x86dd;
pub const TCP: u8 = 6;
pub const UDP: u8 = 17;

/// A frame that owns its bytes.
#[derive(Clone, Debug, PartialEq)]
pub struct Sent {
    pub time: Duration,
    pub link_type: u16,
    pub data: Vec<u8>,
    pub wire_len: u32,
}

impl Sent {
    pub fn new(link_type: u16, data: Vec<u8>) -> Self {
        Self {
            time: Duration::from_secs(1_700_000_000),
            link_type,
            wire_len: data.len() as u32,
            data,
        }
    }

    pub fn raw(packet: Vec<u8>) -> Self {
        Self::new(RAW, packet)
    }

    /// An IP packet on Ethernet, padded to the least size of a frame.
    pub fn padded(packet: &[u8]) -> Self {
        let mut data = bridged(packet);
        data.resize(data.len().max(60), b'#');
        Self::new(ETHERNET, data)
    }

    pub fn later(mut self, seconds: u64) -> Self {
        self.time += Duration::from_secs(seconds);
        self
    }

    /// As a snap length leaves it.
    pub fn cut_by(mut self, bytes: usize) -> Self {
        self.data.truncate(self.data.len() - bytes);
        self
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame {
            time: self.time,
            link_type: self.link_type,
            data: &self.data,
            wire_len: self.wire_len,
        }
    }
}

/// A sender and a receiver.
#[derive(Clone, Copy, Debug)]
pub struct Route(pub SocketAddr, pub SocketAddr);

impl Route {
    pub fn v4(port: u16) -> Self {
        let (client, server) = ([192, 0, 2, 1], [198, 51, 100, 2]);
        Self((client, port).into(), (server, 7777).into())
    }

    pub fn v6(port: u16) -> Self {
        let host = |last: u16| [0x2001, 0xdb8, 0, 0, 0, 0, 0, last];
        Self((host(1), port).into(), (host(2), 7777).into())
    }

    pub fn back(self) -> Self {
        Self(self.1, self.0)
    }

    pub fn ip(self, protocol: u8, body: &[u8]) -> Vec<u8> {
        match (self.0.ip(), self.1.ip()) {
            (IpAddr::V4(from), IpAddr::V4(to)) => {
                let (len, rest) = (be(20 + body.len()), [0, 0, 0, 0, 64, protocol, 0, 0]);
                join(&[&[0x45, 0], &len, &rest, &from.octets(), &to.octets(), body])
            }
            (IpAddr::V6(from), IpAddr::V6(to)) => {
                let fixed = join(&[&[0x60, 0, 0, 0], &be(body.len()), &[protocol, 64]]);
                join(&[&fixed, &from.octets(), &to.octets(), body])
            }
            _ => unreachable!("a route has one IP version"),
        }
    }

    pub fn tcp_body(self, sequence: u32, flags: u8, payload: &[u8]) -> Vec<u8> {
        let rest = [0, 0, 0, 0, 0x50, flags, 0xff, 0xff, 0, 0, 0, 0];
        join(&[&self.ports(), &sequence.to_be_bytes(), &rest, payload])
    }

    pub fn udp_body(self, payload: &[u8]) -> Vec<u8> {
        join(&[&self.ports(), &be(8 + payload.len()), &[0, 0], payload])
    }

    pub fn tcp(self, sequence: u32, flags: u8, payload: &[u8]) -> Vec<u8> {
        self.ip(TCP, &self.tcp_body(sequence, flags, payload))
    }

    pub fn data(self, sequence: u32, payload: &[u8]) -> Vec<u8> {
        self.tcp(sequence, Tcp::ACK, payload)
    }

    pub fn udp(self, payload: &[u8]) -> Vec<u8> {
        self.ip(UDP, &self.udp_body(payload))
    }

    pub fn vxlan(mut self, network: u32, frame: &[u8]) -> Vec<u8> {
        self.1.set_port(4789);
        self.udp(&join(&[
            &[8, 0, 0, 0],
            &(network << 8).to_be_bytes(),
            frame,
        ]))
    }

    /// Bytes `start..end` of the datagram `body`.
    pub fn fragment(self, protocol: u8, id: u16, body: &[u8], start: usize, end: usize) -> Vec<u8> {
        let (part, more) = (&body[start..end], usize::from(end < body.len()));
        let id = id.to_be_bytes();
        if self.0.is_ipv6() {
            let header = join(&[&[protocol, 0], &be(start | more), &[0, 0], &id]);
            return self.ip(44, &join(&[&header, part]));
        }
        let mut packet = self.ip(protocol, part);
        packet[4..8].copy_from_slice(&join(&[&id, &be((more << 13) | (start / 8))]));
        packet
    }

    /// `body` in fragments of `size` bytes.
    pub fn fragments(self, protocol: u8, id: u16, body: &[u8], size: usize) -> Vec<Vec<u8>> {
        let part = |at: usize| self.fragment(protocol, id, body, at, body.len().min(at + size));
        (0..body.len()).step_by(size).map(part).collect()
    }

    fn ports(self) -> Vec<u8> {
        [self.0.port().to_be_bytes(), self.1.port().to_be_bytes()].concat()
    }
}

pub fn ethernet(kind: u16, body: &[u8]) -> Vec<u8> {
    let addresses = [0x12, 0xfe, 0xfe, 0, 0x12, 2, 0x12, 0xfe, 0xfe, 0, 0x12, 1];
    join(&[&addresses, &kind.to_be_bytes(), body])
}

/// An IP packet of either version behind an Ethernet header.
pub fn bridged(packet: &[u8]) -> Vec<u8> {
    ethernet(if packet[0] >> 4 == 6 { IPV6 } else { IPV4 }, packet)
}

pub fn join(parts: &[&[u8]]) -> Vec<u8> {
    parts.concat()
}

pub fn be(value: usize) -> [u8; 2] {
    u16::try_from(value).unwrap().to_be_bytes()
}
