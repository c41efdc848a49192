//! What passes between the layers: frames, and the packets in them.

use std::net::IpAddr;
use std::time::Duration;

/// What was captured at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    /// Since 1970, in UTC.
    pub time: Duration,
    /// A `LINKTYPE_` number of the pcap formats.
    pub link_type: u16,
    pub data: &'a [u8],
    /// The length on the wire, which is more than that of `data` if the capture cut it.
    pub wire_len: u32,
}

/// The sender and the receiver. Ports are 0 where the protocol has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ends {
    pub source: IpAddr,
    pub destination: IpAddr,
    pub source_port: u16,
    pub destination_port: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tcp {
    pub sequence: u32,
    pub flags: u8,
}

impl Tcp {
    pub const FIN: u8 = 1;
    pub const SYN: u8 = 2;
    pub const RST: u8 = 4;
    pub const ACK: u8 = 16;

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Tcp(Tcp),
    Udp,
    /// With its type and code.
    Icmp([u8; 2]),
    IcmpV6([u8; 2]),
    /// Any other IP protocol, whose payload is all that follows the IP headers.
    Other(u8),
}

impl Transport {
    pub fn has_ports(self) -> bool {
        matches!(self, Self::Tcp(_) | Self::Udp | Self::Other(132))
    }

    /// The IP protocol number.
    pub fn number(self) -> u8 {
        match self {
            Self::Tcp(_) => 6,
            Self::Udp => 17,
            Self::Icmp(_) => 1,
            Self::IcmpV6(_) => 58,
            Self::Other(number) => number,
        }
    }
}

/// The innermost packet of a frame, or of the datagram that a fragment completed.
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    pub ends: Ends,
    /// Tells apart networks that may use the same addresses: VXLAN ids. 0 if there is none.
    pub network: u32,
    pub transport: Transport,
    /// What follows the transport header, without the link layer's padding.
    pub payload: &'a [u8],
    /// The bytes of the payload that the capture cut off.
    pub missing: u32,
}

/// Why a frame gave no packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Skip {
    /// A fragment, held until its datagram is whole.
    Fragment,
    NotIp,
    UnknownEtherType,
    UnknownLink,
    Malformed,
    /// The capture cut it inside a header.
    CutHeader,
    /// More tunnels inside one another than the limit.
    TooDeep,
}

/// The protocols whose messages are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum App {
    Http,
    Dns,
    Tls,
}

/// What is known of the flow of a packet or message.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Standing {
    pub flow: u64,
    pub to_server: bool,
    pub established: bool,
    pub app: Option<App>,
    /// The sequence numbers that the client and the server have used, counting the SYN.
    pub sent: [u32; 2],
}

/// Who sent a packet or message, and in which flow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context {
    pub ends: Ends,
    pub transport: Transport,
    pub standing: Standing,
}
