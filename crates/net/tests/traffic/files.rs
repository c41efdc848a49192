//! Builds capture files without the crate's writer, and reads them with its reader.

use bloomgrep::{Error, Input};
use bloomgrep_net::CaptureReader;

use crate::build::{Sent, join};

#[derive(Clone, Copy)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    /// Fields, each as its value and its size in bytes.
    pub fn pack(self, fields: &[(u64, usize)]) -> Vec<u8> {
        let bytes = |&(value, size): &(u64, usize)| match self {
            Self::Little => value.to_le_bytes()[..size].to_vec(),
            Self::Big => value.to_be_bytes()[8 - size..].to_vec(),
        };
        fields.iter().flat_map(bytes).collect()
    }

    pub fn words(self, words: &[u64]) -> Vec<u8> {
        self.pack(&words.iter().map(|&word| (word, 4)).collect::<Vec<_>>())
    }

    pub fn pcap(self, nanos: bool, link: u64, frames: &[Sent]) -> Vec<u8> {
        let magic = if nanos { 0xa1b2_3c4d } else { 0xa1b2_c3d4 };
        let mut file = self.pack(&[(magic, 4), (2, 2), (4, 2), (0, 8), (1 << 18, 4), (link, 4)]);
        for sent in frames {
            let ticks = u64::from(sent.time.subsec_nanos()) / if nanos { 1 } else { 1000 };
            let (len, wire_len) = (sent.data.len() as u64, sent.wire_len.into());
            file.extend(self.words(&[sent.time.as_secs(), ticks, len, wire_len]));
            file.extend(&sent.data);
        }
        file
    }

    pub fn block(self, kind: u64, parts: &[&[u8]]) -> Vec<u8> {
        let body: Vec<_> = parts.iter().flat_map(|part| aligned(part)).collect();
        let len = body.len() as u64 + 12;
        join(&[&self.words(&[kind, len]), &body, &self.words(&[len])])
    }

    pub fn option(self, code: u64, value: &[u8]) -> Vec<u8> {
        let head = self.pack(&[(code, 2), (value.len() as u64, 2)]);
        join(&[&head, &aligned(value)])
    }

    pub fn section(self) -> Vec<u8> {
        let fields = self.pack(&[(0x1a2b_3c4d, 4), (1, 2), (0, 2), (u64::MAX, 8)]);
        self.block(0x0a0d_0d0a, &[&fields])
    }

    pub fn interface(self, link: u16, options: &[u8]) -> Vec<u8> {
        self.block(1, &[&self.pack(&[(link.into(), 2), (0, 6)]), options])
    }

    pub fn packet(self, interface: u64, ticks: u64, sent: &Sent, options: &[u8]) -> Vec<u8> {
        let (len, wire_len) = (sent.data.len() as u64, sent.wire_len.into());
        let fields = self.words(&[interface, ticks >> 32, ticks, len, wire_len]);
        self.block(6, &[&fields, &sent.data, options])
    }
}

fn aligned(bytes: &[u8]) -> Vec<u8> {
    join(&[bytes, &[0; 3][..bytes.len().wrapping_neg() % 4]])
}

pub fn pcapng(frames: &[Sent]) -> Vec<u8> {
    let (order, mut links) = (Order::Little, Vec::new());
    let mut file = order.section();
    for sent in frames {
        if !links.contains(&sent.link_type) {
            links.push(sent.link_type);
            file.extend(order.interface(sent.link_type, &order.option(9, &[9])));
        }
        let id = links.iter().position(|&link| link == sent.link_type);
        file.extend(order.packet(id.unwrap() as u64, sent.time.as_nanos() as u64, sent, &[]));
    }
    file
}

/// The frames up to the first error.
pub fn read(input: Input) -> (Vec<Sent>, Option<Error>) {
    let mut frames = Vec::new();
    let result = CaptureReader::open(input).and_then(|mut reader| {
        while let Some(frame) = reader.next_frame()? {
            frames.push(Sent {
                time: frame.time,
                link_type: frame.link_type,
                data: frame.data.to_vec(),
                wire_len: frame.wire_len,
            });
        }
        Ok(())
    });
    (frames, result.err())
}

pub fn read_whole(file: &[u8]) -> Vec<Sent> {
    let (frames, error) = read(Input::bytes(file));
    assert!(error.is_none(), "{error:?}");
    frames
}
