//! How every output writes times and protocols.

use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use bloomgrep_net::Transport;

/// The end of the year 9999, which a damaged capture's times may pass.
const LAST_TIME: Duration = Duration::new(253_402_300_799, 999_999_999);

pub fn protocol(out: &mut impl Write, transport: Transport) -> io::Result<()> {
    out.write_all(match transport {
        Transport::Tcp(_) => b"TCP",
        Transport::Udp => b"UDP",
        Transport::Icmp(_) => b"ICMP",
        Transport::IcmpV6(_) => b"IPv6-ICMP",
        Transport::Other(number) => return write!(out, "{number}"),
    })
}

/// In UTC, without the zone.
pub fn timestamp(time: Duration) -> String {
    let time = SystemTime::UNIX_EPOCH + time.min(LAST_TIME);
    let mut text = humantime::format_rfc3339_micros(time).to_string();
    text.pop();
    text
}
