//! A user's text inside a message.

/// Its start, on one line. Backslashes and quotes stay as they are, so that a regex reads true.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const MAX: usize = 60;
    let mut shown = String::new();
    for letter in String::from_utf8_lossy(&bytes[..bytes.len().min(MAX)]).chars() {
        match letter {
            '\\' | '"' | '\'' => shown.push(letter),
            _ => shown.extend(letter.escape_debug()),
        }
    }
    let more = if bytes.len() > MAX { "..." } else { "" };
    format!("'{shown}{more}'")
}
