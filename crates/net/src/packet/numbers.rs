//! The numbers by which a header names what follows it.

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
    pub const NFLOG: u16 = 239;
    pub const LINUX_SLL2: u16 = 276;
}

/// What an Ethernet frame, a VLAN tag or a GRE tunnel carries.
pub(super) mod ether_type {
    /// Up to here the field is an IEEE 802.3 length, and an LLC header follows.
    pub const MAX_LENGTH: u16 = 1500;
    pub const IPV4: u16 = 0x0800;
    pub const IPV6: u16 = 0x86dd;
    pub const VLAN: u16 = 0x8100;
    pub const QINQ: u16 = 0x88a8;
    pub const OLD_QINQ: u16 = 0x9100;
    pub const MPLS: u16 = 0x8847;
    pub const MPLS_MULTICAST: u16 = 0x8848;
    pub const PPPOE_SESSION: u16 = 0x8864;
    pub const VN_TAG: u16 = 0x8926;
    pub const BRIDGED: u16 = 0x6558;
    /// ARP, RARP, flow control, LACP, PPPoE discovery, EAPOL, LLDP, PTP and loopback: none carries traffic.
    pub const CONTROL: [u16; 9] = [
        0x806, 0x8035, 0x8808, 0x8809, 0x8863, 0x888e, 0x88cc, 0x88f7, 0x9000,
    ];
}

/// What IP carries, and its extension headers.
pub(super) mod protocol {
    pub const HOP_BY_HOP: u8 = 0;
    pub const ICMP: u8 = 1;
    pub const IPV4: u8 = 4;
    pub const TCP: u8 = 6;
    pub const UDP: u8 = 17;
    pub const IPV6: u8 = 41;
    pub const ROUTING: u8 = 43;
    pub const FRAGMENT: u8 = 44;
    pub const GRE: u8 = 47;
    pub const AUTHENTICATION: u8 = 51;
    pub const ICMPV6: u8 = 58;
    pub const NO_NEXT_HEADER: u8 = 59;
    pub const DESTINATION_OPTIONS: u8 = 60;
    pub const SCTP: u8 = 132;
    pub const MPLS: u8 = 137;
    pub const SHIM6: u8 = 140;
}
