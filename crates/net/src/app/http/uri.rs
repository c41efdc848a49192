//! A request's target, in the normal form that Suricata's default settings give it.

use bloomgrep::internal::decode_hex;

/// The host of an absolute URI, if it is one, and the rest.
pub(super) fn split_authority(uri: &[u8]) -> (Option<&[u8]>, &[u8]) {
    let scheme = uri
        .iter()
        .take_while(|byte| byte.is_ascii_alphabetic())
        .count();
    let Some(rest) = uri[scheme..].strip_prefix(b"://").filter(|_| scheme > 0) else {
        return (None, uri);
    };
    let (authority, rest) =
        rest.split_at(memchr::memchr3(b'/', b'?', b'#', rest).unwrap_or(rest.len()));
    (authority.rsplit(|&byte| byte == b'@').next(), rest)
}

pub(super) fn without_port(host: &[u8]) -> &[u8] {
    let end = match host {
        [b'[', ..] => memchr::memchr(b']', host).map(|at| at + 1),
        _ => memchr::memchr(b':', host),
    };
    &host[..end.unwrap_or(host.len())]
}

/// Undoes `%41` and `%u0041`.
fn decode(mut text: &[u8], out: &mut Vec<u8>) {
    while let Some(at) = memchr::memchr(b'%', text) {
        out.extend_from_slice(&text[..at]);
        let used = match &text[at + 1..] {
            [b'u' | b'U', b'0', b'0', high, low, ..] if decode_hex(&[*high, *low], out) => 6,
            [high, low, ..] if decode_hex(&[*high, *low], out) => 3,
            _ => {
                out.push(b'%');
                1
            }
        };
        text = &text[at + used..];
    }
    out.extend_from_slice(text);
}

/// The path is decoded and loses its dot segments and repeated slashes. The query is only decoded.
pub(super) fn write_normal(target: &[u8], out: &mut Vec<u8>) {
    let (path, rest) = target.split_at(memchr::memchr2(b'?', b'#', target).unwrap_or(target.len()));
    let start = out.len();
    decode(path, out);
    if out[start..].contains(&b'\\')
        || out[start..]
            .windows(2)
            .any(|pair| matches!(pair, b"//" | b"/."))
    {
        let path = out.split_off(start);
        let mut segments = path.split(|byte| b"/\\".contains(byte)).peekable();
        out.extend_from_slice(segments.next().unwrap_or_default());
        while let Some(segment) = segments.next() {
            if segment == b".." {
                out.truncate(start + memchr::memrchr(b'/', &out[start..]).unwrap_or(0));
            }
            match segment {
                b"" if segments.peek().is_none() => out.push(b'/'),
                b"" | b"." | b".." => {}
                _ => {
                    out.push(b'/');
                    out.extend_from_slice(segment);
                }
            }
        }
    }
    decode(rest, out);
}
