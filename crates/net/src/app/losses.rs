//! What the readers of messages left unread, by reason.

#[derive(Clone, Copy)]
pub(crate) enum Loss {
    Encrypted,
    Tunnel,
    LongHead,
    LongBody,
    UnknownEncoding,
    BadEncoding,
    UndecodedBody,
    BadHttp,
    BadTls,
    BadDns,
    Hole,
    StrayHttp,
    Trailer,
    Http2,
}

const REASONS: [&str; 14] = [
    "bytes that TLS has encrypted",
    "packets of a tunnel that is not decoded",
    "HTTP heads of over 64 KiB",
    "HTTP bodies past their first 100 KiB",
    "HTTP bodies in an encoding that is not decoded",
    "HTTP bodies whose compression is damaged or cut",
    "HTTP bodies that are compressed or chunked, which only --rules decodes",
    "malformed HTTP messages",
    "TLS handshakes that are malformed or over 128 KiB",
    "DNS queries that are malformed",
    "messages broken by a hole in their stream",
    "bytes of HTTP flows that belong to no message",
    "headers that follow a chunked body",
    "flows of HTTP/2",
];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Losses([u64; REASONS.len()]);

impl Losses {
    pub fn add(&mut self, loss: Loss, count: usize) {
        self.0[loss as usize] += count as u64;
    }

    pub fn take_from(&mut self, other: &mut Self) {
        self.0
            .iter_mut()
            .zip(std::mem::take(other).0)
            .for_each(|(total, more)| *total += more);
    }

    pub fn with_reasons(self) -> impl Iterator<Item = (u64, &'static str)> {
        self.0.into_iter().zip(REASONS)
    }
}
