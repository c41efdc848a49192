//! The names that DNS queries ask for.

use super::buffer::Buffer;
use super::guess::Guess;
use super::losses::Loss;
use super::messages::{Messages, Stage};
use crate::App;
use crate::dns::{HEADER, framed, is_dns, question};
use crate::frame::Context;

/// Away from the usual ports, only a plain query with one question is believed.
fn is_plain_query(message: &[u8]) -> bool {
    matches!(
        message,
        [_, _, 0 | 1, _, 0, 1, 0, 0, 0, 0, 0, 0 | 1, 1..=63, ..]
    )
}

/// Returns whether it is DNS.
pub(crate) fn read_datagram(message: &[u8], context: Context, out: &mut Messages) -> bool {
    let is_whole = || {
        question(message, HEADER, &mut Vec::new())
            .is_some_and(|end| end == message.len() || message[11] == 1)
    };
    let is_own =
        message.len() >= HEADER && is_dns(&context.ends) || is_plain_query(message) && is_whole();
    if is_own {
        read_message(message, context, out);
    }
    is_own
}

fn read_message(message: &[u8], context: Context, out: &mut Messages) {
    let &[_, _, ..0x80, _, high, low, ..] = message else {
        return;
    };
    out.begin(context, App::Dns, Stage::Whole);
    out.add(Buffer::Payload, message);
    let (mut at, mut name) = (HEADER, Vec::new());
    for _ in 0..u16::from_be_bytes([high, low]) {
        let Some(end) = question(message, at, &mut name) else {
            return out.lose(Loss::BadDns);
        };
        out.add(Buffer::Query, &name);
        at = end;
    }
}

pub(super) fn guess(bytes: &[u8], context: &Context) -> Guess {
    match bytes {
        _ if is_dns(&context.ends) => Guess::Yes,
        [0 | 1, _, message @ ..] if is_plain_query(message) => Guess::Yes,
        [0 | 1, ..] if bytes.len() < HEADER + 3 => Guess::TooFew,
        _ => Guess::No,
    }
}

/// Over TCP, each message follows its length.
#[derive(Default)]
pub(super) struct Reader {
    held: Vec<u8>,
}

impl Reader {
    pub fn memory(&self) -> usize {
        self.held.capacity()
    }

    pub fn read<'a>(
        &mut self,
        bytes: &'a [u8],
        context: Context,
        out: &mut Messages,
    ) -> Option<&'a [u8]> {
        self.held.extend_from_slice(bytes);
        let mut used = 0;
        for (at, message) in framed(&self.held) {
            read_message(message, context, out);
            used = at + message.len();
        }
        self.held.drain(..used);
        None
    }
}
