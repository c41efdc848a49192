//! One conversation: who began it, and what each side has sent.

use bloomgrep_filters::{prefetch, prefetch_whole};

use super::consumer::Consumer;
use super::counts::Counts;
use super::direction::Direction;
use super::key::FlowKey;
use super::messages::Messages;
use super::settings::Settings;
use crate::app::{Conversation, read_datagram};
use crate::frame::{Context, Standing};
use crate::{App, Packet, Tcp, Transport, dns};

/// The bytes beside holes that one direction may keep.
const HOLE_MEMORY: usize = 16 << 20;
/// After a close, data this far from the stream belongs to a connection whose SYN was missed.
const STRAY: i64 = 16 << 20;

/// Where a payload belongs.
#[derive(Clone, Copy, Default)]
pub(crate) enum Place {
    #[default]
    Alone,
    Stream(i64),
}

#[derive(Clone, Copy, PartialEq)]
enum Handshake {
    Unseen,
    Asked,
    Answered,
    Done,
}

/// What the table knows of a packet.
#[derive(Clone, Copy, Default)]
pub(crate) struct Role {
    pub standing: Standing,
    pub place: Place,
    /// No packet of the flow went its way before.
    pub is_first: bool,
    /// The offset at which its side last began to speak.
    pub turn_start: i64,
    /// The flow's handshake was seen.
    pub is_from_start: bool,
    pub is_encrypted: bool,
}

pub(super) struct Flow {
    pub key: FlowKey,
    /// Changes when a new connection reuses the ports.
    pub id: u64,
    pub client: usize,
    /// Which sides have sent a packet.
    pub has_sent: [bool; 2],
    handshake: Handshake,
    conversation: Option<Box<Conversation>>,
    /// For a flow that has no conversation.
    app: Option<App>,
    was_reset: bool,
    /// Its conversation has been read to the end, and dropped.
    is_read: bool,
    /// The table's clock and packet count at the last packet.
    pub seen_at: (u64, u64),
    /// What the table has counted of its memory.
    pub charge: usize,
    directions: [Direction; 2],
}

impl Flow {
    pub fn new(key: FlowKey, client: usize, counts: &mut Counts) -> Self {
        counts.flows += 1;
        Self {
            key,
            id: counts.flows,
            client,
            has_sent: [false; 2],
            handshake: Handshake::Unseen,
            conversation: None,
            app: None,
            was_reset: false,
            is_read: false,
            seen_at: (0, 0),
            charge: 0,
            directions: Default::default(),
        }
    }

    /// Starts loading what the next packet from `side` will need.
    #[inline]
    pub fn prefetch(&self, side: usize) {
        let tail = self.directions[side].runs.tail();
        prefetch(tail, 0);
        prefetch(tail, tail.len().saturating_sub(1));
        if let Some(own) = &self.conversation {
            prefetch_whole::<Conversation>(own);
        }
    }

    pub fn is_closed(&self) -> bool {
        self.was_reset || self.directions.iter().all(|side| side.end.is_some())
    }

    /// Whether forgetting it could lose a match.
    pub fn is_in_progress(&self) -> bool {
        let is_open = |side: &Direction| !side.runs.is_empty() && !side.is_complete();
        !self.was_reset && self.directions.iter().any(is_open)
    }

    #[inline]
    pub fn heap_memory(&self, context: usize) -> usize {
        let memory = |side: &Direction| {
            side.runs.memory(context) + side.dns.as_ref().map_or(0, |dns| dns.memory())
        };
        self.directions.iter().map(memory).sum::<usize>()
            + self.conversation.as_ref().map_or(0, |own| own.memory())
    }

    pub fn end(&mut self, counts: &mut Counts, consumer: &mut impl Consumer) {
        if let (Some(mut conversation), Some(out)) = (self.conversation.take(), consumer.messages())
        {
            [self.client, 1 - self.client]
                .into_iter()
                .for_each(|side| conversation.end(side, out));
        }
        (0..2).for_each(|side| self.end_direction(side, counts, consumer));
    }

    fn end_direction(&mut self, side: usize, counts: &mut Counts, consumer: &mut impl Consumer) {
        let direction = std::mem::take(&mut self.directions[side]);
        if !direction.runs.is_empty() {
            consumer.ended(direction.id);
        }
        counts.hole_bytes += direction.missing();
        counts.unread_dns_bytes += direction.dns.map_or(0, |messages| messages.unread());
    }

    /// Follows a packet for rules, which also ask how its flow stands and for its messages.
    pub fn converse(
        &mut self,
        (packet, side): (&Packet<'_>, usize),
        settings: &Settings,
        counts: &mut Counts,
        consumer: &mut impl Consumer,
    ) -> Role {
        let is_encrypted = self
            .conversation
            .as_ref()
            .is_some_and(|own| own.is_encrypted(side));
        let mut place = Place::Alone;
        if let Transport::Tcp(tcp) = packet.transport {
            consumer.encrypted(is_encrypted);
            if settings.reassemble {
                // No rule sees encrypted bytes, so none need be kept.
                let context = if is_encrypted { 0 } else { settings.context };
                place = self.segment(
                    (packet, tcp, side),
                    &Settings {
                        context,
                        ..*settings
                    },
                    counts,
                    consumer,
                );
            }
            self.shake_hands(tcp, side);
        }
        let is_first = !std::mem::replace(&mut self.has_sent[side], true);
        let sent = |side: usize| {
            let own = &self.directions[side];
            (own.runs.end() + i64::from(own.id != 0) + i64::from(own.end.is_some())) as u32
        };
        let mut standing = Standing {
            flow: self.id,
            to_server: side == self.client,
            app: None,
            sent: [self.client, 1 - self.client].map(sent),
            established: match packet.transport {
                Transport::Tcp(_) => matches!(self.handshake, Handshake::Unseen | Handshake::Done),
                _ => self.has_sent == [true; 2],
            },
        };
        if let Some(out) = consumer.messages() {
            self.read_messages(
                (packet, side),
                Context {
                    ends: packet.ends,
                    transport: packet.transport,
                    standing,
                },
                place,
                out,
            );
        }
        standing.app = self.conversation.as_ref().map_or(self.app, |own| own.app());
        let turn_start = self
            .conversation
            .as_ref()
            .map_or(0, |own| own.turn_start(side));
        if self.conversation.is_some() && self.directions.iter().all(Direction::is_complete) {
            // A closed flow is kept for a while, only to tell repeats from a new connection.
            (self.conversation, self.app, self.is_read) = (None, standing.app, true);
            self.directions
                .iter_mut()
                .for_each(|own| own.runs.drop_ends());
        }
        Role {
            standing,
            place,
            is_first,
            turn_start,
            is_from_start: self.handshake == Handshake::Done,
            is_encrypted,
        }
    }

    fn shake_hands(&mut self, tcp: Tcp, side: usize) {
        self.handshake = match (self.handshake, tcp.has(Tcp::SYN), tcp.has(Tcp::ACK)) {
            (Handshake::Unseen, true, false) => Handshake::Asked,
            (Handshake::Unseen | Handshake::Asked, true, true) => Handshake::Answered,
            // An answer with data shows that the capture lost a part of the handshake.
            (Handshake::Asked, false, true) if side != self.client && !tcp.has(Tcp::RST) => {
                Handshake::Done
            }
            (Handshake::Answered, false, true) if !tcp.has(Tcp::RST) => Handshake::Done,
            (same, ..) => same,
        };
    }

    fn read_messages(
        &mut self,
        (packet, side): (&Packet<'_>, usize),
        context: Context,
        place: Place,
        out: &mut crate::app::Messages,
    ) {
        match (packet.transport, place) {
            (Transport::Udp, _) if read_datagram(packet.payload, context, out) => {
                self.app = Some(App::Dns)
            }
            (Transport::Tcp(_), Place::Stream(offset)) => {
                let direction = &self.directions[side];
                let is_repeat = self.conversation.is_none()
                    && self.is_read
                    && offset < direction.end.unwrap_or(0);
                if !packet.payload.is_empty() && !is_repeat {
                    self.conversation.get_or_insert_default().add(
                        (side, context),
                        (direction.start.unwrap_or(offset), offset),
                        packet.payload,
                        out,
                    );
                }
                if let Some(own) = self
                    .conversation
                    .as_mut()
                    .filter(|_| direction.is_complete())
                {
                    own.end(side, out);
                }
            }
            (Transport::Tcp(tcp), Place::Alone) => {
                // Each payload that is searched alone is a stream of its own.
                if !tcp.has(Tcp::RST) {
                    self.conversation.insert(Box::default()).add(
                        (side, context),
                        (0, 0),
                        packet.payload,
                        out,
                    );
                }
                self.conversation
                    .iter_mut()
                    .for_each(|own| (0..2).for_each(|side| own.end(side, out)));
            }
            _ => {}
        }
    }

    /// Follows one TCP packet. Returns the offset of its payload in the stream.
    #[inline]
    pub fn segment(
        &mut self,
        (packet, tcp, side): (&Packet<'_>, Tcp, usize),
        settings: &Settings,
        counts: &mut Counts,
        consumer: &mut impl Consumer,
    ) -> Place {
        if tcp.has(Tcp::RST) {
            self.was_reset = true;
            (self.directions.iter()).for_each(|direction| consumer.ended(direction.id));
            return Place::Alone;
        }
        let sequence = tcp.sequence.wrapping_add(u32::from(tcp.has(Tcp::SYN)));
        let direction = &self.directions[side];
        if tcp.has(Tcp::SYN) {
            self.open((packet, tcp, side), sequence, counts, consumer);
        } else if direction.id == 0 {
            self.begin_direction(side, sequence, counts);
        } else if let Some(origin) = direction.confirmed_origin(sequence) {
            self.end_direction(side, counts, consumer);
            self.begin_direction(side, origin, counts).start = Some(0);
        } else if self.is_closed() && !packet.payload.is_empty() {
            let near = direction.runs.extent().start - STRAY..direction.runs.end() + STRAY;
            if !near.contains(&direction.offset(sequence)) {
                self.renew(counts, consumer);
                self.begin_direction(side, sequence, counts);
            }
        }
        let direction = &mut self.directions[side];
        let offset = direction.offset(sequence);
        if tcp.has(Tcp::FIN) {
            direction.end = Some(offset + packet.payload.len() as i64 + i64::from(packet.missing));
        }
        if !packet.payload.is_empty() {
            add_payload(direction, packet, offset, settings, counts, consumer);
        }
        if direction.is_complete() {
            consumer.ended(direction.id);
        }
        Place::Stream(offset)
    }

    /// Handles a SYN. One alone does not end a connection in progress, as its peer may ignore it.
    fn open(
        &mut self,
        (packet, tcp, side): (&Packet<'_>, Tcp, usize),
        origin: u32,
        counts: &mut Counts,
        consumer: &mut impl Consumer,
    ) {
        let offset = self.directions[side].offset(origin);
        // A copy of the first SYN does not end a connection that still waits for bytes.
        let is_copy = self.directions[side].start == Some(offset) && self.is_in_progress();
        let (is_closed, is_answer) = (self.is_closed() && !is_copy, tcp.has(Tcp::ACK));
        let answered = self.directions[1 - side].next_origin.filter(|_| is_answer);
        let direction = &mut self.directions[side];
        if direction.id != 0 && !is_closed && answered.is_none() {
            if direction.may_start_at(offset) && !direction.runs.is_empty() {
                direction.start = Some(offset);
                return;
            }
            if !direction.runs.is_empty() && direction.end.is_none() && packet.payload.is_empty() {
                direction.next_origin = Some(origin);
                return;
            }
        }
        if is_closed || answered.is_some() || !is_answer && !direction.runs.is_empty() {
            self.renew(counts, consumer);
        } else {
            self.end_direction(side, counts, consumer);
        }
        if let Some(origin) = answered {
            self.begin_direction(1 - side, origin, counts).start = Some(0);
        }
        self.begin_direction(side, origin, counts).start = Some(0);
        self.client = side ^ usize::from(is_answer);
    }

    fn renew(&mut self, counts: &mut Counts, consumer: &mut impl Consumer) {
        self.end(counts, consumer);
        counts.flows += 1;
        (self.id, self.was_reset) = (counts.flows, false);
        (self.handshake, self.has_sent) = (Handshake::Unseen, [false; 2]);
        (self.app, self.is_read) = (None, false);
    }

    fn begin_direction(&mut self, side: usize, origin: u32, counts: &mut Counts) -> &mut Direction {
        counts.streams += 1;
        let direction = &mut self.directions[side];
        (direction.id, direction.origin) = (counts.streams, origin);
        direction
    }
}

#[inline]
fn add_payload(
    direction: &mut Direction,
    packet: &Packet<'_>,
    offset: i64,
    settings: &Settings,
    counts: &mut Counts,
    consumer: &mut impl Consumer,
) {
    let Direction {
        id,
        runs,
        dns,
        start,
        ..
    } = direction;
    if settings.dns && dns.is_none() && dns::is_dns(&packet.ends) {
        *dns = Some(Box::new(Messages::new(start.unwrap_or(offset))));
    }
    let seen = runs.seen();
    runs.add(offset, packet.payload, settings.context, |fresh| {
        consumer.fresh(*id, &fresh);
        if let Some(messages) = dns {
            counts.unread_dns_bytes +=
                messages.add(&fresh, |at, message| consumer.dns(at, message));
        }
    });
    counts.repeated_bytes += packet.payload.len() as u64 - (runs.seen() - seen);
    if runs.count() > 64 && runs.count() * settings.context.max(256) > HOLE_MEMORY {
        counts.hole_bytes += direction
            .start
            .take()
            .map_or(0, |start| (runs.extent().start - start).max(0) as u64);
        counts.hole_bytes += runs.forget_first();
        counts.abandoned_holes += 1;
    }
}
