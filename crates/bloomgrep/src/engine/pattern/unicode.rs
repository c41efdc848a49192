//! Letter case and word characters in UTF-8, as GNU grep has them in a UTF-8 locale.

use std::sync::{LazyLock, OnceLock};

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// The most bytes in a character of UTF-8.
pub(super) const CHAR_LEN: usize = 4;

/// The valid character that `bytes` begin with.
#[inline]
pub(crate) fn first_char(bytes: &[u8]) -> Option<char> {
    if let [lead @ 0xc2..=0xdf, next @ 0x80..=0xbf, ..] = *bytes {
        return char::from_u32(u32::from(lead & 0x1f) << 6 | u32::from(next & 0x3f));
    }
    if let [
        lead @ 0xe1..=0xef,
        second @ 0x80..=0xbf,
        third @ 0x80..=0xbf,
        ..,
    ] = *bytes
    {
        let high = u32::from(lead & 0x0f) << 12 | u32::from(second & 0x3f) << 6;
        return char::from_u32(high | u32::from(third & 0x3f));
    }
    let len = (bytes.first()?.leading_ones() as usize).clamp(1, CHAR_LEN);
    str::from_utf8(bytes.get(..len)?).ok()?.chars().next()
}

/// The valid character that holds `text[at]`, and where it starts.
#[inline]
pub(crate) fn char_around(text: &[u8], at: usize) -> Option<(usize, char)> {
    let is_start = |&start: &usize| text[start] & 0xc0 != 0x80;
    let start = (at.saturating_sub(CHAR_LEN - 1)..=at)
        .rev()
        .find(is_start)?;
    let found = first_char(&text[start..])?;
    (start + found.len_utf8() > at).then_some((start, found))
}

/// Whether `bytes` begin with one of the common ideographs, U+4E00 to U+9FFF. All are letters.
#[inline(always)]
pub(super) fn starts_with_ideograph(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(|&four| {
        let three = u32::from_be_bytes(four) >> 8;
        (0xe4_b880..=0xe9_bfbf).contains(&three) & (three & 0xc0c0 == 0x8080)
    })
}

#[inline]
pub(super) fn is_word_char(letter: char) -> bool {
    // Rust's tables take a search. A text uses few runs of 64 characters, so those are noted.
    static RUNS: [OnceLock<u64>; 1 << 10] = [const { OnceLock::new() }; _];
    let code = u32::from(letter);
    let Some(run) = RUNS.get(code as usize / 64) else {
        return look_up_word_char(letter);
    };
    let is_word = |at: u32| char::from_u32(code & !63 | at).is_some_and(look_up_word_char);
    let bits = run.get_or_init(|| (0..64).rfold(0, |bits, at| bits << 1 | u64::from(is_word(at))));
    bits >> (code % 64) & 1 == 1
}

fn look_up_word_char(letter: char) -> bool {
    letter.is_alphabetic()
        || letter.is_numeric() && letter.general_category() == GeneralCategory::DecimalNumber
}

/// Whether a character that begins with these bytes may have another upper case. It is false for
/// scripts without case, for emoji and for common punctuation.
pub(super) fn may_have_case(pair: [u8; 2]) -> bool {
    matches!(
        pair,
        [0xc2..=0xd7 | 0xe1 | 0xea, 0x80..=0xbf]
            | [0xe2, 0x84..=0xbf]
            | [0xef, 0xbd]
            | [0xf0, 0x90..=0x9e]
    )
}

/// The simple upper case. Letters are equal but for case when theirs are.
#[inline]
pub(crate) fn upper(letter: char) -> char {
    static TWO_BYTE: LazyLock<Vec<char>> =
        LazyLock::new(|| ('\0'..'\u{800}').map(look_up_upper).collect());
    TWO_BYTE
        .get(letter as usize)
        .copied()
        .unwrap_or_else(|| look_up_upper(letter))
}

fn look_up_upper(letter: char) -> char {
    let shifted = |by: u32| char::from_u32(u32::from(letter) + by).unwrap_or(letter);
    match u32::from(letter) {
        0x2e00..0xa640 | 0xac00..0xd800 => letter,
        // Greek letters whose full upper case is two letters, but which have a simple one.
        0x1f80..=0x1f87 | 0x1f90..=0x1f97 | 0x1fa0..=0x1fa7 => shifted(8),
        0x1fb3 | 0x1fc3 | 0x1ff3 => shifted(9),
        _ => {
            let mut full = letter.to_uppercase();
            if full.len() == 1 {
                full.next().unwrap_or(letter)
            } else {
                letter
            }
        }
    }
}

/// Whether any character outside ASCII equals `letter` but for case.
pub(crate) fn has_wide_case(letter: char) -> bool {
    if letter.is_ascii() {
        return "iIsS".contains(letter);
    }
    upper(letter) != letter
        || letter
            .to_lowercase()
            .any(|lower| lower != letter && upper(lower) == letter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_passes_for_an_ideograph_is_a_word_character() {
        let all = (0xe0_0000_u32..0xf0_0000).map(|three| (three << 8).to_be_bytes());
        let passing: Vec<_> = all.filter(|bytes| starts_with_ideograph(bytes)).collect();
        assert_eq!(passing.len(), 0xa000 - 0x4e00);
        assert!((passing.iter()).all(|bytes| first_char(bytes).is_some_and(is_word_char)));
    }

    #[test]
    fn folding_is_stable_and_at_most_halves_a_letter() {
        for letter in '\0'..=char::MAX {
            assert_eq!(upper(upper(letter)), upper(letter));
            assert!(letter.len_utf8() <= 2 * upper(letter).len_utf8());
            let full = letter.to_uppercase();
            assert!(full.len() > 1 || full.eq([upper(letter)]), "{letter}");
        }
    }
}
