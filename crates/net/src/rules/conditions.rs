//! The conditions on a packet's headers and on its flow.

use super::numbers::{Comparison, integer};
use super::refusal::{Refusal, excerpt};
use crate::Transport;
use crate::frame::Context;

/// The conditions of `flow`. `None` admits either.
#[derive(Default)]
pub(super) struct Flow {
    pub to_server: Option<bool>,
    pub established: Option<bool>,
    pub on_stream: Option<bool>,
}

pub(super) enum Condition {
    /// Which byte of the ICMP header.
    Icmp(usize, Comparison),
    Protocol(Comparison),
    /// `mode` is `+`, `*`, `!` or `=`.
    Flags {
        flags: u8,
        ignored: u8,
        mode: char,
    },
    /// For the client and the server, and whether one of them is enough.
    Sent([bool; 2], bool, Comparison),
}

fn flag_bits(letters: &str) -> Option<u8> {
    let bit = |letter: char| match letter.to_ascii_uppercase() {
        '0' | '+' | '*' | '!' | ' ' => Some(0),
        '1' => Some(128),
        '2' => Some(64),
        own => "FSRPAUEC".find(own).map(|place| 1 << place),
    };
    letters
        .chars()
        .try_fold(0, |bits, letter| Some(bits | bit(letter)?))
}

impl Condition {
    pub fn parse(keyword: &str, value: &str) -> Option<Self> {
        Some(match keyword {
            "itype" | "icode" => Self::Icmp((keyword == "icode").into(), Comparison::parse(value)?),
            "ip_proto" => {
                let (sign, name) = value.split_at(value.find(char::is_alphanumeric)?);
                let names = [
                    ("icmp", 1),
                    ("igmp", 2),
                    ("tcp", 6),
                    ("udp", 17),
                    ("ipv6", 41),
                    ("gre", 47),
                    ("esp", 50),
                    ("ah", 51),
                    ("ipv6-icmp", 58),
                    ("ospf", 89),
                    ("pim", 103),
                    ("sctp", 132),
                ];
                let number = integer(name).or(names
                    .iter()
                    .find(|(own, _)| own.eq_ignore_ascii_case(name))
                    .map(|own| own.1))?;
                Self::Protocol(Comparison::parse(&format!("{sign}{number}"))?)
            }
            "flags" => {
                let (flags, ignored) = value.split_once(',').unwrap_or((value, ""));
                Self::Flags {
                    flags: flag_bits(flags)?,
                    ignored: flag_bits(ignored)?,
                    mode: flags
                        .chars()
                        .find(|own| "+*!".contains(*own))
                        .unwrap_or('='),
                }
            }
            _ => {
                let (side, size) = value.split_once(',')?;
                let sides = match side.trim() {
                    "client" => [true, false],
                    "server" => [false, true],
                    "both" | "either" => [true; 2],
                    _ => return None,
                };
                Self::Sent(
                    sides,
                    side.trim() != "both",
                    Comparison::parse(&size.replace(',', ""))?,
                )
            }
        })
    }

    pub fn needs_packet(&self) -> bool {
        matches!(self, Self::Icmp(..) | Self::Flags { .. })
    }

    pub fn holds(&self, context: &Context) -> bool {
        match (self, context.transport) {
            (Self::Icmp(index, wanted), Transport::Icmp(own) | Transport::IcmpV6(own)) => {
                wanted.admits(own[*index].into())
            }
            (Self::Protocol(wanted), own) => wanted.admits(own.number().into()),
            (
                &Self::Flags {
                    flags,
                    ignored,
                    mode,
                },
                Transport::Tcp(tcp),
            ) => match (mode, tcp.flags & !ignored) {
                ('+', own) => own & flags == flags,
                ('*', own) => own & flags != 0,
                ('!', own) => own & flags != flags,
                (_, own) => own == flags,
            },
            (Self::Sent(sides, is_either, wanted), Transport::Tcp(_)) => {
                let mut fits = (0..2)
                    .filter(|&side| sides[side])
                    .map(|side| wanted.admits(context.standing.sent[side] as usize));
                if *is_either {
                    fits.any(|own| own)
                } else {
                    fits.all(|own| own)
                }
            }
            _ => false,
        }
    }
}

pub(super) fn parse_flow(value: &str, flow: &mut Flow) -> Result<(), Refusal> {
    for word in value.to_ascii_lowercase().split(',').map(str::trim) {
        let (slot, wanted) = match word {
            "to_server" | "from_client" => (&mut flow.to_server, true),
            "to_client" | "from_server" => (&mut flow.to_server, false),
            "established" => (&mut flow.established, true),
            "not_established" => (&mut flow.established, false),
            "only_stream" => (&mut flow.on_stream, true),
            "no_stream" => (&mut flow.on_stream, false),
            "stateless" => continue,
            "no_frag" | "only_frag" => {
                return Err(Refusal::unsupported(
                    "flow",
                    format!("{word} is not supported"),
                ));
            }
            _ => {
                let reason = format!("'{}' is not an option of flow", excerpt(word));
                return Err(Refusal::malformed("flow", reason));
            }
        };
        if slot.replace(wanted) == Some(!wanted) {
            return Err(Refusal::malformed(
                "flow",
                format!("{word} contradicts an earlier option"),
            ));
        }
    }
    Ok(())
}
