//! IP addresses and ranges in all their spellings. IPv4 is held as the IPv6 address that maps it.

use std::hint::select_unpredictable;
use std::net::Ipv6Addr;

const MAPPED: u128 = 0xffff << 32;

pub(super) fn as_ipv4(address: u128) -> Option<u32> {
    (address >> 32 == MAPPED >> 32).then_some(address as u32)
}

pub(super) fn of_ipv4(address: u32) -> u128 {
    MAPPED | u128::from(address)
}

/// The address that begins `text`, and what follows it. Zeros before a number are only padding.
#[inline(always)]
pub(super) fn leading_ipv4(text: &[u8]) -> Option<(u32, &[u8])> {
    let mut padded = [0; 16];
    let bytes = match text.first_chunk() {
        Some(bytes) => bytes,
        None => {
            padded[..text.len()].copy_from_slice(text);
            &padded
        }
    };
    let (mut address, mut at, mut is_valid) = (0, 0, true);
    // The lengths of the numbers cannot be foreseen, so nothing branches on them.
    for index in 0..4 {
        if index > 0 {
            is_valid &= bytes[at % 16] == b'.';
            at += 1;
        }
        let digit = |at: usize| u32::from(bytes[at % 16].wrapping_sub(b'0'));
        let (first, second, third) = (digit(at), digit(at + 1), digit(at + 2));
        let (has_two, has_three) = (second < 10, (second < 10) & (third < 10));
        let two = select_unpredictable(has_two, first * 10 + second, first);
        let octet = select_unpredictable(has_three, two * 10 + third, two);
        is_valid &= (first < 10) & (octet < 256);
        at += 1 + usize::from(has_two) + usize::from(has_three);
        address = address << 8 | octet;
    }
    is_valid.then(|| (address, &text[at..]))
}

pub(super) fn ipv6(text: &[u8]) -> Option<u128> {
    let address: Ipv6Addr = str::from_utf8(text).ok()?.parse().ok()?;
    Some(address.to_bits())
}

pub(super) fn is_port(text: &[u8]) -> bool {
    text.iter().all(u8::is_ascii_digit)
        && matches!((text.len(), text <= b"65535"), (1..=4, _) | (5, true))
}

fn split_at_byte(text: &[u8], byte: u8) -> Option<(&[u8], &[u8])> {
    memchr::memchr(byte, text).map(|at| (&text[..at], &text[at + 1..]))
}

/// An address, perhaps with a port, a zone or brackets.
pub(super) fn single(text: &[u8]) -> Option<u128> {
    let is_end = |rest: &[u8]| rest.is_empty() || rest.strip_prefix(b":").is_some_and(is_port);
    if let Some((address, rest)) = leading_ipv4(text) {
        return is_end(rest).then(|| of_ipv4(address));
    }
    memchr::memchr(b':', text)?;
    let bare = match text.strip_prefix(b"[") {
        Some(inside) => {
            split_at_byte(inside, b']')
                .filter(|(_, rest)| is_end(rest))?
                .0
        }
        None => text,
    };
    ipv6(split_at_byte(bare, b'%').map_or(bare, |(address, _)| address))
}

/// The first and last address of `a/24`, `a/255.255.255.0`, `a-b` or `192.0.*.*`.
pub(super) fn range(text: &[u8]) -> Option<(u128, u128)> {
    let around = |address: u128, host_bits: u32| {
        let host = u128::MAX.checked_shr(128 - host_bits).unwrap_or(0);
        (address & !host, address | host)
    };
    if let Some((address, mask)) = split_at_byte(text, b'/') {
        let width: u32 = if address.contains(&b':') { 128 } else { 32 };
        let address = single(address)
            .filter(|_| width == 32)
            .or_else(|| ipv6(address))?;
        let prefix = match leading_ipv4(mask) {
            Some((mask, [])) if mask.leading_ones() == mask.count_ones() => mask.count_ones(),
            _ => str::from_utf8(mask).ok()?.parse().ok()?,
        };
        return Some(around(address, width.checked_sub(prefix)?));
    }
    if let Some((first, last)) = split_at_byte(text, b'-') {
        let (first, last) = (single(first.trim_ascii())?, single(last.trim_ascii())?);
        return (first <= last && as_ipv4(first).is_some() == as_ipv4(last).is_some())
            .then_some((first, last));
    }
    let mut known = text.strip_suffix(b".*")?;
    while let Some(fewer) = known.strip_suffix(b".*") {
        known = fewer;
    }
    let missing = 3usize.checked_sub(memchr::memchr_iter(b'.', known).count())?;
    Some(around(
        single(&[known, &b".0".repeat(missing)].concat())?,
        8 * missing as u32,
    ))
}
