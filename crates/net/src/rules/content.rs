//! Finds one `content`, in time that is linear in the text.

use std::ops::Range;

pub(super) struct Content {
    /// Never empty.
    pub bytes: Box<[u8]>,
    /// For each prefix, the longest shorter one that it ends with (Knuth, Morris and Pratt).
    borders: Box<[u32]>,
    nocase: bool,
}

impl Content {
    pub fn new(mut bytes: Vec<u8>, nocase: bool) -> Self {
        if nocase {
            bytes.make_ascii_lowercase();
        }
        let (mut borders, mut len) = (vec![0; bytes.len()], 0);
        for (at, &byte) in bytes.iter().enumerate().skip(1) {
            len = extend(&bytes, &borders, len, byte);
            borders[at] = len as u32;
        }
        Self {
            bytes: bytes.into(),
            borders: borders.into(),
            nocase,
        }
    }

    /// The start of the first occurrence that lies in `window`.
    #[inline]
    pub fn find(&self, text: &[u8], Range { start: mut at, end }: Range<usize>) -> Option<usize> {
        if end.checked_sub(at)? == self.bytes.len() {
            let own = &text[at..end];
            return (if self.nocase {
                own.eq_ignore_ascii_case(&self.bytes)
            } else {
                own[0] == self.bytes[0] && *own == *self.bytes
            })
            .then_some(at);
        }
        let (first, mut len) = (self.bytes[0], 0);
        let other_case = if self.nocase {
            first.to_ascii_uppercase()
        } else {
            first
        };
        while at < end {
            if len == 0 {
                at += memchr::memchr2(first, other_case, &text[at..end])?;
            }
            len = extend(
                &self.bytes,
                &self.borders,
                len,
                if self.nocase {
                    text[at].to_ascii_lowercase()
                } else {
                    text[at]
                },
            );
            at += 1;
            if len == self.bytes.len() {
                return Some(at - len);
            }
        }
        None
    }
}

/// How much of `bytes` has matched after `byte`, if `len` had before.
fn extend(bytes: &[u8], borders: &[u32], mut len: usize, byte: u8) -> usize {
    while len > 0 && bytes[len] != byte {
        len = borders[len - 1] as usize;
    }
    len + usize::from(bytes[len] == byte)
}
