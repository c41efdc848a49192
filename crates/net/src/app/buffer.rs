//! The parts of messages that rules can name.

use crate::App;

macro_rules! buffers {
    ($($buffer:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Buffer {
            $($buffer,)*
            /// A request's host and then its URI, for indicators.
            Url,
        }

        const NAMED: &[(Buffer, &str)] = &[$((Buffer::$buffer, $name)),*];
    };
}

// In the order of their protocols.
buffers! {
    Payload "pkt_data"
    Method "http.method"
    Uri "http.uri"
    RawUri "http.uri.raw"
    RequestLine "http.request_line"
    ResponseLine "http.response_line"
    Protocol "http.protocol"
    StatusCode "http.stat_code"
    StatusMessage "http.stat_msg"
    Start "http.start"
    Headers "http.header"
    RawHeaders "http.header.raw"
    HeaderNames "http.header_names"
    RequestHeader "http.request_header"
    ResponseHeader "http.response_header"
    Host "http.host"
    RawHost "http.host.raw"
    UserAgent "http.user_agent"
    Cookie "http.cookie"
    Referer "http.referer"
    Accept "http.accept"
    AcceptEncoding "http.accept_enc"
    AcceptLanguage "http.accept_lang"
    Connection "http.connection"
    ContentLength "http.content_len"
    ContentType "http.content_type"
    Server "http.server"
    Location "http.location"
    RequestBody "http.request_body"
        File "file.data"
    Query "dns.query"
    ServerName "tls.sni"
    Version "tls.version"
    Subject "tls.cert_subject"
    Issuer "tls.cert_issuer"
    Serial "tls.cert_serial"
    Certificate "tls.certs"
}

impl Buffer {
    pub const COUNT: usize = Self::Url as usize + 1;

    /// From a keyword in either spelling, and whether that modifies the content before it.
    pub fn named(keyword: &str) -> Option<(Self, bool)> {
        let buffer = match keyword {
            "http_raw_uri" => Self::RawUri,
            "http_raw_header" => Self::RawHeaders,
            "http_raw_host" => Self::RawHost,
            "http_client_body" => Self::RequestBody,
            "tls.version" | "tls_version" => return None,
            _ => {
                let is_spelled = |name: &str| {
                    name == keyword
                        || name.len() == keyword.len() && name.replace('.', "_") == keyword
                };
                NAMED.iter().find(|(_, name)| is_spelled(name))?.0
            }
        };
        let was_modifier = matches!(
            buffer,
            Self::Method
                | Self::Uri
                | Self::RawUri
                | Self::StatusCode
                | Self::StatusMessage
                | Self::Headers
                | Self::RawHeaders
                | Self::Host
                | Self::RawHost
                | Self::UserAgent
                | Self::Cookie
                | Self::RequestBody
        );
        Some((buffer, was_modifier && !keyword.contains('.')))
    }

    pub fn app(self) -> Option<App> {
        match self {
            Self::Payload => None,
            Self::Query => Some(App::Dns),
            _ if (Self::ServerName as u8..Self::Url as u8).contains(&(self as u8)) => {
                Some(App::Tls)
            }
            _ => Some(App::Http),
        }
    }

    /// It comes after the head of its message, or the hello of its side.
    pub fn is_late(self) -> bool {
        matches!(
            self,
            Self::RequestBody
                | Self::File
                | Self::Subject
                | Self::Issuer
                | Self::Serial
                | Self::Certificate
        )
    }

    /// It may have kilobytes.
    pub fn is_long(self) -> bool {
        matches!(self, Self::Payload | Self::RequestBody | Self::File)
    }

    /// A message may have several.
    pub fn repeats(self) -> bool {
        matches!(
            self,
            Self::RequestHeader
                | Self::ResponseHeader
                | Self::File
                | Self::Query
                | Self::Certificate
        )
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct BufferSet(u64);

impl BufferSet {
    #[inline]
    pub fn has(self, buffer: Buffer) -> bool {
        self.0 >> buffer as u8 & 1 == 1
    }
}

impl FromIterator<Buffer> for BufferSet {
    fn from_iter<I: IntoIterator<Item = Buffer>>(buffers: I) -> Self {
        Self(
            buffers
                .into_iter()
                .fold(0, |bits, buffer| bits | 1 << buffer as u8),
        )
    }
}
