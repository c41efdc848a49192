//! The options between a rule's parentheses.

use bloomgrep::internal::decode_hex;

use super::content::{Content, Contents, Window};
use super::header::{Action, Header, Protocol};
use super::refusal::{Refusal, excerpt};
use super::rule::{Flow, Rule, Size};

/// Keywords that have no bearing on whether a rule holds.
const INERT: &[&str] = &[
    "classtype",
    "fast_pattern_length",
    "fast_pattern_offset",
    "gid",
    "metadata",
    "priority",
    "rawbytes",
    "reference",
    "rem",
    "rev",
    "target",
];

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

fn without_negation(text: &[u8]) -> (bool, &[u8]) {
    match text.strip_prefix(b"!") {
        Some(rest) => (true, rest.trim_ascii_start()),
        None => (false, text),
    }
}

/// The inside of the string that `text` starts with, and what follows it.
fn quoted(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let text = text.strip_prefix(b"\"")?;
    let end = find_unescaped(text, b'"')?;
    Some((&text[..end], &text[end + 1..]))
}

pub(super) fn sid(settings: &[Setting<'_>]) -> Option<u64> {
    let (_, value) = settings.iter().find(|(name, _)| name == "sid")?;
    str::from_utf8(value).ok()?.trim_matches('"').parse().ok()
}

/// A content, while its modifiers are read.
#[derive(Default)]
struct Draft {
    bytes: Vec<u8>,
    is_negated: bool,
    is_marked: bool,
    nocase: bool,
    offset: Option<i64>,
    depth: Option<i64>,
    distance: Option<i64>,
    within: Option<i64>,
}

impl Draft {
    fn parse(value: &[u8]) -> Result<Self, Refusal> {
        let wrong = |reason: &str| Refusal::malformed("content", reason);
        let (is_negated, value) = without_negation(value);
        let (inside, rest) = quoted(value).ok_or_else(|| wrong("a content needs two quotes"))?;
        let mut draft = Self {
            bytes: decode(inside).map_err(wrong)?,
            is_negated,
            ..Self::default()
        };
        // Snort 3 writes the modifiers here, after commas.
        let rest = String::from_utf8_lossy(rest);
        let mut modifiers = rest.split(',').map(str::trim);
        if modifiers.next() != Some("") {
            return Err(wrong("text follows the closing quote"));
        }
        for modifier in modifiers {
            let (name, value) = modifier
                .split_once(char::is_whitespace)
                .unwrap_or((modifier, ""));
            if name.is_empty() {
                return Err(wrong("a modifier is missing after a comma"));
            }
            draft.modify(name, value.trim())?;
        }
        Ok(draft)
    }

    fn modify(&mut self, name: &str, value: &str) -> Result<(), Refusal> {
        let slot = match name {
            "offset" => &mut self.offset,
            "depth" => &mut self.depth,
            "distance" => &mut self.distance,
            "within" => &mut self.within,
            "nocase" => {
                self.nocase = true;
                return match value {
                    "" => Ok(()),
                    _ => Err(Refusal::malformed(name, "nocase takes no value")),
                };
            }
            "fast_pattern" => {
                self.is_marked = true;
                return Ok(());
            }
            _ => return inert(name),
        };
        let Ok(number) = value.trim_matches('"').parse::<i32>().map(i64::from) else {
            let reason = format!("'{}' is not a 32-bit number", excerpt(value));
            return Err(Refusal::malformed(name, reason));
        };
        if slot.replace(number).is_some() {
            return Err(Refusal::malformed(
                name,
                format!("a content has {name} twice"),
            ));
        }
        if name == "offset" && number < 0 {
            return Err(Refusal::unsupported(
                name,
                "a negative offset is not supported",
            ));
        }
        if matches!(name, "depth" | "within") && number < self.bytes.len() as i64 {
            return Err(Refusal::malformed(
                name,
                format!("{name} is less than the content's length"),
            ));
        }
        if self.offset.or(self.depth).is_some() && self.distance.or(self.within).is_some() {
            let reason = "a content cannot have both offset or depth, and distance or within";
            return Err(Refusal::malformed(name, reason));
        }
        Ok(())
    }

    fn window(&self) -> Window {
        Window {
            is_relative: self.distance.or(self.within).is_some(),
            skip: self.offset.or(self.distance).unwrap_or(0),
            len: self.depth.or(self.within),
        }
    }
}

fn inert(name: &str) -> Result<(), Refusal> {
    match INERT.contains(&name) {
        true => Ok(()),
        false => Err(Refusal::unsupported(name, "this keyword is not supported")),
    }
}

/// Whether a forgotten semicolon has made the next option part of a value that is ignored.
fn hides_option(name: &str, value: &str) -> bool {
    match name {
        "metadata" | "reference" => [" content:", " dsize:", " flow:", " pcre:"]
            .iter()
            .any(|option| value.contains(option)),
        "rem" => false,
        _ => (name == "fast_pattern" || INERT.contains(&name)) && value.contains(':'),
    }
}

/// The bytes that a content's text stands for.
fn decode(text: &[u8]) -> Result<Vec<u8>, &'static str> {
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
                    b' ' | b'\t' => {}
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

fn parse_message(value: &[u8]) -> Result<Vec<u8>, Refusal> {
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

fn parse_size(value: &str) -> Option<Size> {
    let number = |text: &str| {
        text.trim()
            .parse::<u32>()
            .ok()
            .map(|number| number as usize)
    };
    let after = |text: &str| number(text)?.checked_add(1);
    let range = if let Some((low, high)) = value.split_once("<=>") {
        number(low)?..after(high)?
    } else if let Some((low, high)) = value.split_once("<>") {
        after(low)?..number(high)?
    } else {
        let (sign, bound) = value.split_at(value.find(|letter: char| letter.is_ascii_digit())?);
        match sign.trim() {
            "" | "=" | "!" | "!=" => number(bound)?..after(bound)?,
            "<" => 0..number(bound)?,
            "<=" => 0..after(bound)?,
            ">" => after(bound)?..usize::MAX,
            ">=" => number(bound)?..usize::MAX,
            _ => return None,
        }
    };
    let is_negated = value.starts_with('!');
    (!range.is_empty()).then_some(Size { range, is_negated })
}

fn parse_flow(value: &str, flow: &mut Flow) -> Result<(), Refusal> {
    for word in value.to_ascii_lowercase().split(',').map(str::trim) {
        let (slot, wanted) = match word {
            "to_server" | "from_client" => (&mut flow.to_server, true),
            "to_client" | "from_server" => (&mut flow.to_server, false),
            "established" => (&mut flow.established, true),
            "not_established" => (&mut flow.established, false),
            "only_stream" => (&mut flow.on_stream, true),
            "no_stream" => (&mut flow.on_stream, false),
            "stateless" => continue,
            "no_frag" | "only_frag" => {
                return Err(Refusal::unsupported(
                    "flow",
                    format!("{word} is not supported"),
                ));
            }
            _ => {
                let reason = format!("'{}' is not an option of flow", excerpt(word));
                return Err(Refusal::malformed("flow", reason));
            }
        };
        if slot.replace(wanted) == Some(!wanted) {
            return Err(Refusal::malformed(
                "flow",
                format!("{word} contradicts an earlier option"),
            ));
        }
    }
    Ok(())
}

/// Makes the rule, unless an option stands in the way.
pub(super) fn build(
    action: Action,
    header: Header,
    settings: &[Setting<'_>],
) -> Result<Rule, Refusal> {
    let mut rule = Rule {
        sid: sid(settings).unwrap_or(0),
        message: Vec::new(),
        content: Vec::new(),
        action,
        header,
        flow: Flow::default(),
        size: None,
        contents: Contents::default(),
    };
    let mut drafts: Vec<Draft> = Vec::new();
    for (name, bytes) in settings {
        let value = String::from_utf8_lossy(bytes);
        let wrong =
            |what: &str| Refusal::malformed(name, format!("'{}' is not {what}", excerpt(&value)));
        match name.as_str() {
            "msg" => rule.message = parse_message(bytes)?,
            "sid" if value.trim_matches('"').parse() == Ok(rule.sid) => {}
            "sid" => return Err(wrong("the rule's one number")),
            "flow" => parse_flow(&value, &mut rule.flow)?,
            "dsize" if rule.size.is_some() => {
                return Err(Refusal::malformed(name, "a rule has dsize twice"));
            }
            "dsize" => {
                rule.size =
                    Some(parse_size(&value).ok_or_else(|| wrong("a size or a range of sizes"))?)
            }
            "content" => drafts.push(Draft::parse(bytes)?),
            "nocase" | "offset" | "depth" | "distance" | "within" | "fast_pattern" => {
                let orphan =
                    || Refusal::malformed(name, format!("{name} needs a content before it"));
                drafts.last_mut().ok_or_else(orphan)?.modify(name, &value)?;
            }
            _ => inert(name)?,
        }
        if hides_option(name, &value) {
            return Err(wrong("one value; is a semicolon missing?"));
        }
    }

    let mut needs_packet = rule.size.is_some();
    for draft in drafts {
        let window = draft.window();
        // Before any positive content, distance and within count from the start of the packet.
        let is_anchored = rule.content.is_empty() && (window.skip > 0 || window.len.is_some());
        needs_packet |= is_anchored || draft.offset.or(draft.depth).is_some();
        if rule.content.is_empty() && !draft.is_negated {
            rule.content.clone_from(&draft.bytes);
        }
        let content = Content::new(draft.bytes, draft.nocase, window);
        rule.contents
            .push(content, draft.is_negated, draft.is_marked);
    }
    needs_packet |= matches!(rule.header.protocol, Protocol::Udp | Protocol::Icmp);
    if needs_packet && rule.flow.on_stream.replace(false) == Some(true) {
        let reason = "only_stream is supported for TCP, without offset, depth or dsize";
        return Err(Refusal::unsupported("flow", reason));
    }
    Ok(rule)
}
