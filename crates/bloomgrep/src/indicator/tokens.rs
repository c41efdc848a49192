//! Cuts the names, addresses and runs of hex digits out of a text.

use std::ops::Range;

use super::address::{self, is_port};
use super::entry::{LONGEST_NAME, SHORTEST_HASH, fingerprint};
use super::marks::Marks;
use crate::engine::pattern::{char_around, is_name_byte};

/// With every group in full.
const LONGEST_IPV6: usize = 39;

/// Whether the byte at `at` is part of a letter outside ASCII that would carry on a name. Scripts
/// with no case have no spaces either, so there a name may well stand between letters.
#[inline]
pub(super) fn is_wide_letter(text: &[u8], at: usize) -> bool {
    let is_cased = |letter: char| letter.is_lowercase() || letter.is_uppercase();
    text.get(at).is_some_and(|byte| !byte.is_ascii())
        && char_around(text, at).is_some_and(|(_, letter)| is_cased(letter))
}

impl Marks {
    /// Visits each name with a dot in it, and each that it is a subdomain of.
    #[inline(always)]
    pub(super) fn for_each_name(&self, top_level: bool, mut visit: impl FnMut(Range<usize>)) {
        let text = &self.lower[..];
        self.walk(
            |index| self.letters.0[index],
            #[inline(always)]
            |letter| {
                let (start, after) = (self.names.run_start(letter), self.names.run_end(letter));
                let mut end = after;
                // tcpdump and netstat join the port with a dot.
                if text[end - 1].is_ascii_digit() {
                    let number = self.digits.run_start(end - 1);
                    if text[number - 1] == b'.' && is_port(&text[number..end]) {
                        end = number - 1;
                    }
                }
                if is_wide_letter(text, end) {
                    return after;
                }
                let (mut label, mut is_cut) = (start, is_wide_letter(text, start.wrapping_sub(1)));
                loop {
                    let dot = self.next_dot(label, end);
                    if !is_cut
                        && end - label <= LONGEST_NAME
                        && (dot.is_some() || top_level && label > start)
                    {
                        visit(label..end);
                    }
                    let Some(dot) = dot else { return after };
                    (label, is_cut) = (dot + 1, false);
                }
            },
        );
    }

    #[inline]
    fn next_dot(&self, from: usize, end: usize) -> Option<usize> {
        let (mut index, mut dots) = (from / 64, self.dots.0[from / 64] & u64::MAX << (from % 64));
        while dots == 0 && index < end / 64 {
            index += 1;
            dots = self.dots.0[index];
        }
        Some(index * 64 + dots.trailing_zeros() as usize).filter(|&dot| dot < end)
    }

    #[inline(always)]
    pub(super) fn for_each_hex_run(&self, mut visit: impl FnMut(Range<usize>)) {
        // A run that is long enough fills a quarter of some word.
        const LOW: u64 = 0x0001_0001_0001_0001;
        let full_quarters = |index: usize| {
            let word = self.hex.0[index];
            [1, 2, 4, 8]
                .iter()
                .fold(word, |word, shift| word & word >> shift)
                & LOW
        };
        self.walk(
            full_quarters,
            #[inline(always)]
            |at| {
                let run = self.hex.run_start(at)..self.hex.run_end(at);
                if run.len() >= SHORTEST_HASH {
                    visit(run.clone());
                }
                run.end
            },
        );
    }

    /// Visits the digits of each hash that is written with a colon after each pair.
    #[inline(always)]
    pub(super) fn for_each_fingerprint(&self, mut visit: impl FnMut(&[u8], Range<usize>)) {
        // Some word holds six of its colons, which is one more than a MAC address has.
        let six_colons = |index: usize| {
            let word = self.colons.0[index];
            [3, 6, 6]
                .iter()
                .fold(word, |word, shift| word & word >> shift)
        };
        self.walk(six_colons, |colon| {
            let run = self.hex_or_colons.run_start(colon)..self.hex_or_colons.run_end(colon);
            // A title such as `md5:` may end in hex digits itself.
            let is_titled = self.lower[..run.start]
                .last()
                .is_some_and(u8::is_ascii_alphabetic);
            let pairs = self.lower[run.start + usize::from(is_titled)..colon.max(run.start + 1)]
                .rsplit(|&byte| byte == b':');
            let start = colon + 1 - 3 * pairs.take_while(|pair| pair.len() == 2).count();
            if let Some(hash) = fingerprint(&self.lower[start..run.end]) {
                visit(&hash, start..run.end);
            }
            run.end
        });
    }

    #[inline(always)]
    pub(super) fn for_each_ipv4(&self, mut visit: impl FnMut(u128, Range<usize>)) {
        let text = &self.lower[..];
        let between_digits = |index: usize| {
            self.dots.0[index] & self.digits.of_previous(index) & self.digits.of_next(index)
        };
        self.walk(
            between_digits,
            #[inline(always)]
            |dot| {
                let start = self.digits.run_start(dot - 1);
                let is_joined =
                    matches!(text[..start], [.., b'a'..=b'z'] | [.., b'0'..=b'9', b'.']);
                let Some((address, rest)) =
                    address::leading_ipv4(&text[start..]).filter(|_| !is_joined)
                else {
                    return dot + 1;
                };
                let end = text.len() - rest.len();
                match rest {
                    [b'.', next, ..] if next.is_ascii_alphanumeric() => {
                        if let Some(address) = before_label(address, &rest[1..]) {
                            visit(address::of_ipv4(address), start..end);
                        }
                    }
                    [next, ..] if next.is_ascii_alphanumeric() => {}
                    _ => visit(address::of_ipv4(address), start..end),
                }
                end
            },
        );
    }

    #[inline(always)]
    pub(super) fn for_each_ipv6(&self, mut visit: impl FnMut(u128, Range<usize>)) {
        let text = &self.lower[..];
        // An address has two colons in a row, or else is long enough to fill an eighth of some word.
        let likely = |index: usize| {
            let full = [1, 2, 4]
                .iter()
                .fold(self.hex_or_colons.0[index], |word, shift| {
                    word & word >> shift
                })
                & 0x0101_0101_0101_0101;
            self.colons.0[index] & (self.colons.of_next(index) | (full * 0xff))
        };
        self.walk(
            likely,
            #[inline(always)]
            |colon| {
                let run = self.hex_or_colons.run_start(colon)..self.hex_or_colons.run_end(colon);
                let may_be_address =
                    run.len() >= 13 || text[run.clone()].windows(2).any(|pair| pair == b"::");
                if may_be_address
                    && run.len() <= 2 * LONGEST_IPV6
                    && let Some((address, range)) = ipv6_in(text, run.clone())
                {
                    visit(address, range);
                }
                run.end
            },
        );
    }
}

/// The address meant by one that a dot and `rest` follow: that must be a port, a service or the
/// ending of a file's name, and not more of a name or number.
fn before_label(address: u32, rest: &[u8]) -> Option<u32> {
    if rest.starts_with(b"in-addr.arpa") {
        return Some(address.swap_bytes());
    }
    let len = |test: fn(u8) -> bool| rest.iter().take(64).take_while(|&&byte| test(byte)).count();
    let (label, after) = rest.split_at(match rest[0].is_ascii_digit() {
        true => len(|byte| byte.is_ascii_alphanumeric()),
        false => len(is_name_byte),
    });
    let goes_on = matches!(after, [b'.', next, ..] if next.is_ascii_alphanumeric());
    (!goes_on && (is_port(label) || !label[0].is_ascii_digit())).then_some(address)
}

/// The address in a run of hex digits and colons, which may hold the ends of the words beside it.
#[inline(never)]
fn ipv6_in(
    text: &[u8],
    Range { mut start, mut end }: Range<usize>,
) -> Option<(u128, Range<usize>)> {
    let is_colon = |byte: &u8| *byte == b':';
    if text[..start].last().is_some_and(u8::is_ascii_alphabetic) {
        start += text[start..end].iter().position(is_colon)? + 1;
    }
    if matches!(text[start..end], [b':', b':', b':', ..] | [b':', b'0'..=b'9' | b'a'..=b'f', ..]) {
        start += 1;
    }
    let last_colon = start + text[start..end].iter().rposition(is_colon)?;
    let parsed = |end: usize| {
        Some((
            address::ipv6(&text[start..end]).filter(|_| end - start > 2)?,
            start..end,
        ))
    };
    if let Some((_, rest)) = address::leading_ipv4(&text[last_colon + 1..]) {
        // One that maps an IPv4 address is found as that.
        return parsed(text.len() - rest.len()).filter(|(own, _)| address::as_ipv4(*own).is_none());
    }
    if text[end].is_ascii_alphabetic() {
        end = last_colon;
    }
    let may_drop_last =
        end > last_colon && (end == last_colon + 1 || is_port(&text[last_colon + 1..end]));
    parsed(end).or_else(|| may_drop_last.then(|| parsed(last_colon)).flatten())
}
