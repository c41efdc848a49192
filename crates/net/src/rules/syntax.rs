//! The text of a rule's options: their keywords, quotes and escapes.

use bloomgrep::internal::decode_hex;

use super::refusal::{Refusal, excerpt};

/// A keyword in lower case, and what follows its colon.
pub(super) type Setting<'a> = (String, &'a [u8]);

/// Appends the options in `text`, which follows the opening parenthesis.
pub(super) fn split<'a>(
    mut text: &'a [u8],
    settings: &mut Vec<Setting<'a>>,
) -> Result<(), Refusal> {
    loop {
        text = text.trim_ascii_start();
        if let Some(rest) = text.strip_prefix(b")") {
            return match rest.trim_ascii_start() {
                [] | [b'#', ..] => Ok(()),
                _ => Err(Refusal::malformed(
                    "syntax",
                    "text follows the closing parenthesis",
                )),
            };
        }
        let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_.-".contains(byte);
        let (name, rest) = text.split_at(text.iter().take_while(is_name).count());
        let name = String::from_utf8_lossy(name).to_ascii_lowercase();
        let rest = rest.trim_ascii_start();
        let value = match rest {
            [] => {
                return Err(Refusal::malformed(
                    "syntax",
                    "the closing parenthesis is missing",
                ));
            }
            [b':', value @ ..] if !name.is_empty() => value.trim_ascii_start(),
            [b';' | b')', ..] => rest,
            _ => {
                let shown = excerpt(&String::from_utf8_lossy(text));
                return Err(Refusal::malformed(
                    "syntax",
                    format!("expected an option at '{shown}'"),
                ));
            }
        };
        let unquoted = match quoted(without_negation(value).1) {
            Some((_, rest)) => value.len() - rest.len(),
            None => 0,
        };
        // The last option may lack its semicolon.
        let end = find_unescaped(&value[unquoted..], b';')
            .or_else(|| memchr::memrchr(b')', &value[unquoted..]))
            .map_or(value.len(), |end| unquoted + end);
        text = value[end..].strip_prefix(b";").unwrap_or(&value[end..]);
        if !name.is_empty() {
            settings.push((name, value[..end].trim_ascii_end()));
        }
    }
}

fn find_unescaped(text: &[u8], wanted: u8) -> Option<usize> {
    let mut is_escaped = false;
    text.iter().position(|&byte| {
        let found = byte == wanted && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        found
    })
}

pub(super) fn without_negation(text: &[u8]) -> (bool, &[u8]) {
    match text.strip_prefix(b"!") {
        Some(rest) => (true, rest.trim_ascii_start()),
        None => (false, text),
    }
}

/// The inside of the string that `text` starts with, and what follows it.
pub(super) fn quoted(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let text = text.strip_prefix(b"\"")?;
    let end = find_unescaped(text, b'"')?;
    Some((&text[..end], &text[end + 1..]))
}

pub(super) fn sid(settings: &[Setting<'_>]) -> Option<u64> {
    let (_, value) = settings.iter().find(|(name, _)| name == "sid")?;
    str::from_utf8(value).ok()?.trim_matches('"').parse().ok()
}

/// The bytes that a content's text stands for.
pub(super) fn decode(text: &[u8]) -> Result<Vec<u8>, &'static str> {
    let mut bytes = Vec::new();
    let mut rest = text.iter().copied();
    while let Some(byte) = rest.next() {
        match byte {
            b'\\' => {
                let escaped = rest.next().filter(|byte| b"\";:\\|".contains(byte));
                bytes.push(escaped.ok_or("a backslash may only precede one of \" ; : \\ |")?);
            }
            b'|' => loop {
                let mut next = || rest.next().ok_or("hex bytes lack their closing |");
                match next()? {
                    b'|' => break,
                    b' ' | b'\t' | b',' => {}
                    high if high.is_ascii_hexdigit()
                        && decode_hex(&[high, next()?], &mut bytes) => {}
                    _ => return Err("each byte between | and | needs two hex digits"),
                }
            },
            _ => bytes.push(byte),
        }
    }
    if bytes.is_empty() {
        Err("a content is empty")
    } else {
        Ok(bytes)
    }
}

pub(super) fn parse_message(value: &[u8]) -> Result<Vec<u8>, Refusal> {
    let Some((inside, [])) = quoted(value) else {
        // Guessing where it ends could swallow a condition.
        return Err(Refusal::malformed(
            "msg",
            "a message must be one quoted string",
        ));
    };
    let mut message = Vec::new();
    let mut rest = inside.iter().copied().peekable();
    while let Some(byte) = rest.next() {
        let escaped = rest.next_if(|next| byte == b'\\' && b"\";:\\".contains(next));
        message.push(escaped.unwrap_or(byte));
    }
    Ok(message)
}
