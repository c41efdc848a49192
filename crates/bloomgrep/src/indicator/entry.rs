//! From an entry as a feed lists it to its type and its value.

use std::borrow::Cow;

use super::address;
use super::punycode;
use crate::engine::pattern::is_name_byte;

/// As many hex digits as MD5 has. A shorter run is plain text.
pub(super) const SHORTEST_HASH: usize = 32;
pub(super) const LONGEST_NAME: usize = 253;

const DEFANGED: [(&[u8], &[u8]); 7] = [
    (b".", b"."),
    (b"dot", b"."),
    (b"@", b"@"),
    (b"at", b"@"),
    (b":", b":"),
    (b"://", b"://"),
    (b"/", b"/"),
];

/// Values are refanged, and keep the letter case in which they were listed.
#[derive(Debug, PartialEq)]
pub(crate) enum Indicator<'a> {
    /// In ASCII, which for an international name is punycode.
    Domain(Cow<'a, [u8]>),
    Address(u128),
    /// The first address and the last.
    Range(u128, u128),
    Hash(Cow<'a, [u8]>),
    Url(Cow<'a, [u8]>),
    Email(Cow<'a, [u8]>),
    Other(Cow<'a, [u8]>),
    /// A rule or a slip that no search for text would honour.
    Unknown,
}

impl<'a> Indicator<'a> {
    pub(crate) fn parse(listed: &'a [u8]) -> Self {
        let text = listed.trim_ascii();
        if let Some(plain) = Self::plain(text) {
            return plain;
        }
        match refanged(text) {
            Some(fanged) => match Indicator::plain(&fanged) {
                Some(plain) => plain.into_owned(),
                None => Indicator::rare(&fanged).into_owned(),
            },
            None => Self::rare(text),
        }
    }

    /// Whether it has a form that a word of prose would not have.
    pub(crate) fn is_typed(&self) -> bool {
        !matches!(self, Self::Other(_) | Self::Unknown)
    }

    /// The forms that nearly all entries have.
    fn plain(text: &'a [u8]) -> Option<Self> {
        match matches!(text, [b'0'..=b'9', ..] if text.len() < 16)
            .then(|| address::leading_ipv4(text))
            .flatten()
        {
            Some((address, [])) => Some(Self::Address(address::of_ipv4(address))),
            _ if text.len() >= SHORTEST_HASH && all(text, |byte| byte.is_ascii_hexdigit()) => {
                Some(Self::Hash(text.into()))
            }
            _ => is_name(text, 2).then(|| Self::Domain(text.into())),
        }
    }

    fn rare(text: &'a [u8]) -> Self {
        let has = |part: &[u8]| text.windows(part.len()).any(|own| own == part);
        if let Some(host) = Self::host(text, 2).filter(|_| !text.ends_with(b".rpz-ip")) {
            return host;
        } else if let Some(rule) = text.strip_prefix(b"||") {
            return Self::blocking_rule(rule).unwrap_or(Self::Unknown);
        } else if let Some(url @ Self::Url(_)) =
            text.strip_prefix(b"|h").map(|_| Self::rare(&text[1..]))
        {
            return url;
        } else if let Some(hash @ Self::Hash(_)) = text.strip_prefix(b"0x").and_then(Self::plain) {
            return hash;
        } else if let Some(hash) = fingerprint(text) {
            return Self::Hash(hash.into());
        }
        if let Some(value) = Self::after_title(text) {
            return value;
        }
        let is_numbers = all(text, |byte| b"0123456789.:/-* ".contains(&byte));
        let is_rule = matches!(
            text,
            [b'#' | b'|', ..] | [b'@', b'@', ..] | [b'[', .., b']']
        );
        let is_rule = is_rule || text.ends_with(b".rpz-ip");
        let is_markup = text
            .iter()
            .any(|&byte| byte.is_ascii_control() && byte != b'\t')
            || text.starts_with(b"[") && has(b"](")
            || text.starts_with(b"<") && has(b"</");
        let is_cosmetic = !has(b"://") && [&b"##"[..], b"#@#", b"#?#", b"#$#"].into_iter().any(has);
        let text = text
            .strip_suffix(b"*")
            .filter(|_| has(b"/"))
            .unwrap_or(text);
        let host = text.split(|&byte| byte == b'/').next().unwrap_or(text);
        let is_bad_range = address::single(host).is_some()
            && host.contains(&b':')
            && all(&text[host.len()..], |byte| !byte.is_ascii_alphabetic());
        if is_numbers
            || is_rule
            || is_cosmetic
            || is_markup
            || is_bad_range
            || text.contains(&b'*')
            || text.len() < 3
        {
            Self::Unknown
        } else if has(b"://") && !host.contains(&b' ') || Self::host(host, 2).is_some() {
            Self::Url(telling_part(text))
        } else if !has(b" ")
            && memchr::memchr(b'@', text).is_some_and(|at| is_name(&text[at + 1..], 2))
        {
            Self::Email(text.into())
        } else {
            Self::Other(text.into())
        }
    }

    /// The value in `MD5:…` or `Some Company:192.0.2.0-192.0.2.9`.
    fn after_title(text: &'a [u8]) -> Option<Self> {
        let (title, value) = text.split_at(memchr::memrchr(b':', text)?);
        let value = value[1..].trim_ascii_start();
        match Self::plain(value).or_else(|| Self::host(value, 2))? {
            range @ Self::Range(..) if !title.contains(&b'/') => Some(range),
            own => (title.len() > 1
                && title[0].is_ascii_alphabetic()
                && title.iter().all(|&byte| is_name_byte(byte)))
            .then_some(own),
        }
    }

    /// An address, a range or a name, less any port, wildcard and last dot.
    fn host(text: &'a [u8], mut labels: usize) -> Option<Self> {
        if let Some(address) = address::single(text) {
            return Some(Self::Address(address));
        } else if let Some((first, last)) = address::range(text) {
            return Some(Self::Range(first, last));
        }
        let port = memchr::memrchr(b':', text).filter(|&at| address::is_port(&text[at + 1..]));
        let name = &text[..port.unwrap_or(text.len())];
        let mut name = name.strip_suffix(b".").unwrap_or(name);
        if let [b'*' | b'+', b'.', rest @ ..] | [b'.', rest @ ..] = name {
            (name, labels) = (rest, 1);
        }
        if name.is_ascii() {
            return is_name(name, labels).then(|| Self::Domain(name.into()));
        }
        let may_be_name = name.len() <= 4 * LONGEST_NAME && (labels == 1 || name.contains(&b'.'));
        let name = punycode::encode(str::from_utf8(name).ok().filter(|_| may_be_name)?)?;
        is_name(name.as_bytes(), labels).then(|| Self::Domain(name.into_bytes().into()))
    }

    /// An ad-block rule after its `||`. Its options only say when a browser applies it.
    fn blocking_rule(rule: &'a [u8]) -> Option<Self> {
        let (target, options) = rule.split_at(memchr::memchr(b'$', rule).unwrap_or(rule.len()));
        let target = target.strip_suffix(b"|").unwrap_or(target);
        let target = target.strip_suffix(b"^").unwrap_or(target);
        // This is the start of a name, not a whole one.
        if target.ends_with(b".") || options.ends_with(b"badfilter") {
            return None;
        }
        Self::host(target, 1).or_else(|| {
            let host = &target[..memchr::memchr(b'/', target)?];
            (is_name(host, 2) && memchr::memchr2(b'*', b'^', target).is_none())
                .then(|| Self::Url(target.into()))
        })
    }

    fn into_owned(self) -> Indicator<'static> {
        let own = |text: Cow<'_, [u8]>| Cow::Owned(text.into_owned());
        match self {
            Self::Domain(text) => Indicator::Domain(own(text)),
            Self::Hash(text) => Indicator::Hash(own(text)),
            Self::Url(text) => Indicator::Url(own(text)),
            Self::Email(text) => Indicator::Email(own(text)),
            Self::Other(text) => Indicator::Other(own(text)),
            Self::Address(address) => Indicator::Address(address),
            Self::Range(first, last) => Indicator::Range(first, last),
            Self::Unknown => Indicator::Unknown,
        }
    }
}

/// The digits of a hash that is written in pairs with colons between them.
pub(super) fn fingerprint(text: &[u8]) -> Option<Vec<u8>> {
    let pairs = || text.split(|&byte| byte == b':');
    let is_pair = |pair: &[u8]| pair.len() == 2 && pair.iter().all(u8::is_ascii_hexdigit);
    (text.len() >= SHORTEST_HASH / 2 * 3 - 1 && pairs().all(is_pair))
        .then(|| pairs().flatten().copied().collect())
}

/// A URL without what logs leave out or vary: its scheme, its user, a usual port, a bare `/` and
/// its fragment.
fn telling_part(url: &[u8]) -> Cow<'_, [u8]> {
    let rest = &url[memchr::memmem::find(url, b"://").map_or(0, |scheme| scheme + 3)..];
    if rest.len() == url.len() && !url.contains(&b':') {
        return url.into();
    }
    let rest = &rest[..memchr::memchr(b'#', rest).unwrap_or(rest.len())];
    let (host, path) = rest.split_at(memchr::memchr(b'/', rest).unwrap_or(rest.len()));
    let user = memchr::memrchr(b'@', host).filter(|_| !host.contains(&b'?'));
    let host = &host[user.map_or(0, |at| at + 1)..];
    let host = host
        .strip_suffix(b":80")
        .or(host.strip_suffix(b":443"))
        .unwrap_or(host);
    match path {
        _ if !host.contains(&b'.') => url.into(),
        b"/" => host.into(),
        _ => [host, path].concat().into(),
    }
}

/// Has no early exit, so that it compiles to vector code.
fn all(text: &[u8], test: impl Fn(u8) -> bool) -> bool {
    text.iter().fold(true, |all, &byte| all & test(byte))
}

/// Whether `text` is a name of at least 1 or 2 `labels`, the last of which is no number.
fn is_name(text: &[u8], labels: usize) -> bool {
    let last = text.rsplit(|&byte| byte == b'.').next().unwrap_or(text);
    let has_gap = || {
        (text.iter().zip(&text[1..])).fold(false, |any, (&a, &b)| any | (a == b'.') & (b == b'.'))
    };
    last.iter().any(u8::is_ascii_alphabetic)
        && (labels == 1 || last.len() < text.len())
        && text.len() <= LONGEST_NAME
        && text[0] != b'.'
        && all(text, |byte| is_name_byte(byte) | (byte == b'.'))
        && !has_gap()
}

/// What `[.]`, `(dot)`, `{at}` or the like at the start of `text` stands for, and its length.
pub(super) fn fang(text: &[u8]) -> Option<(&'static [u8], usize)> {
    let close = match text.first()? {
        b'[' => b']',
        b'(' => b')',
        b'{' => b'}',
        _ => return None,
    };
    let len = text.iter().take(5).position(|&byte| byte == close)?;
    let (_, meaning) = DEFANGED
        .iter()
        .find(|(inside, _)| inside.eq_ignore_ascii_case(&text[1..len]))?;
    Some((meaning, len + 1))
}

/// `None` if `text` was not defanged.
pub(super) fn refanged(text: &[u8]) -> Option<Vec<u8>> {
    let starts = |scheme: &[u8]| {
        text.get(..scheme.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(scheme))
    };
    let schemes: [(&[u8], &[u8]); 3] = [(b"hxxp", b"http"), (b"hxtp", b"http"), (b"fxp", b"ftp")];
    let scheme = schemes
        .into_iter()
        .find(|(own, _)| starts(own) && text.contains(&b':'));
    if scheme.is_none()
        && all(text, |byte| {
            !matches!(byte, b'[' | b'(' | b'{' | b'\\' | 0xe2)
        })
    {
        return None;
    }
    let mut fanged = scheme.map_or(Vec::new(), |(_, real)| real.to_vec());
    let mut rest = &text[fanged.len()..];
    while let [byte, after @ ..] = rest {
        rest = match fang(rest) {
            Some((meaning, len)) => {
                fanged.truncate(fanged.trim_ascii_end().len());
                fanged.extend_from_slice(meaning);
                rest[len..].trim_ascii_start()
            }
            None => match rest {
                [b'[', b'.', ..] => after,
                // Not in a path such as `C:\a\.b`.
                [b'\\', b'.', ..]
                    if all(text, |byte| is_name_byte(byte) || b".\\".contains(&byte)) =>
                {
                    after
                }
                // An en dash in a range.
                [0xe2, 0x80, 0x93, later @ ..] if text[0].is_ascii_digit() => {
                    fanged.push(b'-');
                    later
                }
                _ => {
                    fanged.push(*byte);
                    after
                }
            },
        };
    }
    (fanged != text).then_some(fanged)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_thing_parse_alike() {
        for alike in [
            &[
                "bad.example",
                "*.bad.example",
                ".bad.example.",
                "||bad.example^$image,script",
                "bad [dot] example",
                "bad(.)example:8080",
            ][..],
            &["xn--bcher-kva.example", "BÜCHER.example"],
            &[
                "192.0.2.9",
                "192.000.002.009:443",
                "192.0.2[.]9",
                "::ffff:c000:209",
                "||192.0.2.9^",
            ],
            &[
                "2001:db8::1",
                "[2001:DB8:0:0:0:0:0:1]:443",
                "2001[:]db8::1%eth0",
            ],
            &[
                "192.0.2.0/24",
                "192.0.2.7/255.255.255.0",
                "192.0.2.*",
                "192.0.2.0 - 192.0.2.255",
                "::ffff:192.0.2.0/120",
            ],
            &["https://x.example/a/", "hxxps[://]x[.]example/a/*"],
            &["a@x.example", "a[at]x{.}example"],
        ] {
            let first = Indicator::parse(alike[0].as_bytes());
            assert!(first.is_typed());
            alike
                .iter()
                .for_each(|text| assert_eq!(Indicator::parse(text.as_bytes()), first, "{text}"));
        }
    }

    #[test]
    fn slips_and_rules_are_not_taken_for_text() {
        for text in [
            "10.0.0.0/33",
            "2001:db8::/129",
            "300.1.1.1",
            "9.9.9.9-1.1.1.1",
            "ad*.example",
            "@@||ok.example^",
            "x.example##.ad",
            "||ads.",
            "-",
            "443",
            "[l.example](http://l.example)",
            "<b>l.example</b>",
            "\x1b[1ml.example",
        ] {
            assert_eq!(
                Indicator::parse(text.as_bytes()),
                Indicator::Unknown,
                "{text}"
            );
        }
    }
}
