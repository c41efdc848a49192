//! The system calls of a packet socket: see packet(7).
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::time::Duration;
use std::{io, mem};

use libc::{sockaddr_ll, socklen_t};

pub struct Socket(OwnedFd);

/// What the kernel tells about a frame.
pub struct Received {
    /// More than the buffer's, if the frame was cut.
    pub len: usize,
    pub from: sockaddr_ll,
    pub time: Option<Duration>,
    /// The VLAN tag that the kernel took out.
    pub tag: Option<[u8; 4]>,
}

pub fn interface_index(name: &str) -> Option<c_int> {
    let name = CString::new(name).ok()?;
    // SAFETY: the string ends with a NUL and outlives the call.
    let index = unsafe { libc::if_nametoindex(name.as_ptr()) };
    (index != 0).then_some(index as c_int)
}

impl Socket {
    /// It receives nothing until it is bound to a protocol.
    pub fn new(kind: c_int) -> io::Result<Self> {
        // SAFETY: the call takes no pointers.
        let fd = check(unsafe { libc::socket(libc::AF_PACKET, kind | libc::SOCK_CLOEXEC, 0) })?;
        // SAFETY: the descriptor is new, so nothing else owns it.
        Ok(Self(unsafe { OwnedFd::from_raw_fd(fd) }))
    }

    pub fn bind(&self, index: c_int, protocol: u16) -> io::Result<()> {
        let address = sockaddr_ll {
            sll_family: libc::AF_PACKET as u16,
            sll_protocol: protocol.to_be(),
            sll_ifindex: index,
            ..NO_ADDRESS
        };
        // SAFETY: the pointer and the length are those of `address`.
        check(unsafe { libc::bind(self.fd(), (&raw const address).cast(), len_of(&address)) })?;
        Ok(())
    }

    pub fn address(&self) -> io::Result<sockaddr_ll> {
        let (mut address, mut len) = (NO_ADDRESS, len_of(&NO_ADDRESS));
        // SAFETY: the pointer and the length are those of `address`, which any bytes are valid for.
        check(unsafe { libc::getsockname(self.fd(), (&raw mut address).cast(), &mut len) })?;
        Ok(address)
    }

    pub fn set<T>(&self, level: c_int, name: c_int, value: T) -> io::Result<()> {
        let (pointer, len) = ((&raw const value).cast(), len_of(&value));
        // SAFETY: the pointer and the length are those of `value`, which is only read.
        check(unsafe { libc::setsockopt(self.fd(), level, name, pointer, len) }).map(drop)
    }

    pub fn get<const N: usize>(&self, level: c_int, name: c_int) -> io::Result<[u32; N]> {
        let mut value = [0; N];
        let (mut len, pointer) = (len_of(&value), value.as_mut_ptr().cast());
        // SAFETY: the pointer and the length are those of `value`, which any bytes are valid for.
        check(unsafe { libc::getsockopt(self.fd(), level, name, pointer, &mut len) })?;
        Ok(value)
    }

    /// Does not wait.
    pub fn receive(&self, buffer: &mut [u8]) -> io::Result<Received> {
        let (mut from, mut control) = (NO_ADDRESS, [0u64; 16]);
        let mut part = libc::iovec {
            iov_base: buffer.as_mut_ptr().cast(),
            iov_len: buffer.len(),
        };
        // SAFETY: all zeros is a valid `msghdr`.
        let mut message: libc::msghdr = unsafe { mem::zeroed() };
        (message.msg_namelen, message.msg_name) = (len_of(&from), (&raw mut from).cast());
        (message.msg_iovlen, message.msg_iov) = (1, &raw mut part);
        message.msg_controllen = size_of_val(&control) as _;
        message.msg_control = control.as_mut_ptr().cast();
        let flags = libc::MSG_DONTWAIT | libc::MSG_TRUNC;
        // SAFETY: each pointer in `message` is to a live buffer of the length given with it.
        let len = check(unsafe { libc::recvmsg(self.fd(), &mut message, flags) })? as usize;

        let (mut time, mut tag) = (None, None);
        // SAFETY: the kernel filled `control`, which is aligned and has room for both messages
        // that were asked for. A message's level and type say what its data is.
        unsafe {
            let mut next = libc::CMSG_FIRSTHDR(&message);
            while let Some(header) = next.as_ref() {
                let data = libc::CMSG_DATA(next);
                match (header.cmsg_level, header.cmsg_type) {
                    (libc::SOL_SOCKET, libc::SCM_TIMESTAMPNS) => {
                        let stamp = data.cast::<libc::timespec>().read_unaligned();
                        time = Some(Duration::new(stamp.tv_sec as u64, stamp.tv_nsec as u32));
                    }
                    (libc::SOL_PACKET, libc::PACKET_AUXDATA) => {
                        tag = vlan_tag(data.cast::<libc::tpacket_auxdata>().read_unaligned());
                    }
                    _ => {}
                }
                next = libc::CMSG_NXTHDR(&message, next);
            }
        }
        Ok(Received {
            len,
            from,
            time,
            tag,
        })
    }

    /// Does not wait.
    pub fn send(&self, bytes: &[u8]) -> io::Result<()> {
        let (pointer, len) = (bytes.as_ptr().cast(), bytes.len());
        // SAFETY: the pointer and the length are those of `bytes`.
        check(unsafe { libc::send(self.fd(), pointer, len, libc::MSG_DONTWAIT) }).map(drop)
    }

    /// Whether one of `events` came to any of `sockets` before `limit` or a signal.
    pub fn wait<'a>(sockets: impl Iterator<Item = &'a Self>, events: i16, limit: Duration) -> bool {
        let entry = |socket: &Self| libc::pollfd {
            fd: socket.fd(),
            events,
            revents: 0,
        };
        let mut entries: Vec<_> = sockets.map(entry).collect();
        let limit = limit.as_millis() as c_int;
        // SAFETY: the pointer and the length are those of `entries`.
        unsafe { libc::poll(entries.as_mut_ptr(), entries.len() as _, limit) > 0 }
    }

    fn fd(&self) -> c_int {
        self.0.as_raw_fd()
    }
}

// SAFETY: all zeros is a valid `sockaddr_ll`.
const NO_ADDRESS: sockaddr_ll = unsafe { mem::zeroed() };

fn vlan_tag(data: libc::tpacket_auxdata) -> Option<[u8; 4]> {
    let protocol = match data.tp_status & libc::TP_STATUS_VLAN_TPID_VALID {
        0 => libc::ETH_P_8021Q as u16,
        _ => data.tp_vlan_tpid,
    };
    let tag = u32::from(protocol) << 16 | u32::from(data.tp_vlan_tci);
    (data.tp_status & libc::TP_STATUS_VLAN_VALID != 0).then_some(tag.to_be_bytes())
}

fn len_of<T>(_: &T) -> socklen_t {
    size_of::<T>() as socklen_t
}

fn check<T: PartialOrd + Default>(result: T) -> io::Result<T> {
    if result < T::default() {
        return Err(io::Error::last_os_error());
    }
    Ok(result)
}
