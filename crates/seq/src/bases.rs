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

/// Replaces `reverse` with the other strand of `bases`, which are all A, C, G or T.
pub(crate) fn reverse_complement(bases: &[u8], reverse: &mut Vec<u8>) {
    // Bit 1 is set in C and G, and clear in A and T.
    let complement = |base: &u8| {
        base ^ if base & 2 == 0 {
            b'A' ^ b'T'
        } else {
            b'C' ^ b'G'
        }
    };
    reverse.clear();
    reverse.extend(bases.iter().rev().map(complement));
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
