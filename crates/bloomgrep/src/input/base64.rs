//! What the input layer knows of base64: enough not to cut it between its lines.

/// MIME wraps at 76 digits, PEM at 64, and Ruby at 60.
const SHORTEST_WRAPPED_LINE: usize = 60;

const VALUES: [u8; 256] = {
    let digits = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let (mut values, mut value) = ([u8::MAX; 256], 0);
    while value < 64 {
        values[digits[value] as usize] = value as u8;
        value += 1;
    }
    (values[b'-' as usize], values[b'_' as usize]) = (62, 63);
    values
};

/// In the standard alphabet or that for URLs.
#[inline]
pub(crate) fn base64_value(digit: u8) -> Option<u8> {
    Some(VALUES[usize::from(digit)]).filter(|&value| value < 64)
}

/// Whether `text` ends with a line, and its end, that the next may carry on. Hashes do not count.
pub(crate) fn wraps_base64(text: &[u8]) -> bool {
    let line = text.strip_suffix(b"\r\n").or(text.strip_suffix(b"\n"));
    line.is_some_and(is_full_base64_line)
}

/// The same for a text that ends before the line's end.
pub(crate) fn is_full_base64_line(text: &[u8]) -> bool {
    (text.last_chunk::<SHORTEST_WRAPPED_LINE>()).is_some_and(|end| {
        end.iter().all(|&byte| base64_value(byte).is_some())
            && (end.contains(&b'A') || !end.iter().all(u8::is_ascii_hexdigit))
    })
}
