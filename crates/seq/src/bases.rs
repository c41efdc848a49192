//! The DNA alphabet.

/// Makes letters upper case, and U a T.
pub(crate) fn normalise(text: &mut [u8]) {
    for byte in text {
        let upper = byte.to_ascii_uppercase();
        *byte = upper - u8::from(upper == b'U');
    }
}

/// The bases that an IUPAC code stands for.
pub(crate) fn meanings(code: u8) -> Option<&'static [u8]> {
    Some(match code.to_ascii_uppercase() {
        b'A' => b"A",
        b'C' => b"C",
        b'G' => b"G",
        b'T' | b'U' => b"T",
        b'R' => b"AG",
        b'Y' => b"CT",
        b'S' => b"CG",
        b'W' => b"AT",
        b'K' => b"GT",
        b'M' => b"AC",
        b'B' => b"CGT",
        b'D' => b"AGT",
        b'H' => b"ACT",
        b'V' => b"ACG",
        b'N' => b"ACGT",
        _ => return None,
    })
}

/// Whether a letter of a read or reference is a base, in either case.
#[inline]
pub(crate) fn is_base(letter: u8) -> bool {
    matches!(letter | 0x20, b'a' | b'c' | b'g' | b't' | b'u')
}

/// Whether an IUPAC code stands for a letter of a normalised read.
#[inline]
pub(crate) fn accepts(code: u8, letter: u8) -> bool {
    code == letter && is_base(code)
        || !is_base(code) && meanings(code).is_some_and(|own| own.contains(&letter))
}

/// Replaces `reverse` with the other strand of `letters`, in upper case. They may be IUPAC codes.
pub(crate) fn reverse_complement(letters: &[u8], reverse: &mut Vec<u8>) {
    static COMPLEMENTS: [u8; 256] = {
        let (mut table, pairs, mut at) = ([0; 256], b"UATAATCGGCRYYRKMMKBVVBDHHD", 0);
        while at < 256 {
            table[at] = (at as u8).to_ascii_uppercase();
            at += 1;
        }
        at = 0;
        while at < pairs.len() {
            table[pairs[at] as usize] = pairs[at + 1];
            table[pairs[at] as usize | 0x20] = pairs[at + 1];
            at += 2;
        }
        table
    };
    reverse.clear();
    reverse.extend(
        letters
            .iter()
            .rev()
            .map(|&letter| COMPLEMENTS[usize::from(letter)]),
    );
}

/// These letters are no IUPAC codes for bases, and make up a third of most proteins.
pub(crate) fn looks_like_protein(letters: &[u8]) -> bool {
    let own = letters
        .iter()
        .filter(|letter| b"EFILPQ".contains(&letter.to_ascii_uppercase()));
    own.count() * 10 > letters.len()
}

/// Lines of random bases, which stand in for reads when the engine plans.
pub(crate) fn sample() -> Vec<u8> {
    let mut state = 1_u64;
    let letter = |at: usize| {
        state = (state.wrapping_mul(6_364_136_223_846_793_005)).wrapping_add(1);
        match at % 128 {
            127 => b'\n',
            _ => b"ACGT"[(state >> 62) as usize],
        }
    };
    (0..64 << 10).map(letter).collect()
}
