//! Hexadecimal digits.

/// Appends the bytes that pairs of digits stand for. Anything else gives `false` and no bytes.
pub fn decode_hex(digits: &[u8], bytes: &mut Vec<u8>) -> bool {
    let (pairs, odd) = digits.as_chunks();
    // A fold has no branch for each digit, and so runs in vectors.
    let all_digits = (digits.iter()).fold(true, |all, byte| all & byte.is_ascii_hexdigit());
    let is_hex = all_digits && odd.is_empty();
    if is_hex {
        let value = |digit: u8| (digit & 15) + 9 * (digit >> 6);
        bytes.extend((pairs.iter()).map(|&[high, low]| value(high) << 4 | value(low)));
    }
    is_hex
}

/// Two digits in lower case for each byte.
pub fn encode_hex(bytes: &[u8]) -> Vec<u8> {
    let digit = |half: u8| b"0123456789abcdef"[usize::from(half)];
    bytes
        .iter()
        .flat_map(|byte| [digit(byte >> 4), digit(byte & 15)])
        .collect()
}
