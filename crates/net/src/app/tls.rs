//! What a TLS handshake says in the clear: the server's name, the version and the certificates.

use std::io::Write;

use tls_parser::{
    TlsExtension, TlsMessage, TlsMessageHandshake, parse_tls_extension, parse_tls_message_handshake,
};
use x509_parser::nom::Parser;
use x509_parser::prelude::X509CertificateParser;

use super::buffer::Buffer;
use super::guess::Guess;
use super::losses::Loss;
use super::messages::{Messages, Stage};
use crate::App;
use crate::frame::Context;

const HANDSHAKE: u8 = 22;
const CHANGE_CIPHER: u8 = 20;
const DATA: u8 = 23;
const LONGEST_MESSAGE: usize = 128 << 10;

pub(super) fn guess(bytes: &[u8]) -> Guess {
    match bytes {
        [HANDSHAKE, 3, 0..=4, _, _, 1 | 2, ..] => Guess::Yes,
        [HANDSHAKE] | [HANDSHAKE, 3, ..] if bytes.len() < 6 => Guess::TooFew,
        _ => Guess::No,
    }
}

#[derive(Default)]
pub(super) struct Reader {
    /// As much as has come of the current record's header.
    header: ([u8; 5], usize),
    /// What is still to come of the record.
    left: usize,
    /// The start of a handshake message.
    held: Vec<u8>,
    /// As a rule writes it, such as `1.2`.
    version: &'static str,
    /// Handshake records can no longer be read. In TLS 1.3 a second hello may still follow.
    has_changed_cipher: bool,
    has_sent_data: bool,
}

impl Reader {
    pub fn is_encrypted(&self) -> bool {
        self.has_sent_data
    }

    pub fn memory(&self) -> usize {
        self.held.capacity()
    }

    pub fn read<'a>(
        &mut self,
        mut bytes: &'a [u8],
        context: Context,
        out: &mut Messages,
    ) -> Option<&'a [u8]> {
        while !bytes.is_empty() && !self.has_sent_data {
            let (header, filled) = &mut self.header;
            if self.left == 0 {
                header[*filled] = *bytes.split_off_first()?;
                *filled = (*filled + 1) % header.len();
                match *header {
                    _ if *filled > 0 => {}
                    [kind @ 20..=24, 3, _, high, low] => {
                        self.left = u16::from_be_bytes([high, low]).into();
                        self.has_changed_cipher |= kind == CHANGE_CIPHER;
                        self.has_sent_data = kind == DATA;
                    }
                    _ => {
                        out.lose(Loss::BadTls);
                        return Some(&[]);
                    }
                }
                continue;
            }
            let part = bytes.split_off(..self.left.min(bytes.len()))?;
            self.left -= part.len();
            if header[0] == HANDSHAKE && !self.has_changed_cipher {
                self.add_handshake(part, context, out);
            }
        }
        None
    }

    fn add_handshake(&mut self, part: &[u8], context: Context, out: &mut Messages) {
        let mut held = std::mem::take(&mut self.held);
        held.extend_from_slice(part);
        let mut rest = &held[..];
        while let &[kind, high, middle, low, ..] = rest {
            let len = 4 + u32::from_be_bytes([0, high, middle, low]) as usize;
            if len > LONGEST_MESSAGE {
                self.has_changed_cipher = true;
                return out.lose(Loss::BadTls);
            }
            let Some(message) = rest.split_off(..len) else {
                break;
            };
            if matches!(kind, 1 | 2 | 11) && self.add_message(message, context, out).is_none() {
                out.lose(Loss::BadTls);
            }
        }
        let used = held.len() - rest.len();
        if used < held.len() {
            held.drain(..used);
            self.held = held;
        }
    }

    fn add_message(&mut self, message: &[u8], context: Context, out: &mut Messages) -> Option<()> {
        let (_, TlsMessage::Handshake(parsed)) = parse_tls_message_handshake(message).ok()? else {
            return None;
        };
        let (mut version, mut extensions) = match parsed {
            TlsMessageHandshake::ClientHello(hello) => {
                (hello.version.0, hello.ext.unwrap_or_default())
            }
            TlsMessageHandshake::ServerHello(hello) => {
                (hello.version.0, hello.ext.unwrap_or_default())
            }
            TlsMessageHandshake::Certificate(own) => {
                out.begin(context, App::Tls, Stage::Late);
                out.add(Buffer::Payload, message);
                out.add(Buffer::Version, self.version.as_bytes());
                own.cert_chain
                    .iter()
                    .for_each(|link| out.add(Buffer::Certificate, link.data));
                return own
                    .cert_chain
                    .first()
                    .map_or(Some(()), |leaf| add_names(leaf.data, out));
            }
            _ => return None,
        };
        out.begin(context, App::Tls, Stage::Early);
        out.add(Buffer::Payload, message);
        // One that does not parse must not hide those after it.
        while let &[high, low, len_high, len_low, ..] = extensions
            && let Some(own) =
                extensions.split_off(..4 + usize::from(u16::from_be_bytes([len_high, len_low])))
        {
            match matches!([high, low], [0, 0 | 43]).then(|| parse_tls_extension(own)) {
                Some(Ok((_, TlsExtension::SNI(names)))) => names
                    .iter()
                    .take(1)
                    .for_each(|(_, name)| out.add(Buffer::ServerName, name)),
                Some(Ok((_, TlsExtension::SupportedVersions(all)))) => {
                    version = all
                        .iter()
                        .map(|own| own.0)
                        .find(|own| own >> 8 == 3)
                        .unwrap_or(version)
                }
                _ => {}
            }
        }
        self.version = ["ssl3", "1.0", "1.1", "1.2", "1.3"]
            .get(usize::from(version.wrapping_sub(0x300)))
            .unwrap_or(&"unknown");
        out.add(Buffer::Version, self.version.as_bytes());
        Some(())
    }
}

fn add_names(certificate: &[u8], out: &mut Messages) -> Option<()> {
    if ![Buffer::Subject, Buffer::Issuer, Buffer::Serial]
        .into_iter()
        .any(|buffer| out.wanted.iter().any(|own| own.has(buffer)))
    {
        return Some(());
    }
    let (_, parsed) = X509CertificateParser::new()
        .with_deep_parse_extensions(false)
        .parse(certificate)
        .ok()?;
    out.write(Buffer::Subject, |text| {
        _ = write!(text, "{}", parsed.subject())
    });
    out.write(Buffer::Issuer, |text| {
        _ = write!(text, "{}", parsed.issuer())
    });
    out.write(Buffer::Serial, |text| {
        text.extend(parsed.raw_serial_as_string().to_uppercase().bytes())
    });
    Some(())
}
