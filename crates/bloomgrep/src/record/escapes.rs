//! JSON's escapes, which are read once to search a value and again to place a match in it.

/// ASCII's SUB stands for a NUL inside a value.
pub(super) const SUBSTITUTE: u8 = 0x1a;

/// The character that the escape at the start of `text` stands for, and the escape's length.
#[inline(always)]
pub(super) fn escape(text: &[u8]) -> Option<(char, usize)> {
    const SHORT: [u8; 256] = {
        let (mut table, signs, meanings, mut at) =
            ([0; 256], b"\"\\/bfnrt", b"\"\\/\x08\x0c\n\r\t", 0);
        while at < signs.len() {
            table[signs[at] as usize] = meanings[at];
            at += 1;
        }
        table
    };
    match SHORT[usize::from(*text.get(1)?)] {
        0 => unicode_escape(text),
        byte => Some((byte.into(), 2)),
    }
}

fn unicode_escape(text: &[u8]) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix(b"\\u")?;
        digits.iter().try_fold(0, |unit, &digit| {
            Some(unit << 4 | char::from(digit).to_digit(16)? as u16)
        })
    };
    let first = unit(0)?;
    let second = (first >> 10 == 0x36).then(|| unit(6)).flatten();
    Some(
        match char::decode_utf16([first].into_iter().chain(second)).next()? {
            Ok('\0') => (SUBSTITUTE.into(), 6),
            Ok(letter) => (letter, 6 * letter.len_utf16()),
            Err(_) => (char::REPLACEMENT_CHARACTER, 6),
        },
    )
}
