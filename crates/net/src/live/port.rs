//! One interface on Linux, with its frames as they were on the link.

use std::time::Duration;
use std::{io, iter, thread};

use libc::{SOL_PACKET, SOL_SOCKET, sockaddr_ll};

use super::batch::Arrival;
use super::socket::{Socket, interface_index};
use super::time::{PATIENCE, now};

const LINK_ETHERNET: u16 = 1;
const LINK_COOKED: u16 = 113;
/// Linux's cooked header, which is also the room that is left before each frame.
const COOKED_LEN: usize = 16;
const ADDRESSES_LEN: usize = 12;
/// Of `struct virtio_net_hdr`.
const OFFLOAD_LEN: usize = 10;
const QUEUE_BYTES: i32 = 32 << 20;
const SEND_TRIES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Ethernet,
    /// The kernel takes off the link's header, whatever it is.
    Cooked,
    /// Each frame follows a header that says which checksum and segmentation work is still owed.
    /// Sending it on with the frame leaves that work to the other interface.
    Forward,
}

pub struct Port {
    socket: Socket,
    mode: Mode,
    /// Frames that the kernel could not describe, and so threw away.
    refused: u64,
}

impl Port {
    pub fn watch(name: &str) -> io::Result<Self> {
        match probe(name)? {
            (index, libc::ARPHRD_ETHER | libc::ARPHRD_LOOPBACK) => {
                Self::open(index, Mode::Ethernet)
            }
            (index, _) => Self::open(index, Mode::Cooked),
        }
    }

    pub fn forward(name: &str) -> io::Result<Self> {
        match probe(name)? {
            (index, libc::ARPHRD_ETHER) => Self::open(index, Mode::Forward),
            _ => Err(io::Error::other("forwarding needs an Ethernet interface")),
        }
    }

    fn open(index: i32, mode: Mode) -> io::Result<Self> {
        let socket = Socket::new(match mode {
            Mode::Cooked => libc::SOCK_DGRAM,
            _ => libc::SOCK_RAW,
        })?;
        // Only CAP_NET_ADMIN may pass the system's limits.
        for (forced, limited) in [
            (libc::SO_RCVBUFFORCE, libc::SO_RCVBUF),
            (libc::SO_SNDBUFFORCE, libc::SO_SNDBUF),
        ] {
            (socket.set(SOL_SOCKET, forced, QUEUE_BYTES))
                .or_else(|_| socket.set(SOL_SOCKET, limited, QUEUE_BYTES))?;
        }
        socket.set(SOL_SOCKET, libc::SO_TIMESTAMPNS, 1)?;
        socket.set(SOL_PACKET, libc::PACKET_AUXDATA, 1)?;
        if mode == Mode::Forward {
            socket.set(SOL_PACKET, libc::PACKET_VNET_HDR, 1)?;
        }
        if index != 0 {
            let promiscuous = libc::packet_mreq {
                mr_ifindex: index,
                mr_type: libc::PACKET_MR_PROMISC as u16,
                mr_alen: 0,
                mr_address: [0; 8],
            };
            socket.set(SOL_PACKET, libc::PACKET_ADD_MEMBERSHIP, promiscuous)?;
        }
        socket.bind(index, libc::ETH_P_ALL as u16)?;
        match socket.get(SOL_SOCKET, libc::SO_ERROR)? {
            [0] => Ok(Self {
                socket,
                mode,
                refused: 0,
            }),
            [code] => Err(io::Error::from_raw_os_error(code as i32)),
        }
    }

    /// Puts the next frame in `room`, if one is waiting.
    pub fn receive(&mut self, room: &mut [u8]) -> io::Result<Option<Arrival>> {
        let forwards = self.mode == Mode::Forward;
        let received = loop {
            match self.socket.receive(&mut room[COOKED_LEN..]) {
                Ok(received) if self.ignores(&received.from) => {}
                Ok(received) => break received,
                Err(error) => match error.raw_os_error() {
                    // An interface that went down may come up again.
                    Some(libc::EAGAIN | libc::EINTR | libc::ENETDOWN) => return Ok(None),
                    Some(libc::EINVAL) if forwards => self.refused += 1,
                    _ => return Err(error),
                },
            }
        };
        let end = room.len().min(COOKED_LEN + received.len);
        let prefix = if forwards { OFFLOAD_LEN } else { 0 };
        let (link_type, wire_start) = match (self.mode, received.tag) {
            (Mode::Cooked, _) => {
                write_cooked_header(room, &received.from);
                (LINK_COOKED, 0)
            }
            (_, Some(tag)) => (LINK_ETHERNET, restore_tag(room, prefix, tag)),
            (_, None) => (LINK_ETHERNET, COOKED_LEN),
        };
        Ok(Some(Arrival {
            wire_start,
            start: wire_start + prefix,
            end,
            missing: COOKED_LEN + received.len - end,
            link_type,
            time: received.time.unwrap_or_else(now),
        }))
    }

    /// Loopback shows each frame going and coming, and what this host sends is not to be forwarded.
    fn ignores(&self, from: &sockaddr_ll) -> bool {
        from.sll_pkttype == libc::PACKET_OUTGOING
            && (self.mode == Mode::Forward || from.sll_hatype == libc::ARPHRD_LOOPBACK)
    }

    /// Returns whether the interface took the frame. A full queue is given a moment to drain.
    pub fn send(&self, wire: &[u8]) -> bool {
        for _ in 0..SEND_TRIES {
            match self.socket.send(wire).map_err(|error| error.raw_os_error()) {
                Ok(()) => return true,
                Err(Some(libc::EAGAIN | libc::EINTR)) => {
                    Socket::wait(iter::once(&self.socket), libc::POLLOUT, PATIENCE);
                }
                Err(Some(libc::ENOBUFS)) => thread::sleep(Duration::from_micros(100)),
                Err(_) => break,
            }
        }
        false
    }

    /// Returns whether there is something to receive.
    pub fn wait<'a>(ports: impl Iterator<Item = &'a Self>, limit: Duration) -> bool {
        Socket::wait(ports.map(|port| &port.socket), libc::POLLIN, limit)
    }

    pub fn check_present(&self) -> io::Result<()> {
        match self.socket.address()?.sll_ifindex {
            -1 => Err(io::Error::other("the interface was removed")),
            _ => Ok(()),
        }
    }

    /// The frames that the kernel has lost since the last call.
    pub fn drops(&mut self) -> u64 {
        let [_seen, dropped] =
            (self.socket.get(SOL_PACKET, libc::PACKET_STATISTICS)).unwrap_or_default();
        u64::from(dropped) + std::mem::take(&mut self.refused)
    }
}

/// The index and the hardware type of an interface. Both are 0 for `any`.
fn probe(name: &str) -> io::Result<(i32, u16)> {
    let index = (interface_index(name).or((name == "any").then_some(0)))
        .ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "no such interface"))?;
    let socket = Socket::new(libc::SOCK_RAW).map_err(|error| match error.kind() {
        kind @ io::ErrorKind::PermissionDenied => io::Error::new(
            kind,
            "opening an interface needs the CAP_NET_RAW capability: \
             run as root, or grant it with setcap",
        ),
        _ => error,
    })?;
    socket.bind(index, 0)?;
    Ok((index, socket.address()?.sll_hatype))
}

fn write_cooked_header(room: &mut [u8], from: &sockaddr_ll) {
    room[..2].copy_from_slice(&u16::from(from.sll_pkttype).to_be_bytes());
    room[2..4].copy_from_slice(&from.sll_hatype.to_be_bytes());
    room[4..6].copy_from_slice(&u16::from(from.sll_halen).to_be_bytes());
    room[6..14].copy_from_slice(&from.sll_addr);
    room[14..16].copy_from_slice(&from.sll_protocol.to_ne_bytes());
}

/// Puts `tag` after the addresses, which follow `prefix` bytes of offload header. Both move down
/// to make way, and their new start is returned.
fn restore_tag(room: &mut [u8], prefix: usize, tag: [u8; 4]) -> usize {
    let (start, moved) = (COOKED_LEN - tag.len(), prefix + ADDRESSES_LEN);
    room.copy_within(COOKED_LEN..COOKED_LEN + moved, start);
    room[start + moved..][..tag.len()].copy_from_slice(&tag);
    if prefix != 0 {
        // `hdr_len` and `csum_start` count from the start of the frame, and are 0 if unused.
        for field in [start + 2, start + 6] {
            let offset = u16::from_ne_bytes([room[field], room[field + 1]]);
            if offset != 0 {
                let offset = offset.saturating_add(tag.len() as u16);
                room[field..][..2].copy_from_slice(&offset.to_ne_bytes());
            }
        }
    }
    start
}
