//! The two sides of a TCP flow, each with the reader of its protocol.

use super::guess::Guess;
use super::losses::Loss;
use super::messages::Messages;
use super::ordered::Ordered;
use super::{dns, http, tls};
use crate::App;
use crate::frame::Context;

enum Reader {
    /// Holds a start that is too short to tell. Bytes that begin nothing are passed over, so a
    /// protocol is also found after a hole, a proxy's CONNECT or STARTTLS.
    Seeking(Vec<u8>),
    Http(Box<http::Reader>),
    Dns(dns::Reader),
    Tls(tls::Reader),
}

struct Side {
    /// That of its latest packet.
    context: Context,
    ordered: Ordered,
    reader: Reader,
    /// Where it last began to speak.
    turn_start: i64,
}

#[derive(Default)]
pub(crate) struct Conversation {
    sides: [Option<Side>; 2],
    shared: Shared,
    speaker: usize,
}

#[derive(Default)]
struct Shared {
    app: Option<App>,
    requests: http::Requests,
}

impl Shared {
    /// Whether bytes that are no HTTP message are out of place.
    fn expects_http(&self) -> bool {
        self.app == Some(App::Http) && !self.requests.is_tunnel
    }
}

impl Conversation {
    pub fn app(&self) -> Option<App> {
        self.shared.app
    }

    pub fn turn_start(&self, side: usize) -> i64 {
        self.sides[side].as_ref().map_or(0, |own| own.turn_start)
    }

    pub fn is_encrypted(&self, side: usize) -> bool {
        matches!(&self.sides[side], Some(Side { reader: Reader::Tls(own), .. }) if own.is_encrypted())
    }

    pub fn memory(&self) -> usize {
        let memory = |side: &Side| {
            side.ordered.memory
                + match &side.reader {
                    Reader::Seeking(held) => held.capacity(),
                    Reader::Http(own) => own.memory(),
                    Reader::Dns(own) => own.memory(),
                    Reader::Tls(own) => own.memory(),
                }
        };
        size_of::<Self>()
            + self.shared.requests.waiting.capacity()
            + self.sides.iter().flatten().map(memory).sum::<usize>()
    }

    /// Takes a segment at `offset` of a stream that began at `start`.
    pub fn add(
        &mut self,
        (side, context): (usize, Context),
        (start, offset): (i64, i64),
        payload: &[u8],
        out: &mut Messages,
    ) {
        let own = self.sides[side].get_or_insert_with(|| {
            let mut ordered = Ordered::default();
            ordered.next = start;
            Side {
                context,
                ordered,
                reader: Reader::Seeking(Vec::new()),
                turn_start: start,
            }
        });
        own.context = context;
        if offset >= own.ordered.next && std::mem::replace(&mut self.speaker, side) != side {
            own.turn_start = own.ordered.next;
        }
        own.ordered.add(offset, payload, |hole, bytes| {
            own.reader.read(hole, bytes, context, &mut self.shared, out)
        });
    }

    /// Reads what is left of a side that will send no more.
    pub fn end(&mut self, side: usize, out: &mut Messages) {
        let Some(own) = &mut self.sides[side] else {
            return;
        };
        own.ordered.drain(true, |hole, bytes| {
            own.reader
                .read(hole, bytes, own.context, &mut self.shared, out)
        });
        match &mut own.reader {
            Reader::Http(reader) => reader.end(own.context, out),
            Reader::Seeking(held) if self.shared.expects_http() => {
                out.losses.add(Loss::StrayHttp, std::mem::take(held).len());
            }
            _ => {}
        }
    }
}

impl Reader {
    fn read(
        &mut self,
        hole: u64,
        mut bytes: &[u8],
        context: Context,
        shared: &mut Shared,
        out: &mut Messages,
    ) {
        if hole > 0 && !self.survives_hole(hole, context, out) {
            *self = Self::Seeking(Vec::new());
            // What follows a hole may be the middle of any message.
            shared.requests.waiting.clear();
        }
        while !bytes.is_empty() {
            let rest = match self {
                Self::Seeking(held) if held.is_empty() => {
                    return self.seek(bytes, context, shared, out);
                }
                Self::Seeking(held) => {
                    let joined = [&std::mem::take(held), bytes].concat();
                    return self.seek(&joined, context, shared, out);
                }
                Self::Http(reader) => reader.read(bytes, context, &mut shared.requests, out),
                Self::Dns(reader) => reader.read(bytes, context, out),
                Self::Tls(reader) => reader.read(bytes, context, out),
            };
            // A reader hands back what is not of its protocol.
            let Some(rest) = rest else { return };
            (*self, bytes) = (Self::Seeking(Vec::new()), rest);
        }
    }

    fn survives_hole(&mut self, len: u64, context: Context, out: &mut Messages) -> bool {
        let survives = match self {
            Self::Seeking(_) => return false,
            Self::Tls(own) if own.is_encrypted() => return true,
            Self::Http(own) => own.skip(len, context, out),
            _ => false,
        };
        out.lose(Loss::Hole);
        survives
    }

    /// Bytes of an HTTP flow that begin no message. Suricata takes an awaited answer for a body.
    fn read_stray(
        &mut self,
        bytes: &[u8],
        context: Context,
        shared: &mut Shared,
        out: &mut Messages,
    ) {
        if context.standing.to_server || shared.requests.waiting.pop_front().is_none() {
            return out.losses.add(Loss::StrayHttp, bytes.len());
        }
        let mut reader = Box::new(http::Reader::of_bare_body());
        reader.read(bytes, context, &mut shared.requests, out);
        *self = Self::Http(reader);
    }

    fn seek(&mut self, bytes: &[u8], context: Context, shared: &mut Shared, out: &mut Messages) {
        let bytes = http::without_preamble(bytes);
        let guesses = [
            (App::Http, http::guess(bytes)),
            (App::Tls, tls::guess(bytes)),
            (App::Dns, dns::guess(bytes, &context)),
        ];
        let Some(&(app, _)) = guesses.iter().find(|(_, guess)| *guess == Guess::Yes) else {
            if guesses.iter().any(|(_, guess)| *guess == Guess::TooFew) {
                *self = Self::Seeking(bytes.to_vec());
            } else if shared.expects_http() {
                self.read_stray(bytes, context, shared, out);
            }
            return;
        };
        if bytes.starts_with(b"PRI * HTTP/2") {
            shared.requests.is_tunnel = true;
            return out.lose(Loss::Http2);
        }
        shared.app = Some(app);
        *self = match app {
            App::Http => Self::Http(Box::default()),
            App::Tls => Self::Tls(Default::default()),
            App::Dns => Self::Dns(Default::default()),
        };
        let rest = match self {
            Self::Http(own) => own.read(bytes, context, &mut shared.requests, out),
            Self::Dns(own) => own.read(bytes, context, out),
            Self::Tls(own) => own.read(bytes, context, out),
            Self::Seeking(_) => None,
        };
        if let Some(rest) = rest {
            *self = Self::Seeking(Vec::new());
            if shared.expects_http() {
                out.losses.add(Loss::StrayHttp, rest.len());
            }
        }
    }
}
