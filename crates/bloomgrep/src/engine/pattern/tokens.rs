//! The edges of words in any script, for [`Boundary::Token`](super::Boundary::Token).

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use super::unicode::{char_around, first_char, is_word_char};

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Other,
    Letter,
    /// A character of a script that is written without spaces, which is a word by itself.
    Unspaced,
    Mark,
}

fn is_unspaced(letter: char) -> bool {
    matches!(u32::from(letter),
// Thai, Lao, Tibetan and Myanmar; Khmer; the Tai scripts; Balinese and Javanese.
0xe00..=0x109f | 0x1780..=0x17ff | 0x1950..=0x1aaf | 0x1b00..=0x1b7f | 0xa980..=0xaadf
// Han, kana, Bopomofo and Yi.
| 0x2e80..=0x312f | 0x3190..=0xa4cf | 0xf900..=0xfaff | 0xff66..=0xff9f | 0x1aff0..=0x1b16f | 0x20000..=0x3ffff)
}

fn is_mark(letter: char) -> bool {
    match u32::from(letter) {
        // Variation selectors follow emoji, and Han has no marks to look up.
        ..0x300 | 0x3100..0xa66f | 0xfe00..=0xfe0f | 0xe0100.. => false,
        // Persian writes the non-joiner inside words.
        0x200c => true,
        _ => letter.general_category_group() == GeneralCategoryGroup::Mark,
    }
}

fn part(letter: Option<char>) -> Part {
    match letter {
        Some(letter @ ..'\u{80}') if letter.is_ascii_alphanumeric() || letter == '_' => {
            Part::Letter
        }
        None | Some(..'\u{80}') => Part::Other,
        Some(letter) if is_mark(letter) => Part::Mark,
        Some(letter) if is_unspaced(letter) => Part::Unspaced,
        Some(letter) if is_word_char(letter) => Part::Letter,
        _ => Part::Other,
    }
}

/// What stands before and after `at`. A mark before it counts as the letter that bears it.
fn sides(text: &[u8], at: usize) -> (Part, Part) {
    let letter = at
        .checked_sub(1)
        .and_then(|last| char_around(text, last))
        .map(|(_, letter)| letter);
    let before = match part(letter) {
        Part::Mark if letter.is_some_and(is_unspaced) => Part::Unspaced,
        Part::Mark => Part::Letter,
        other => other,
    };
    (before, part(first_char(&text[at..])))
}

pub(super) fn may_start_token(text: &[u8], start: usize) -> bool {
    let (before, first) = sides(text, start);
    match before {
        Part::Letter => first == Part::Unspaced,
        Part::Unspaced => first != Part::Mark,
        _ => true,
    }
}

pub(super) fn may_end_token(text: &[u8], end: usize) -> bool {
    let (last, after) = sides(text, end);
    match after {
        Part::Letter => last == Part::Unspaced,
        Part::Mark => last == Part::Other,
        _ => true,
    }
}
