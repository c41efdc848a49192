//! Inspects any bytes as a capture, as frames, or as a script of TCP segments and fragments.
//!
//! An input's first byte chooses which, and sets the options. A plain script sends parts of one
//! text, so its matches are checked against a naive search.
#![no_main]

use std::io;
use std::sync::LazyLock;
use std::time::Duration;

use bloomgrep::{Input, Matcher};
use bloomgrep_net::{
    CaptureFormat, CaptureWriter, Current, Event, Frame, Inspector, Observer, Options, Signatures,
    Tcp, Verdict, inspect_captures,
};

const RAW_IP: u16 = 101;
const LINK_TYPES: [u16; 8] = [0, 1, 9, RAW_IP, 104, 108, 113, 276];
/// Of two that start at one byte, the longer comes later.
const PATTERNS: [&str; 6] = ["a", "ab", "abba", "abbabaab", "baababbabaababba", "a.b"];

static LIST: LazyLock<Current> = LazyLock::new(|| {
    let matcher = || Matcher::new(PATTERNS).unwrap();
    Current::new(Signatures::list(matcher(), Some(matcher())))
});

#[derive(Default)]
struct Hits(Vec<(i64, u64)>);

impl Observer for Hits {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.0.push((event.offset, event.pattern_id));
        Ok(())
    }

    fn frame(&mut self, frame: &Frame<'_>, _: Verdict) -> io::Result<()> {
        // A time past what the format holds is an error, and no fault.
        let _ = CaptureWriter::new(io::sink(), CaptureFormat::PcapNg).write(frame);
        Ok(())
    }
}

/// Each frame is the seconds since the last, its link type, its bytes, and how many are cut off.
fn inspect(frames: impl IntoIterator<Item = (u8, u16, Vec<u8>, u8)>, options: &Options) -> Hits {
    let (mut inspector, mut hits) = (Inspector::new(&LIST, options), Hits::default());
    let mut time = Duration::ZERO;
    for (number, (seconds, link_type, data, cut)) in frames.into_iter().enumerate() {
        time += Duration::from_secs(seconds.into());
        inspector.push(&Frame {
            time,
            link_type,
            data: &data[..data.len().saturating_sub(cut.into())],
            wire_len: data.len() as u32,
        });
        if number % 7 == 6 {
            inspector.flush(&mut hits).unwrap();
        }
    }
    inspector.finish(&mut hits).unwrap();
    hits
}

/// Frames of any content, each after three bytes that describe it.
fn frames(mut input: &[u8], options: &Options) {
    let frames = std::iter::from_fn(|| {
        let (&[kind, cut, len], rest) = input.split_first_chunk()?;
        let data;
        (data, input) = rest.split_at(rest.len().min(len.into()));
        Some((
            kind >> 3,
            LINK_TYPES[usize::from(kind & 7)],
            data.to_vec(),
            cut,
        ))
    });
    inspect(frames, options);
}

/// The Thue-Morse sequence, in which the patterns overlap often.
fn text(start: usize, len: usize) -> Vec<u8> {
    (start..start + len)
        .map(|at| b'a' + (at.count_ones() & 1) as u8)
        .collect()
}

fn segment(ports: [u8; 2], sequence: u32, flags: u8, payload: &[u8]) -> Vec<u8> {
    let (ports, rest) = (
        [0, ports[0], 0, ports[1]],
        [0, 0, 0, 0, 0x50, flags, 9, 9, 0, 0, 0, 0],
    );
    [&ports[..], &sequence.to_be_bytes(), &rest, payload].concat()
}

/// A host's packet to itself, at `place` units of eight bytes in its datagram.
fn ip(is_v6: bool, id: u16, place: u16, more: bool, body: &[u8]) -> Vec<u8> {
    let (len, more) = (body.len() as u16, u16::from(more));
    let header: &[u16] = if is_v6 {
        &[
            &[0x6000, 0, len + 8, 0x2c40][..],
            &[1; 16],
            &[0x0600, place << 3 | more, 0, id],
        ]
        .concat()
    } else {
        &[
            0x4500,
            len + 20,
            id,
            more << 13 | place,
            0x4006,
            0,
            1,
            1,
            1,
            1,
        ]
    };
    let header = header.iter().flat_map(|word| word.to_be_bytes());
    header.chain(body.iter().copied()).collect()
}

/// Any flags, sequence numbers and fragments, on a few ports and ids.
fn wild_script(input: &[u8], options: &Options) {
    let step = |&[kind, flags, high, low, len, place, seconds, cut]: &[u8; 8]| {
        let ports = [[1, 53], [53, 1], [2, 3], [3, 2]][usize::from(kind & 3)];
        let sequence = u32::from_be_bytes([high & 0xf0, 0, high & 15, low]).wrapping_sub(100);
        // Parts of the input itself, so that a stream can hold DNS messages.
        let payload = &input[input.len().saturating_sub(len.into())..];
        let body = segment(ports, sequence, flags, payload);
        let (is_v6, id, more) = (kind & 4 != 0, u16::from(kind >> 6), kind & 8 != 0);
        let place = u16::from(place) << (u16::from(kind >> 4 & 1) * 5);
        (seconds, RAW_IP, ip(is_v6, id, place, more, &body), cut)
    };
    inspect(input.as_chunks().0.iter().map(step), options);
}

/// Parts of one text, across a sequence wrap, whole or in fragments that come last first.
fn plain_script(input: &[u8], is_v6: bool, longest: bool) {
    let origin = u32::MAX - 99;
    let mut packets = vec![ip(
        is_v6,
        0,
        0,
        false,
        &segment([1, 2], origin - 1, Tcp::SYN, &[]),
    )];
    let mut seen = [0; 512];
    for (id, &[start, len, size]) in (1..1000).zip(input.as_chunks().0) {
        let payload = text(start.into(), len.into());
        seen[start.into()..][..payload.len()].copy_from_slice(&payload);
        let body = segment(
            [1, 2],
            origin.wrapping_add(start.into()),
            Tcp::ACK,
            &payload,
        );
        let units = usize::from(size) + 1;
        for (n, part) in body.chunks(units * 8).enumerate().rev() {
            let more = (n + 1) * units * 8 < body.len();
            packets.push(ip(is_v6, id, (n * units) as u16, more, part));
        }
    }
    let mut expected = Vec::new();
    for at in 0..seen.len() {
        let is_here = |id: &usize| seen[at..].starts_with(PATTERNS[id - 1].as_bytes());
        let ids = (1..=PATTERNS.len()).rev().filter(is_here);
        let ids = ids.take(if longest { 1 } else { usize::MAX });
        expected.extend(ids.map(|id| (at as i64, id as u64)));
    }
    let options = Options {
        longest,
        ..Options::default()
    };
    let frames = packets.into_iter().map(|packet| (0, RAW_IP, packet, 0));
    let Hits(mut hits) = inspect(frames, &options);
    hits.sort_unstable();
    expected.sort_unstable();
    assert_eq!(hits, expected);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&mode, input)) = input.split_first() else {
        return;
    };
    let bit = |number: u8| mode >> number & 1 == 1;
    let options = Options {
        longest: bit(2),
        per_packet: bit(3),
        block_flows: bit(4),
        keep_frames: bit(5),
        memory: if bit(6) { 32 << 10 } else { 64 << 20 },
        ..Options::default()
    };
    match mode & 3 {
        0 => {
            let inputs = vec![Input::bytes(input).memory(64 << 20)];
            inspect_captures(inputs, &LIST, &options, &mut Hits::default()).unwrap();
        }
        1 => frames(input, &options),
        2 => wild_script(input, &options),
        _ => plain_script(input, bit(3), options.longest),
    }
});
