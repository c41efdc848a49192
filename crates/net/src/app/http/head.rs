//! A message's first line and headers, and the buffers that they give.

use std::borrow::Cow;

use super::uri;
use crate::app::buffer::Buffer;
use crate::app::messages::Messages;

/// Repeated headers are joined only among this many, which keeps that quick.
const MOST_JOINED: usize = 256;

/// A header, and its buffer in a request and in a response.
const SINGLES: [(&str, Option<Buffer>, Option<Buffer>); 12] = [
    ("user-agent", Some(Buffer::UserAgent), None),
    ("cookie", Some(Buffer::Cookie), None),
    ("set-cookie", None, Some(Buffer::Cookie)),
    ("referer", Some(Buffer::Referer), None),
    ("accept", Some(Buffer::Accept), None),
    ("accept-encoding", Some(Buffer::AcceptEncoding), None),
    ("accept-language", Some(Buffer::AcceptLanguage), None),
    (
        "connection",
        Some(Buffer::Connection),
        Some(Buffer::Connection),
    ),
    (
        "content-length",
        Some(Buffer::ContentLength),
        Some(Buffer::ContentLength),
    ),
    (
        "content-type",
        Some(Buffer::ContentType),
        Some(Buffer::ContentType),
    ),
    ("server", None, Some(Buffer::Server)),
    ("location", None, Some(Buffer::Location)),
];

pub(super) struct Head<'a> {
    line: &'a [u8],
    /// The method, target and protocol, or the protocol, status and reason.
    pub words: [&'a [u8]; 3],
    raw_headers: &'a [u8],
    headers: Vec<(&'a [u8], Cow<'a, [u8]>)>,
}

fn first_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = text.split_at(
        text.iter()
            .position(u8::is_ascii_whitespace)
            .unwrap_or(text.len()),
    );
    (word, rest.trim_ascii_start())
}

fn without_cr(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r").unwrap_or(line)
}

impl<'a> Head<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let end = memchr::memchr(b'\n', bytes).unwrap_or(bytes.len());
        let (line, raw_headers) = (
            without_cr(&bytes[..end]),
            bytes.get(end + 1..).unwrap_or_default(),
        );
        let (first, rest) = first_word(line);
        let (second, third) = first_word(rest);
        let mut headers: Vec<(&[u8], Cow<'_, [u8]>)> = Vec::with_capacity(16);
        let mut latest = 0;
        for own in raw_headers
            .split(|&byte| byte == b'\n')
            .map(without_cr)
            .filter(|own| !own.is_empty())
        {
            if let (b' ' | b'\t', Some((_, value))) = (own[0], headers.get_mut(latest)) {
                let more = if value.is_empty() {
                    own.trim_ascii_start()
                } else {
                    own
                };
                value.to_mut().extend_from_slice(more);
                continue;
            }
            let (name, value) = match memchr::memchr(b':', own) {
                Some(colon) => (own[..colon].trim_ascii(), own[colon + 1..].trim_ascii()),
                None => (&b""[..], own.trim_ascii()),
            };
            latest = headers
                .iter()
                .take(MOST_JOINED)
                .position(|(known, _)| known.eq_ignore_ascii_case(name))
                .unwrap_or(headers.len());
            match headers.get_mut(latest) {
                Some(_) if name.eq_ignore_ascii_case(b"content-length") => {}
                Some((_, known)) => known.to_mut().extend(b", ".iter().chain(value)),
                None => headers.push((name, value.into())),
            }
        }
        Self {
            line,
            words: [first, second, third],
            raw_headers,
            headers,
        }
    }

    pub fn is_response(&self) -> bool {
        self.words[0]
            .get(..5)
            .is_some_and(|own| own.eq_ignore_ascii_case(b"HTTP/"))
    }

    pub fn header(&self, name: &str) -> Option<&[u8]> {
        self.headers
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name.as_bytes()))
            .map(|(_, value)| &**value)
    }

    pub fn is_chunked(&self) -> bool {
        self.header("transfer-encoding").is_some_and(|value| {
            value
                .windows(7)
                .any(|word| word.eq_ignore_ascii_case(b"chunked"))
        })
    }

    fn write_headers(&self, left_out: Option<&str>, text: &mut Vec<u8>) {
        for (name, value) in &self.headers {
            if left_out.is_none_or(|own| !name.eq_ignore_ascii_case(own.as_bytes())) {
                [name, &b": "[..], value, b"\r\n"]
                    .iter()
                    .for_each(|part| text.extend_from_slice(part));
            }
        }
    }

    pub fn add_buffers(&self, out: &mut Messages) {
        let is_response = self.is_response();
        if is_response {
            [Buffer::Protocol, Buffer::StatusCode, Buffer::StatusMessage]
                .into_iter()
                .zip(self.words)
                .for_each(|(buffer, word)| out.add(buffer, word));
            out.add(Buffer::ResponseLine, self.line);
        } else {
            self.add_target(out);
        }
        out.add(Buffer::RawHeaders, self.raw_headers);
        if self.headers.is_empty() {
            return out.write(Buffer::Start, |text| {
                text.extend([self.line, b"\r\n\r\n"].concat())
            });
        }
        out.write(Buffer::Headers, |text| {
            self.write_headers(
                Some(if is_response { "set-cookie" } else { "cookie" }),
                text,
            )
        });
        out.write(Buffer::Start, |text| {
            text.extend_from_slice(self.line);
            text.extend(b"\r\n");
            self.write_headers(None, text);
            text.extend(b"\r\n");
        });
        out.write(Buffer::HeaderNames, |text| {
            self.headers.iter().for_each(|(name, _)| {
                text.extend(b"\r\n");
                text.extend_from_slice(name);
            });
            text.extend(b"\r\n\r\n");
        });
        for (name, value) in &self.headers {
            let each = if is_response {
                Buffer::ResponseHeader
            } else {
                Buffer::RequestHeader
            };
            out.write(each, |text| text.extend([name, &b": "[..], value].concat()));
            let single = SINGLES
                .iter()
                .find(|(own, ..)| name.eq_ignore_ascii_case(own.as_bytes()));
            if let Some(buffer) =
                single.and_then(|&(_, asked, told)| if is_response { told } else { asked })
            {
                out.add(buffer, value);
            }
        }
    }

    fn add_target(&self, out: &mut Messages) {
        [Buffer::Method, Buffer::RawUri, Buffer::Protocol]
            .into_iter()
            .zip(self.words)
            .for_each(|(buffer, word)| out.add(buffer, word));
        out.add(Buffer::RequestLine, self.line);
        let (authority, target) = match self.words {
            [b"CONNECT", authority, _] => (Some(authority), &b""[..]),
            [_, target, _] => uri::split_authority(target),
        };
        out.write(Buffer::Uri, |text| uri::write_normal(target, text));
        let Some(raw) = authority
            .map(uri::without_port)
            .or(self.header("host"))
            .filter(|raw| !raw.is_empty())
        else {
            return;
        };
        let host = uri::without_port(raw);
        out.add(Buffer::RawHost, raw);
        out.write(Buffer::Host, |text| {
            text.extend(
                host.strip_suffix(b".")
                    .unwrap_or(host)
                    .iter()
                    .map(u8::to_ascii_lowercase),
            )
        });
        out.write(Buffer::Url, |text| {
            let port = Some(&raw[host.len()..]).filter(|&port| port != b":80");
            text.extend(
                [
                    host.strip_suffix(b".").unwrap_or(host),
                    port.unwrap_or_default(),
                    target,
                ]
                .concat(),
            )
        });
    }
}

/// Whether a segment begins with the head of a message whose body a plain search cannot read.
#[inline]
pub(crate) fn has_encoded_body(segment: &[u8]) -> bool {
    matches!(segment.first_chunk(), Some(b"HTTP" | b"POST" | b"PUT ")) && {
        let head = Head::new(
            &segment[..memchr::memmem::find(segment, b"\r\n\r\n").unwrap_or(segment.len())],
        );
        head.is_chunked()
            || head
                .header("content-encoding")
                .is_some_and(|own| own != b"identity")
    }
}
