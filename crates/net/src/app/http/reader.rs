//! Cuts one side's stream into messages.

use std::collections::VecDeque;

use memchr::memchr;

use super::body;
use super::head::Head;
use crate::App;
use crate::app::buffer::Buffer;
use crate::app::guess::Guess;
use crate::app::losses::Loss;
use crate::app::messages::{Messages, Stage};
use crate::frame::Context;

const LONGEST_HEAD: usize = 64 << 10;
const MOST_REQUESTS: usize = 1024;
const METHODS: [&str; 9] = [
    "GET", "POST", "HEAD", "PUT", "CONNECT", "OPTIONS", "DELETE", "PATCH", "TRACE",
];

/// What a request means for its response.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::app) enum Request {
    Head,
    Connect,
    Other,
}

#[derive(Default)]
pub(in crate::app) struct Requests {
    /// Those that have had no response.
    pub waiting: VecDeque<Request>,
    /// Another protocol has taken over.
    pub is_tunnel: bool,
}

/// Servers pass over blank lines before a request, and over the line that a load balancer adds.
pub(in crate::app) fn without_preamble(bytes: &[u8]) -> &[u8] {
    let rest = match bytes
        .strip_prefix(b"PROXY ")
        .and_then(|_| memchr(b'\n', bytes))
    {
        Some(end) => &bytes[end + 1..],
        None => bytes,
    };
    let word = rest.trim_ascii_start();
    if word.is_empty() || guess(word) != Guess::No {
        word
    } else {
        rest
    }
}

pub(in crate::app) fn guess(bytes: &[u8]) -> Guess {
    let len = bytes
        .iter()
        .take(20)
        .take_while(|byte| byte.is_ascii_alphabetic() || b"-_".contains(byte))
        .count();
    match (&bytes[..len], &bytes[len..]) {
        ([], _) => Guess::No,
        (_, []) => Guess::TooFew,
        (word, [b'/', ..]) if word.eq_ignore_ascii_case(b"HTTP") => Guess::Yes,
        (word, [b' ' | b'\t', ..])
            if METHODS
                .iter()
                .any(|own| word.eq_ignore_ascii_case(own.as_bytes())) =>
        {
            Guess::Yes
        }
        // Any other word must begin a whole request line.
        (_, [b' ', rest @ ..]) => match memchr(b'\n', rest) {
            Some(end) if memchr::memmem::find(&rest[..end], b" HTTP/1.").is_some() => Guess::Yes,
            None if rest.len() < 2048 && matches!(rest, [] | [b'/', ..]) => Guess::TooFew,
            _ => Guess::No,
        },
        _ => Guess::No,
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Head,
    /// With the bytes that are left. A body that ends with its stream has the most.
    Body(u64),
    /// With the number so far, and whether its digits have ended.
    ChunkSize(Option<u64>, bool),
    Chunk(u64),
    /// With whether the current line has text.
    Trailer(bool),
}

#[derive(Default)]
pub(in crate::app) struct Reader {
    state: State,
    /// Kept until its body has been given.
    head: Vec<u8>,
    body: Vec<u8>,
    /// The head has passed the guess.
    is_recognised: bool,
}

impl Reader {
    /// For a response that has no head, and lasts until its stream ends.
    pub fn of_bare_body() -> Self {
        Self {
            state: State::Body(u64::MAX),
            head: b"HTTP/0.9\r\n\r\n".to_vec(),
            ..Self::default()
        }
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.head.capacity() + self.body.capacity()
    }

    /// Returns what follows, once the stream is no longer HTTP.
    pub fn read<'a>(
        &mut self,
        mut bytes: &'a [u8],
        context: Context,
        requests: &mut Requests,
        out: &mut Messages,
    ) -> Option<&'a [u8]> {
        while let [first, rest @ ..] = bytes {
            match self.state {
                State::Head if self.head.is_empty() && first.is_ascii_whitespace() => bytes = rest,
                State::Head => {
                    let (before, was_empty) = (bytes, self.head.is_empty());
                    self.head.extend_from_slice(
                        bytes.split_off(..memchr(b'\n', bytes).map_or(bytes.len(), |at| at + 1))?,
                    );
                    match if self.is_recognised {
                        Guess::Yes
                    } else {
                        guess(&self.head)
                    } {
                        Guess::No if was_empty => {
                            self.head.clear();
                            return Some(before);
                        }
                        Guess::No => {
                            out.losses
                                .add(Loss::StrayHttp, std::mem::take(&mut self.head).len());
                            return Some(&[]);
                        }
                        guess => self.is_recognised = guess == Guess::Yes,
                    }
                    if self.head.len() > LONGEST_HEAD {
                        out.lose(Loss::LongHead);
                        self.begin_body(context, requests, out);
                        return Some(&[]);
                    }
                    if (self.head.ends_with(b"\n\r\n") || self.head.ends_with(b"\n\n"))
                        && !self.begin_body(context, requests, out)
                    {
                        return Some(bytes);
                    }
                }
                State::Body(left) | State::Chunk(left) => {
                    let part = bytes.split_off(..left.min(bytes.len() as u64) as usize)?;
                    self.add_body(part, context, out);
                    self.advance(part.len() as u64, context, out);
                }
                State::ChunkSize(size, has_ended) => {
                    bytes = rest;
                    self.state = match (*first, size, char::from(*first).to_digit(16)) {
                        (b'\n', Some(0), _) => State::Trailer(false),
                        (b'\n', Some(size), _) => State::Chunk(size),
                        (_, _, Some(digit)) if !has_ended => State::ChunkSize(
                            Some(size.unwrap_or(0).saturating_mul(16) | u64::from(digit)),
                            false,
                        ),
                        (_, Some(_), _) => State::ChunkSize(size, true),
                        (byte, None, _) if byte.is_ascii_whitespace() => self.state,
                        _ => {
                            out.lose(Loss::BadHttp);
                            self.end(context, out);
                            return Some(&[]);
                        }
                    };
                }
                State::Trailer(has_text) => {
                    bytes = rest;
                    match first {
                        b'\n' if !has_text => self.end(context, out),
                        b'\r' => {}
                        b'\n' => {
                            out.lose(Loss::Trailer);
                            self.state = State::Trailer(false);
                        }
                        _ => self.state = State::Trailer(true),
                    }
                }
            }
        }
        None
    }

    /// Gives the head. Returns false if another protocol follows it.
    fn begin_body(
        &mut self,
        context: Context,
        requests: &mut Requests,
        out: &mut Messages,
    ) -> bool {
        let head = Head::new(&self.head);
        let length = head
            .header("content-length")
            .and_then(|text| str::from_utf8(text).ok()?.parse().ok());
        let mut state = if head.is_chunked() {
            State::ChunkSize(None, false)
        } else {
            State::Body(length.unwrap_or(if head.is_response() { u64::MAX } else { 0 }))
        };
        let mut goes_on = true;
        match head.words {
            [_, b"101", _] if head.is_response() => goes_on = false,
            [_, [b'1', _, _], _] if head.is_response() => state = State::Body(0),
            [_, status, _] if head.is_response() => match (requests.waiting.pop_front(), status) {
                (Some(Request::Connect), [b'2', ..]) => goes_on = false,
                (Some(Request::Head), _) | (_, b"204" | b"304") => state = State::Body(0),
                _ => {}
            },
            _ if requests.waiting.len() == MOST_REQUESTS => {}
            [method, ..] => requests.waiting.push_back(match method {
                b"HEAD" => Request::Head,
                b"CONNECT" => Request::Connect,
                _ => Request::Other,
            }),
        }
        requests.is_tunnel |= !goes_on;
        let has_body = goes_on && state != State::Body(0);
        out.begin(
            context,
            App::Http,
            if has_body { Stage::Early } else { Stage::Whole },
        );
        if !has_body {
            out.add(Buffer::Payload, &self.head);
        }
        head.add_buffers(out);
        let wants_body = [Buffer::Payload, Buffer::File, Buffer::RequestBody]
            .into_iter()
            .any(|buffer| out.wants(buffer));
        if !has_body || !wants_body {
            self.head.clear();
        }
        (self.state, self.is_recognised) = (if has_body { state } else { State::Head }, false);
        goes_on
    }

    fn add_body(&mut self, part: &[u8], context: Context, out: &mut Messages) {
        if self.head.is_empty() {
            return;
        }
        let room = body::LONGEST - self.body.len();
        if let State::Body(len) = self.state
            && self.body.is_empty()
            && len < u64::MAX
        {
            self.body.reserve_exact(len.min(room as u64) as usize);
        }
        self.body.extend_from_slice(&part[..part.len().min(room)]);
        if part.len() > room {
            out.lose(Loss::LongBody);
            self.give_body(true, context, out);
        }
    }

    fn advance(&mut self, len: u64, context: Context, out: &mut Messages) {
        match &mut self.state {
            State::Body(left) | State::Chunk(left) if *left > len => *left -= len,
            State::Chunk(_) => self.state = State::ChunkSize(None, false),
            _ => self.end(context, out),
        }
    }

    fn give_body(&mut self, is_cut: bool, context: Context, out: &mut Messages) {
        let sent = std::mem::take(&mut self.body);
        if !self.head.is_empty() {
            let head = Head::new(&self.head);
            out.begin(context, App::Http, Stage::Late);
            out.write(Buffer::Payload, |text| {
                text.extend_from_slice(&self.head);
                text.extend_from_slice(&sent);
            });
            head.add_buffers(out);
            if !sent.is_empty() {
                body::add_buffers(&head, &sent, is_cut, out);
            }
        }
        self.head.clear();
    }

    /// Gives as much of the current message as there is.
    pub fn end(&mut self, context: Context, out: &mut Messages) {
        if self.state == State::Head && self.is_recognised {
            self.begin_body(context, &mut Requests::default(), out);
        } else if self.state == State::Head {
            out.losses
                .add(Loss::StrayHttp, std::mem::take(&mut self.head).len());
        }
        if self.state != State::Head {
            self.give_body(false, context, out);
        }
        self.state = State::Head;
    }

    /// Passes a hole. Returns false if the next message cannot be found from here.
    pub fn skip(&mut self, len: u64, context: Context, out: &mut Messages) -> bool {
        let is_inside = matches!(self.state, State::Body(left) | State::Chunk(left) if left >= len);
        if is_inside {
            self.advance(len, context, out)
        } else {
            self.end(context, out)
        }
        is_inside
    }
}
