//! Character encodings: their names, their marks, and how they look without one.

use std::fmt;
use std::str::FromStr;

use super::peek::Sniff;
use crate::base::{Error, Result};

/// A character encoding, parsed from its name.
///
/// The names are those of the WHATWG Encoding Standard (`windows-1252`, `latin1`, `shift_jis`,
/// `utf-16be`, …), and `utf-32`, `utf-32le` and `utf-32be`. Plain `utf-16` and `utf-32` take their
/// byte order from the text.
///
/// ```
/// use bloomgrep::{Encoding, Input, Matcher, PatternList};
///
/// let latin1: Encoding = "latin1".parse()?;
/// let mut list = PatternList::new();
/// list.add_lines(Input::bytes(b"caf\xe9\n").encoding(latin1))?;
/// assert!(Matcher::builder().build_list(&list)?.is_match("a café"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) Scheme);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scheme {
    Utf16(Option<Order>),
    Utf32(Option<Order>),
    Other(&'static encoding_rs::Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Little,
    Big,
}

impl Order {
    pub(super) fn value(self, unit: &[u8]) -> u32 {
        let push = |value, &byte| value << 8 | u32::from(byte);
        match self {
            Self::Little => unit.iter().rev().fold(0, push),
            Self::Big => unit.iter().fold(0, push),
        }
    }

    /// The order that makes more of `head` ASCII, as its line ends and spaces are.
    pub(super) fn likeliest(head: &[u8], width: usize) -> Self {
        let ascii = |order: Self| {
            let units = head.chunks_exact(width);
            units.filter(|unit| order.value(unit) < 0x80).count()
        };
        if ascii(Self::Big) > ascii(Self::Little) {
            Self::Big
        } else {
            Self::Little
        }
    }
}

impl Encoding {
    /// UTF-16 or UTF-32, if `head` reads as mostly ASCII text in one of them.
    pub(super) fn guess_wide(head: &[u8]) -> Option<Self> {
        memchr::memchr(0, head)?;
        [2, 4].into_iter().find_map(|width| {
            let order = Order::likeliest(head, width);
            let units = head.chunks_exact(width).map(|unit| order.value(unit));
            let ascii = units.clone().filter(|&unit| unit < 0x80).count();
            let is_text = |unit| matches!(unit, 9 | 10 | 13 | 0x20..0x7f | 0xa0..0x11_0000);
            (ascii >= 4 && ascii * 4 >= units.len() * 3 && units.clone().all(is_text)).then_some(
                match width {
                    2 => Self(Scheme::Utf16(Some(order))),
                    _ => Self(Scheme::Utf32(Some(order))),
                },
            )
        })
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let squeezed = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        Ok(Self(match squeezed.as_str() {
            "utf16" | "ucs2" | "unicode" => Scheme::Utf16(None),
            "utf16le" | "ucs2le" => Scheme::Utf16(Some(Order::Little)),
            "utf16be" | "ucs2be" => Scheme::Utf16(Some(Order::Big)),
            "utf32" | "ucs4" => Scheme::Utf32(None),
            "utf32le" => Scheme::Utf32(Some(Order::Little)),
            "utf32be" => Scheme::Utf32(Some(Order::Big)),
            "macroman" => Scheme::Other(encoding_rs::MACINTOSH),
            "cp932" | "shiftjis" => Scheme::Other(encoding_rs::SHIFT_JIS),
            "cp936" => Scheme::Other(encoding_rs::GBK),
            "cp949" | "euckr" => Scheme::Other(encoding_rs::EUC_KR),
            "cp950" => Scheme::Other(encoding_rs::BIG5),
            "eucjp" => Scheme::Other(encoding_rs::EUC_JP),
            _ => Scheme::Other(known(name).or_else(|| known(&squeezed)).ok_or_else(|| {
                Error::unsupported(format!(
                    "unknown encoding '{}'; known ones include utf-16le, utf-16be, utf-32le, \
                     windows-1252, latin1, koi8-r, shift_jis and gbk",
                    name.escape_debug()
                ))
            })?),
        }))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (family, order) = match self.0 {
            Scheme::Utf16(order) => ("UTF-16", order),
            Scheme::Utf32(order) => ("UTF-32", order),
            Scheme::Other(encoding) => (encoding.name(), None),
        };
        match order {
            Some(Order::Little) => write!(f, "{family}LE"),
            Some(Order::Big) => write!(f, "{family}BE"),
            None => f.write_str(family),
        }
    }
}

/// A byte-order mark.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub len: usize,
    /// `None` for UTF-8, which is searched as it is.
    pub encoding: Option<Encoding>,
}

impl Mark {
    pub(super) fn sniff(head: &[u8], ended: bool) -> Sniff<Self> {
        // The mark of UTF-32LE begins with that of UTF-16LE, so it goes first.
        let marks: [(&[u8], _); 5] = [
            (b"\xef\xbb\xbf", None),
            (b"\xff\xfe\0\0", Some(Scheme::Utf32(Some(Order::Little)))),
            (b"\0\0\xfe\xff", Some(Scheme::Utf32(Some(Order::Big)))),
            (b"\xff\xfe", Some(Scheme::Utf16(Some(Order::Little)))),
            (b"\xfe\xff", Some(Scheme::Utf16(Some(Order::Big)))),
        ];
        for (mark, scheme) in marks {
            if head.starts_with(mark) {
                return Sniff::Found(Self {
                    len: mark.len(),
                    encoding: scheme.map(Encoding),
                });
            }
            if !ended && mark.starts_with(head) {
                return Sniff::Undecided;
            }
        }
        Sniff::Absent
    }
}
