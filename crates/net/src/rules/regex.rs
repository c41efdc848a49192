//! The value of `pcre`.

use bloomgrep::{Matcher, Syntax};

use super::refusal::Refusal;
use super::steps::Step;
use super::syntax::without_negation;
use crate::app::Buffer;

/// With the buffer that a flag names, if one does.
pub(super) fn parse(value: &[u8]) -> Result<(Step, Option<Buffer>), Refusal> {
    let (is_negated, value) = without_negation(value);
    let inside = value
        .strip_prefix(b"\"/")
        .and_then(|rest| rest.strip_suffix(b"\""));
    let (pattern, flags) = inside
        .and_then(|own| Some(own.split_at(memchr::memrchr(b'/', own)?)))
        .ok_or_else(|| Refusal::malformed("pcre", "expected \"/REGEX/FLAGS\""))?;
    let (mut whole, mut buffer) = (Vec::new(), None);
    for &flag in &flags[1..] {
        match flag {
            b'i' | b's' | b'm' | b'x' => whole.extend([b'(', b'?', flag, b')']),
            b'G' => whole.extend(b"(?U)"),
            b'A' | b'R' | b'O' => {}
            b'U' => buffer = Some(Buffer::Uri),
            b'I' => buffer = Some(Buffer::RawUri),
            b'P' => buffer = Some(Buffer::RequestBody),
            b'Q' => buffer = Some(Buffer::File),
            b'H' => buffer = Some(Buffer::Headers),
            b'D' => buffer = Some(Buffer::RawHeaders),
            b'M' => buffer = Some(Buffer::Method),
            b'C' => buffer = Some(Buffer::Cookie),
            b'S' => buffer = Some(Buffer::StatusCode),
            b'Y' => buffer = Some(Buffer::StatusMessage),
            b'V' => buffer = Some(Buffer::UserAgent),
            b'W' => buffer = Some(Buffer::Host),
            b'Z' => buffer = Some(Buffer::RawHost),
            b'B' => buffer = Some(Buffer::Payload),
            _ => {
                return Err(Refusal::unsupported(
                    "pcre",
                    format!("the flag {} is not supported", flag.escape_ascii()),
                ));
            }
        }
    }
    whole.extend(if flags.contains(&b'A') {
        [br"\A(?:", pattern, b")"].concat()
    } else {
        pattern.to_vec()
    });
    let regex = Matcher::builder()
        .syntax(Syntax::Perl)
        .utf8(false)
        .build([whole])
        .map_err(|error| Refusal::unsupported("pcre", error.to_string()))?;
    Ok((
        Step::Regex {
            regex,
            is_negated,
            is_relative: flags.contains(&b'R'),
        },
        buffer,
    ))
}
