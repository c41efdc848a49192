//! The first step, in order: frames are decoded and reassembled into batches.

use std::ops::Range;

use super::batch::{Batch, Record};
use super::clock::Clock;
use super::{Current, Options, Summary};
use crate::app::Loss;
use crate::tcp::{Address, Consumer, Flows, Place, Role, Settings};
use crate::{Decoder, Frame, Packet, Tcp, Transport, dns};

/// The most flows that are fetched together.
const GROUP: usize = 32;

pub(super) struct Intake<'a> {
    current: &'a Current,
    options: &'a Options,
    decoder: Decoder,
    flows: Flows,
    clock: Clock,
    /// The batch's last frames wait for their flows to reach the cache. Each has a place in `payloads`.
    waiting: Vec<Range<usize>>,
    addresses: Vec<Option<Address>>,
    payloads: Vec<u8>,
    summary: Summary,
}

impl<'a> Intake<'a> {
    pub fn new(current: &'a Current, options: &'a Options) -> Self {
        Self {
            current,
            options,
            decoder: Decoder::new(options.memory / 8),
            flows: Flows::new(Settings {
                context: 0,
                reassemble: !options.per_packet,
                dns: false,
                has_rules: false,
                memory: usize::try_from(options.memory / 8 * 5).unwrap_or(usize::MAX),
            }),
            clock: Clock::default(),
            waiting: Vec::new(),
            addresses: Vec::new(),
            payloads: Vec::new(),
            summary: Summary::default(),
        }
    }

    fn begin(&mut self, batch: &mut Batch) {
        let (signatures, settings) = (self.current.get(), &mut self.flows.settings);
        settings.context = settings.context.max(signatures.context());
        settings.dns = signatures.reads_dns();
        let wanted = signatures.wanted_buffers();
        (
            settings.has_rules,
            batch.reads_messages,
            batch.messages.wanted,
        ) = (
            wanted.is_some(),
            wanted.is_some(),
            wanted.unwrap_or_default(),
        );
        (batch.reads_payloads, batch.skips_payloads) =
            (signatures.reads_payloads(), !signatures.reads_payloads());
        batch.wants_ends = self.options.longest;
        batch.signatures = Some(signatures);
    }

    #[inline(always)]
    pub fn push(&mut self, frame: &Frame<'_>, batch: &mut Batch) {
        if batch.signatures.is_none() {
            self.begin(batch);
        }
        self.summary.frames += 1;
        self.summary.bytes += frame.data.len() as u64;
        let start = batch.kept.len();
        if self.options.keep_frames {
            batch.kept.extend_from_slice(frame.data);
        }
        let (decoded, first) = (self.decoder.decode(frame), self.payloads.len());
        let mut address = None;
        match &decoded {
            Err(skip) => self.summary.count_skip(*skip),
            Ok(packet) => {
                self.payloads.extend_from_slice(packet.payload);
                self.summary.cut_bytes += u64::from(packet.missing);
                let settings = &self.flows.settings;
                if settings.has_rules || settings.reassemble && moves_stream(packet) {
                    address = Some(self.flows.address(packet));
                }
            }
        }
        let packet = decoded.ok().map(|packet| Packet {
            payload: &[],
            ..packet
        });
        batch.records.push(Record {
            time: frame.time,
            now: self.clock.advance(frame.time),
            link_type: frame.link_type,
            wire_len: frame.wire_len,
            data: start..batch.kept.len(),
            packet,
            role: Role::default(),
            fragment_of: self.decoder.fragment_of,
        });
        self.addresses.push(address);
        self.waiting.push(first..self.payloads.len());
        if self.waiting.len() == GROUP || self.payloads.len() > 32 << 10 {
            self.reassemble(batch);
        }
    }

    #[inline(never)]
    fn reassemble(&mut self, batch: &mut Batch) {
        self.flows.prefetch(self.addresses.iter().flatten());
        // The flows add to the batch while its records are written.
        let mut records = std::mem::take(&mut batch.records);
        let waiting = records[batch.followed as usize..]
            .iter_mut()
            .zip(&self.waiting);
        for ((record, payload), address) in waiting.zip(&self.addresses) {
            if let Some(bare) = record.packet {
                let role = &mut record.role;
                let packet = Packet {
                    payload: &self.payloads[payload.clone()],
                    ..bare
                };
                if let Some(address) = address {
                    *role = self.flows.follow((&packet, address), record.now, batch);
                }
                if is_unread_tunnel(&packet) {
                    batch.messages.losses.add(Loss::Tunnel, 1);
                }
                match role.place {
                    place if self.flows.settings.has_rules => {
                        add_for_rules(&packet, place, role.is_encrypted, batch)
                    }
                    Place::Stream(_) => {}
                    Place::Alone if packet.payload.is_empty() => {}
                    Place::Alone => {
                        batch.add_payload(packet.payload, 0);
                        batch.inspected_bytes += packet.payload.len() as u64;
                        if self.flows.settings.dns {
                            add_lone_dns(&packet, batch);
                        }
                    }
                }
            }
            batch.followed += 1;
        }
        batch.records = records;
        self.waiting.clear();
        self.addresses.clear();
        self.payloads.clear();
    }

    /// Ends a batch, which carries the counts so far with it.
    pub fn seal(&mut self, batch: &mut Batch) {
        self.reassemble(batch);
        self.summary.inspected_bytes += batch.inspected_bytes;
        self.summary.malformed_dns += batch.malformed_dns;
        self.summary.losses.take_from(&mut batch.messages.losses);
        batch.summary = self.summary();
    }

    /// Ends the last batch, which gets the messages that were left unfinished.
    pub fn finish(&mut self, batch: &mut Batch) {
        if batch.signatures.is_none() {
            self.begin(batch);
        }
        self.reassemble(batch);
        batch.wants_ends = false;
        self.flows.finish(batch);
        self.seal(batch);
        batch.summary.lost_fragments += self.decoder.held_fragments();
    }

    fn summary(&self) -> Summary {
        Summary {
            flows: self.flows.counts.flows,
            streams: self.flows.counts,
            lost_fragments: self.decoder.abandoned_fragments(),
            ..self.summary
        }
    }
}

/// A bare acknowledgement changes nothing in a stream.
fn moves_stream(packet: &Packet<'_>) -> bool {
    let Transport::Tcp(tcp) = packet.transport else {
        return false;
    };
    !packet.payload.is_empty() || tcp.has(Tcp::SYN | Tcp::FIN | Tcp::RST)
}

fn add_lone_dns(packet: &Packet<'_>, batch: &mut Batch) {
    match packet.transport {
        _ if !dns::is_dns(&packet.ends) || packet.payload.len() <= 2 => {}
        Transport::Tcp(_) => {
            dns::framed(packet.payload).for_each(|(at, message)| batch.dns(at as i64, message))
        }
        _ => batch.dns(0, packet.payload),
    }
}

/// Gives each packet one piece that is its whole payload, so that rules for packets see it.
fn add_for_rules(packet: &Packet<'_>, place: Place, is_encrypted: bool, batch: &mut Batch) {
    let frame = batch.followed;
    if let Place::Alone = place {
        batch.inspected_bytes += packet.payload.len() as u64;
    }
    match (batch.pieces.last_mut(), place) {
        _ if !batch.reads_payloads || is_encrypted && !packet.payload.is_empty() => {}
        (Some(own), _) if own.frame == frame && own.new.len() == packet.payload.len() => {
            own.is_payload = true
        }
        (_, Place::Stream(offset)) => batch.add_payload(packet.payload, offset),
        (_, Place::Alone) => batch.add_payload(packet.payload, 0),
    }
}

/// GRE of an unknown kind, ESP and L2TP; or GTP, L2TP, Teredo and IPsec over UDP.
#[inline]
fn is_unread_tunnel(packet: &Packet<'_>) -> bool {
    match packet.transport {
        Transport::Other(number) => matches!(number, 47 | 50 | 115),
        Transport::Udp => matches!(packet.ends.destination_port, 1701 | 2152 | 3544 | 4500),
        _ => false,
    }
}
