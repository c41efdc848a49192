//! What stands before a rule's options: action, protocol, addresses, ports and direction.

use std::net::IpAddr;
use std::sync::Arc;

use super::refusal::{Refusal, excerpt};
use super::sets::{Kind, Set, address_key, port_key};
use super::variables::Resolver;
use crate::frame::{App, Context, Transport};

/// What a hit does to its packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Log,
    Drop,
    Pass,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Protocol {
    Ip,
    Tcp,
    Udp,
    Icmp,
}

struct Side {
    addresses: Arc<Set>,
    /// `None` for any port, which alone admits protocols that have no ports.
    ports: Option<Arc<Set>>,
}

impl Side {
    fn parse(addresses: &str, ports: &str, resolver: &mut Resolver<'_>) -> Result<Self, Refusal> {
        let addresses = resolver.set(Kind::Address, addresses)?;
        let ports = resolver.set(Kind::Port, ports)?;
        let ports = (ports.spans() != Kind::Port.everything()).then_some(ports);
        Ok(Self { addresses, ports })
    }

    fn admits(&self, (address, port): (IpAddr, Option<u16>)) -> bool {
        let has_port = |ports: &Arc<Set>| port.is_some_and(|port| ports.contains(port_key(port)));
        self.ports.as_ref().is_none_or(has_port) && self.addresses.contains(address_key(address))
    }
}

pub(super) struct Header {
    pub protocol: Protocol,
    pub app: Option<App>,
    /// What `tcp-pkt` and `tcp-stream` say.
    pub on_stream: Option<bool>,
    source: Side,
    destination: Side,
    is_two_way: bool,
}

/// The action that `word` names, or `None` if no rule starts with it.
pub(super) fn action(word: &str) -> Option<Result<Action, Refusal>> {
    Some(Ok(match word.to_ascii_lowercase().as_str() {
        "alert" | "log" => Action::Log,
        "drop" | "sdrop" | "block" => Action::Drop,
        "reject" | "rejectsrc" | "rejectdst" | "rejectboth" => Action::Drop,
        "pass" => Action::Pass,
        "activate" | "dynamic" | "react" | "rewrite" | "config" | "file_id" => {
            return Some(Err(Refusal::unsupported(
                word,
                "this action is not supported",
            )));
        }
        _ => return None,
    }))
}

impl Header {
    pub fn parse(text: &str, resolver: &mut Resolver<'_>) -> Result<(Action, Self), Refusal> {
        let fields = fields(text);
        let word = fields.first().copied().unwrap_or_default();
        let action = action(word).unwrap_or_else(|| {
            let reason = format!("'{}' is not an action", excerpt(word));
            Err(Refusal::malformed("action", reason))
        })?;
        let (protocol, [from, from_ports, arrow, to, to_ports]) = match fields[1..] {
            [] => {
                return Err(Refusal::unsupported(
                    "header",
                    "Snort's built-in rules are not supported",
                ));
            }
            [protocol] => (protocol, ["any", "any", "->", "any", "any"]),
            [protocol, a, b, c, d, e] => (protocol, [a, b, c, d, e]),
            _ => {
                let reason = "expected ACTION PROTOCOL ADDRESS PORT -> ADDRESS PORT";
                return Err(Refusal::malformed("header", reason));
            }
        };
        let name = protocol.to_ascii_lowercase();
        let app = match &*name {
            "http" | "http1" => Some(App::Http),
            "tls" | "ssl" => Some(App::Tls),
            "dns" => Some(App::Dns),
            _ => None,
        };
        let on_stream = name.strip_prefix("tcp-").map(|kind| kind == "stream");
        let protocol = match &*name {
            "ip" | "dns" => Protocol::Ip,
            "tcp" | "tcp-pkt" | "tcp-stream" | "http" | "http1" | "tls" | "ssl" => Protocol::Tcp,
            "udp" => Protocol::Udp,
            "icmp" => Protocol::Icmp,
            other => {
                let reason =
                    "only the protocols ip, tcp, udp, icmp, http, dns and tls are supported";
                return Err(Refusal::unsupported(other, reason));
            }
        };
        let is_two_way = match arrow {
            "->" => false,
            "<>" => true,
            "=>" => {
                return Err(Refusal::unsupported(
                    arrow,
                    "transactions are not supported",
                ));
            }
            _ => {
                return Err(Refusal::malformed(
                    "header",
                    "the direction must be -> or <>",
                ));
            }
        };
        let source = Side::parse(from, from_ports, resolver)?;
        let destination = Side::parse(to, to_ports, resolver)?;
        if protocol == Protocol::Icmp && (source.ports.is_some() || destination.ports.is_some()) {
            return Err(Refusal::unsupported("port", "ICMP has no ports"));
        }
        let header = Self {
            app,
            on_stream,
            protocol,
            source,
            destination,
            is_two_way,
        };
        Ok((action, header))
    }

    pub fn may_admit(&self, is_tcp: bool) -> bool {
        self.protocol == Protocol::Ip || (self.protocol == Protocol::Tcp) == is_tcp
    }

    /// Whether it names no protocol above TCP, and a port of mail but not the web's.
    pub fn is_for_mail(&self) -> bool {
        let has = |port| {
            self.destination
                .ports
                .as_ref()
                .is_some_and(|ports| ports.contains(port_key(port)))
        };
        self.app.is_none() && (has(25) || has(587)) && !has(80)
    }

    /// Whether it may admit TCP that goes to, or else comes from, a server's `port`.
    pub fn may_admit_port(&self, port: u16, to_server: bool) -> bool {
        let has = |side: &Side| {
            side.ports
                .as_ref()
                .is_none_or(|ports| ports.contains(port_key(port)))
        };
        let [own, other] = if to_server {
            [&self.destination, &self.source]
        } else {
            [&self.source, &self.destination]
        };
        self.may_admit(true) && (has(own) || self.is_two_way && has(other))
    }

    #[inline]
    pub fn admits(
        &self,
        &Context {
            ref ends,
            transport,
            standing,
        }: &Context,
    ) -> bool {
        let protocol = match transport {
            Transport::Tcp(_) => Protocol::Tcp,
            Transport::Udp => Protocol::Udp,
            Transport::Icmp(_) | Transport::IcmpV6(_) => Protocol::Icmp,
            Transport::Other(_) => Protocol::Ip,
        };
        if self.protocol != protocol && self.protocol != Protocol::Ip
            || self.app.is_some() && self.app != standing.app
        {
            return false;
        }
        let has_ports = transport.has_ports();
        let from = (ends.source, has_ports.then_some(ends.source_port));
        let to = (ends.destination, has_ports.then_some(ends.destination_port));
        let goes = |from, to| self.destination.admits(to) && self.source.admits(from);
        goes(from, to) || (self.is_two_way && goes(to, from))
    }
}

/// Splits at the spaces that are outside brackets.
fn fields(text: &str) -> Vec<&str> {
    let mut brackets = 0_isize;
    let is_separator = |letter: char| {
        brackets += isize::from(letter == '[') - isize::from(letter == ']');
        letter.is_whitespace() && brackets == 0
    };
    text.split(is_separator)
        .filter(|field| !field.is_empty())
        .collect()
}
