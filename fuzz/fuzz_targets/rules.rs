//! Reads any bytes as rules, and runs them on a payload, whole and in segments.
//!
//! An input is the rules, a NUL and the payload. Without a NUL it is both. A first line that
//! starts with `$` sets a variable. With no rules, the payload goes to every parser of messages.
#![no_main]

use std::io;
use std::time::Duration;

use bloomgrep::{Input, Matcher};
use bloomgrep_net::{
    Current, Event, Frame, Inspector, Observer, Options, RuleSet, Signatures, Tcp, Variables,
};

const RAW_IP: u16 = 101;

struct Discard;

impl Observer for Discard {
    fn event(&mut self, _: &Event<'_>) -> io::Result<()> {
        Ok(())
    }
}

/// An IPv4 packet from 10.0.0.1 to 192.0.2.1.
fn packet(protocol: u8, header: &[u8], payload: &[u8]) -> Vec<u8> {
    let len = ((20 + header.len() + payload.len()) as u16).to_be_bytes();
    let ip = [0x45, 0, len[0], len[1], 0, 0, 0, 0, 64, protocol, 0, 0];
    [&ip[..], &[10, 0, 0, 1, 192, 0, 2, 1], header, payload].concat()
}

fn segment(offset: usize, payload: &[u8]) -> Vec<u8> {
    let rest = [0, 0, 0, 0, 0x50, Tcp::ACK, 255, 255, 0, 0, 0, 0];
    let header = [&[4, 0, 0, 80][..], &(offset as u32).to_be_bytes(), &rest].concat();
    packet(6, &header, payload)
}

/// Names a buffer of each kind of message, so that every parser runs to its end.
const READERS: &str = r#"
alert http any any -> any any (http.uri; content:"a"; http.host; content:"a"; http.start; content:"a";)
alert http any any -> any any (http.header; content:"a"; http.header_names; content:"a"; file.data; content:"a";)
alert dns any any -> any any (dns.query; content:"a";)
alert tls any any -> any any (tls.sni; content:"a";)
alert tls any any -> any any (tls.cert_subject; content:"a"; tls.cert_issuer; content:"a"; tls.cert_serial; content:"a";)
"#;

fn packets(payload: &[u8]) -> [Vec<u8>; 5] {
    let len = (8 + payload.len() as u16).to_be_bytes();
    let (first, second) = (payload.len() / 3, payload.len() * 2 / 3);
    [
        packet(17, &[4, 0, 0, 53, len[0], len[1], 0, 0], payload),
        packet(1, &[8, 0, 0, 0, 0, 0, 0, 0], payload),
        segment(0, &payload[..first]),
        segment(second, &payload[second..]),
        segment(first, &payload[first..second]),
    ]
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut parts = data.splitn(2, |&byte| byte == 0);
    let text = parts.next().unwrap_or_default();
    let payload = parts.next().unwrap_or(text);

    let mut variables = Variables::default();
    if text.starts_with(b"$") {
        let line = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let _ = variables.set(&String::from_utf8_lossy(line));
    }
    let Ok(rules) = RuleSet::load(
        vec![Input::bytes(if text.is_empty() {
            READERS.as_bytes()
        } else {
            text
        })],
        &variables,
        Matcher::builder(),
    ) else {
        return;
    };
    let (current, options) = (Current::new(Signatures::rules(rules)), Options::default());
    let mut inspector = Inspector::new(&current, &options);
    for data in packets(&payload[..payload.len().min(60_000)]) {
        inspector.push(&Frame {
            time: Duration::ZERO,
            link_type: RAW_IP,
            data: &data,
            wire_len: data.len() as u32,
        });
    }
    inspector.finish(&mut Discard).unwrap();
});
